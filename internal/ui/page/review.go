package page

import (
	"net/http"

	"auctioneer/client"
	"auctioneer/internal/ui/priceform"
	"auctioneer/internal/words"
)

// A reviewAnswer has either problems or a review.
type reviewAnswer struct {
	Problems []problem `json:"problems,omitempty"`
	// Prices are what is sent, whatever the fields hold by then. Lines show them, the marked ones first.
	Prices   []price      `json:"prices,omitempty"`
	Lines    []reviewLine `json:"lines,omitempty"`
	MostOwed string       `json:"most_owed,omitempty"` // empty for a key that only sells
	Notes    []string     `json:"notes,omitempty"`
	Privacy  []string     `json:"privacy,omitempty"`
}

type problem struct {
	Entry string `json:"entry"`
	Text  string `json:"text"`
}

type reviewLine struct {
	Name  string `json:"name"`
	Words string `json:"words"`
	Mark  string `json:"mark,omitempty"`
}

func (s *Server) review(r *http.Request, typed []price) (reviewAnswer, error) {
	form, err := s.shownForm(r)
	if err != nil {
		return reviewAnswer{}, err
	}
	var prices []client.Price
	var problems []problem
	for _, p := range typed {
		parsed, err := form.ParsePrice(p.Entry, p.Amount)
		if err != nil {
			problems = append(problems, problem{p.Entry, sentence(err)})
		}
		prices = append(prices, parsed)
	}
	if len(problems) > 0 {
		return reviewAnswer{Problems: problems}, nil
	}
	review, err := form.Review(prices...)
	if err != nil {
		return reviewAnswer{}, err
	}
	answer := newReviewAnswer(form, review)
	if s.config.Bidder.HasBid(form.Auction) {
		answer.Notes = append(answer.Notes, "This replaces all the prices that you sent before.")
	}
	return answer, nil
}

func newReviewAnswer(form *client.Form, review *client.Review) reviewAnswer {
	answer := reviewAnswer{Privacy: review.Privacy}
	for _, e := range review.Entries {
		if e.Amount != "" {
			answer.Prices = append(answer.Prices, price{e.ID, e.Amount})
		}
	}
	inMoney := func(amount string) string { return money(form.Terms, amount) }
	for _, l := range priceform.MarkedFirst(priceform.Lines(form, review)) {
		if l.Amount != "" {
			answer.Lines = append(answer.Lines, reviewLine{l.Name, l.Sealed(inMoney), l.Mark})
		}
	}
	if review.Bids > 0 {
		answer.MostOwed = inMoney(review.MostOwed)
	}
	out := len(review.Entries) - len(answer.Prices)
	if out > 0 {
		answer.Notes = []string{"Without a price, and so staying out: " + words.Count(out, "channel") + "."}
	}
	return answer
}
