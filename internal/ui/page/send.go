package page

import (
	"context"
	"net/http"

	"auctioneer/client"
)

// A sendAnswer says how the key stands after an envelope, and what went wrong with it.
type sendAnswer struct {
	Status   client.Status `json:"status"`
	Standing standing      `json:"standing"`
	Spent    string        `json:"spent"`
	Problem  string        `json:"problem,omitempty"`
}

func (s *Server) submit(r *http.Request, reviewed []price) (sendAnswer, error) {
	prices := make([]client.Price, len(reviewed))
	for i, p := range reviewed {
		prices[i] = client.Price{Entry: p.Entry, Amount: p.Amount}
	}
	return s.send(r, "bid", s.shownForm, func(form *client.Form, ctx context.Context) (client.Delivery, error) {
		return form.Submit(ctx, prices...)
	}), nil
}

// withdraw takes back whatever stands, and accepts no rows.
func (s *Server) withdraw(r *http.Request, _ empty) (sendAnswer, error) {
	return s.send(r, "withdrawal", s.enter, (*client.Form).Withdraw), nil
}

// send sees an envelope through, even if the browser leaves or the program is told to stop.
func (s *Server) send(
	r *http.Request, noun string,
	enter func(*http.Request) (*client.Form, error),
	deliver func(*client.Form, context.Context) (client.Delivery, error),
) sendAnswer {
	s.sending.RLock()
	defer s.sending.RUnlock()
	id, d := r.PathValue("id"), client.Delivery{Status: client.CannotCount}
	form, err := enter(r)
	if err == nil {
		d, err = deliver(form, context.WithoutCancel(r.Context()))
	}
	if d.Status == client.CannotCount {
		problem := "This " + noun + " cannot count, and anything that you sent before is unchanged. " + sentence(err)
		return sendAnswer{d.Status, s.standingIn(id, s.config.Bidder.Deliveries()), s.spent(), problem}
	}
	answer := sendAnswer{Status: d.Status, Standing: s.standingAfter(d), Spent: s.spent()}
	if err != nil {
		answer.Problem = sentence(err)
	}
	return answer
}
