package board

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"net/http"
	"strings"
	"time"

	"auctioneer/internal/market"
	"auctioneer/internal/results"
	"auctioneer/internal/words"
)

//go:embed web/*.html
var pages embed.FS

var (
	//go:embed web/board.css
	style []byte
	//go:embed web/board.js
	script []byte
	//go:embed web/icon.svg
	icon []byte
)

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"count":    words.Count,
	"someOf":   words.SomeOf,
	"channels": func(s market.ChannelSet) string { return results.ChannelsInWords(s.Ranges()...) },
	"join":     strings.Join,
	"instant":  func(t time.Time) string { return t.Format("2 Jan 2006, 15:04:05 UTC") },
	"timeLeft": func(t time.Time) string { return timeLeft(time.Until(t)) },
}).ParseFS(pages, "web/*.html"))

// timeLeft rounds down, so that nobody counts on time that is not there.
func timeLeft(left time.Duration) string {
	const day = 24 * time.Hour
	switch {
	case left <= 0:
		return "no time"
	case left < time.Minute:
		return "under a minute"
	case left < time.Hour:
		return fmt.Sprintf("%d min", left/time.Minute)
	case left < day:
		return fmt.Sprintf("%d h %d min", left/time.Hour, left%time.Hour/time.Minute)
	}
	return fmt.Sprintf("%s %d h", words.Count(int(left/day), "day"), left%day/time.Hour)
}

func asset(data []byte, contentType string) handler {
	f := newFile(data)
	return func(w http.ResponseWriter, r *http.Request) error {
		f.serve(w, r, contentType)
		return nil
	}
}

func (b *board) homePage(w http.ResponseWriter, r *http.Request) error {
	auctions, page, err := paginate(r, b.auctions(), pageRows)
	if err != nil {
		return err
	}
	return render(w, http.StatusOK, "home.html", struct {
		Cluster  cluster
		Auctions []overview
		Pager    pager
	}{b.cluster(), auctions, newPager(page, filter{}, "auctions")})
}

func pageFailure(w http.ResponseWriter, f *failure) {
	if render(w, f.Status, "failure.html", f) != nil {
		http.Error(w, f.Text, f.Status)
	}
}

func render[T any](w http.ResponseWriter, status int, name string, data T) error {
	var page bytes.Buffer
	err := templates.ExecuteTemplate(&page, name, data)
	if err == nil {
		write(w, status, "text/html; charset=utf-8", page.Bytes())
	}
	return err
}
