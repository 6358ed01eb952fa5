package page

import (
	"net/http"
	"strings"
	"time"

	"auctioneer/client"
	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/ui/sitemap"
)

type formView struct {
	*client.Form
	PoolNamed map[string]client.Pool
	Map       sitemap.Map
}

func newFormView(form *client.Form) (view *formView, err error) {
	view = &formView{Form: form, PoolNamed: map[string]client.Pool{}}
	for _, pool := range form.Pools {
		view.PoolNamed[pool.Name] = pool
	}
	view.Map, err = mapOf(form.Terms, form.Listed, func(i int) sitemap.Look { return sitemap.Look{Mark: sitemap.Empty, Note: form.Entries[i].Description} })
	return view, err
}

// A price is one entry's, as it is typed or as [client.Price] has it.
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
	form, err := s.config.Bidder.Enter(r.Context(), r.PathValue("id"))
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
	form, err := s.config.Bidder.Enter(r.Context(), r.PathValue("id"))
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

// A reviewAnswer has either problems or a review.
type reviewAnswer struct {
	Problems []problem  `json:"problems,omitempty"`
	Prices   []reviewed `json:"prices,omitempty"`
	MostOwed string     `json:"most_owed,omitempty"` // empty for a key that only sells
	Privacy  string     `json:"privacy,omitempty"`
	Replaces bool       `json:"replaces"`
}

type problem struct {
	Entry string `json:"entry"`
	Text  string `json:"text"`
}

// What is sent is the price in a reviewed, and not what the fields hold by then.
type reviewed struct {
	price
	Words string `json:"words"`
	Mark  string `json:"mark,omitempty"`
}

func (s *Server) review(r *http.Request, typed []price) (answer reviewAnswer, _ error) {
	form, err := s.config.Bidder.Enter(r.Context(), r.PathValue("id"))
	if err != nil {
		return answer, err
	}
	prices := make([]client.Price, len(typed))
	for i, p := range typed {
		if prices[i], err = form.ParsePrice(p.Entry, p.Amount); err != nil {
			answer.Problems = append(answer.Problems, problem{p.Entry, sentence(err)})
		}
	}
	if len(answer.Problems) > 0 {
		return answer, nil
	}
	review, err := form.Review(prices...)
	if err != nil {
		return answer, err
	}
	terms := form.Terms
	for _, e := range review.Entries {
		words := "pay at most "
		if e.Role == client.Seller {
			words = "receive at least "
		}
		if e.Amount != "" {
			answer.Prices = append(answer.Prices, reviewed{price{e.ID, e.Amount}, words + money(terms, e.Amount), e.Mark})
		}
	}
	if review.Bids > 0 {
		answer.MostOwed = money(terms, review.MostOwed)
	}
	if len(prices) > 1 {
		answer.Privacy = "ε = " + terms.Epsilon + " protects each price on its own. For all of them together it is ε = " + terms.EpsilonTogether(len(prices)) + ", which hides less."
	}
	answer.Replaces = s.config.Bidder.HasBid(form.Auction)
	return answer, nil
}
