package page

import (
	"bytes"
	"html/template"
	"net/http"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"auctioneer/client"
	"auctioneer/internal/words"
)

// shownRows is the most rows that a table shows at once. Its filter finds the others.
const shownRows = 1000

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"count": words.Count, "money": money, "waiting": waiting, "sentence": sentence, "join": strings.Join,
	"stateName": stateName,
	"shownRows": func() int { return shownRows },
	"utc":       func(t time.Time) string { return t.UTC().Format("2 January 2006, 15:04:05 UTC") },
}).ParseFS(web, "web/*.html"))

// A frame is what every page shows.
type frame struct {
	Home, Title      string
	Key, Fingerprint string
	Nodes            []string
	Locked           bool
	Spent            string
	Problem          error
}

func (s *Server) frame(title string) frame {
	c := s.config
	return frame{
		Home: s.home(), Title: title, Key: c.Key.Public(), Locked: c.Key.Locked(),
		Fingerprint: c.Cluster.Fingerprint(), Nodes: c.Cluster.Nodes(), Spent: s.spent(),
	}
}

// spent is the key's privacy total, in words.
func (s *Server) spent() string { return strings.Join(s.config.Bidder.Spent().InWords(), " ") }

// render sends a whole page, or none.
func render[View any](w http.ResponseWriter, name string, view View) {
	var page bytes.Buffer
	if err := templates.ExecuteTemplate(&page, name, view); err != nil {
		http.Error(w, "The page could not be made: "+err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = page.WriteTo(w) // the browser has gone
}

// money sets five digits or more in threes, so that one too many shows. A narrow
// space does it, since a comma or a point would be misread somewhere.
func money(terms client.Terms, amount string) string {
	text := terms.Display(amount)
	digits := len(text) - len(strings.TrimLeft(text, "0123456789"))
	for i := digits - 3; digits > 4 && i > 0; i -= 3 {
		text = text[:i] + "\u202f" + text[i:]
	}
	return text
}

// sentence gives an error a capital and a full stop.
func sentence(err error) string {
	text := strings.TrimSuffix(err.Error(), ".")
	first, size := utf8.DecodeRuneInString(text)
	return string(unicode.ToUpper(first)) + text[size:] + "."
}

// waiting has a line for each node that says what it is doing or waiting for.
func waiting(reports []client.NodeReport) (lines string) {
	for _, r := range reports {
		if r.Waiting != "" {
			lines += r.Node + ": " + strings.ReplaceAll(r.Waiting, "\n", " ") + "\n"
		}
	}
	return lines
}

func stateName(state client.State) string {
	return map[client.State]string{
		client.Opening: "Not open yet", client.Open: "Open", client.Closed: "Closed", client.Cleared: "Result ready", client.Cancelled: "Cancelled",
	}[state]
}
