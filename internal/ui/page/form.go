package page

import (
	"net/http"
	"strings"
	"time"

	"auctioneer/client"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/ui/priceform"
	"auctioneer/internal/ui/sitemap"
)

type formView struct {
	*client.Form
	Shown           []formRow
	Buys            bool
	Offered, Offers int // the key's channels, and their rows
	Map             sitemap.Map
}

// A formRow is a [client.Row] as the table of prices shows it.
type formRow struct {
	ID, Description string
	Count           int      // of its entries
	Channels        []string // what it wants or offers, in words
	Offer           bool
	Splits          bool // its entries may have different prices
	Pool            client.Pool
	Range           string // of the pool's price
}

func newFormView(form *client.Form) (view *formView, err error) {
	view = &formView{Form: form}
	view.Offered, view.Offers = priceform.Offered(form)
	view.Buys = view.Offers < len(form.Rows)
	pools := priceform.Pools(form)
	listed := make(map[string]client.Participant, len(form.Listed))
	for _, p := range form.Listed {
		listed[p.ID] = p
	}
	var sites []client.Participant
	for _, row := range form.Rows {
		first := row.Entries[0]
		pool := pools[first.Pool]
		view.Shown = append(view.Shown, formRow{
			ID: row.ID, Description: first.Description, Count: len(row.Entries),
			Channels: priceform.Channels(form.Terms, row), Offer: first.Role == client.Seller,
			Splits: len(row.Entries) > 1 && first.Least == 0, Pool: pool, Range: priceform.Range(form.Terms, pool),
		})
		site := listed[first.ID]
		site.ID = row.ID
		sites = append(sites, site)
	}
	view.Map, err = mapOf(form.Terms, sites, func(i int) sitemap.Look {
		return sitemap.Look{Mark: sitemap.Empty, Note: sites[i].Description}
	})
	return view, err
}

// A price is an entry's or a row's, as it is typed or as [client.Price] has it.
type price struct {
	Entry  string `json:"entry"`
	Amount string `json:"amount"`
}

type importRequest struct {
	Name     string    `json:"name"`
	Content  []byte    `json:"content"`
	Modified time.Time `json:"modified"`
}

// An importAnswer is what a file or a paste holds.
type importAnswer struct {
	Prices   []price  `json:"prices"` // of a paste, with an empty amount for each field that it clears
	Warnings []string `json:"warnings,omitempty"`
	// Absent is the one of the warnings that is about the entries without a row, and not about the prices.
	Absent string `json:"absent,omitempty"`
}

func newImportAnswer(form *client.Form, prices []client.Price, warnings []string) importAnswer {
	answer := importAnswer{Prices: make([]price, len(prices)), Warnings: warnings}
	for i, p := range prices {
		answer.Prices[i].Entry = p.Entry
		if p.Amount != "" {
			answer.Prices[i].Amount = unambiguous(form.Terms.Figure(p.Amount))
		}
	}
	for _, warning := range warnings {
		if strings.Contains(warning, marketfile.AbsentWarning) {
			answer.Absent = warning
		}
	}
	return answer
}

func (s *Server) importTable(r *http.Request, file importRequest) (importAnswer, error) {
	form, err := s.shownForm(r)
	if err != nil {
		return importAnswer{}, err
	}
	table := client.Table{Name: file.Name, Content: file.Content, Modified: file.Modified}
	prices, warnings, err := client.Files{}.ParsePrices(form, table)
	return newImportAnswer(form, prices, warnings), err
}

type pasteRequest struct {
	Text    string   `json:"text"`
	Entries []string `json:"entries"` // those shown, from the field that was pasted into
}

func (s *Server) paste(r *http.Request, pasted pasteRequest) (importAnswer, error) {
	form, err := s.shownForm(r)
	if err != nil {
		return importAnswer{}, err
	}
	prices, warnings, err := form.ParsePaste(pasted.Text, pasted.Entries)
	return newImportAnswer(form, prices, warnings), err
}

// unambiguous keeps a figure with three decimals from being read back as thousands.
func unambiguous(figure string) string {
	if _, decimals, _ := strings.Cut(figure, "."); len(decimals) == 3 {
		return figure + "0"
	}
	return figure
}
