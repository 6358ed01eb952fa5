package page

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"

	"auctioneer/client"
)

type auctionsView struct {
	frame
	Auctions []listedAuction
}

type listedAuction struct {
	client.Auction
	Standing standing
}

func (s *Server) showAuctions(w http.ResponseWriter, r *http.Request) {
	view := auctionsView{frame: s.frame("Auctions")}
	auctions, err := s.config.Client.Auctions(r.Context())
	order := []client.State{client.Open, client.Opening, client.Closed, client.Cleared, client.Cancelled}
	slices.SortStableFunc(auctions, func(a, b client.Auction) int {
		return cmp.Compare(slices.Index(order, a.State), slices.Index(order, b.State))
	})
	deliveries := s.config.Bidder.Deliveries()
	for _, a := range auctions {
		view.Auctions = append(view.Auctions, listedAuction{a, s.standingIn(a.ID, deliveries)})
	}
	view.Problem = err
	render(w, "auctions.html", view)
}

// An auctionView has a form, a result or neither.
type auctionView struct {
	frame
	client.Auction
	Silent   []string // the nodes that did not answer
	Channels []client.Entry
	Standing standing
	Offer    *offerView
	Form     *formView
	Result   *resultView

	LatestRows               int // see latestRows
	NeedsUnlocking, Unlisted bool
}

// ShownAbove reports whether the page's heading already has this clause of the terms.
func (v auctionView) ShownAbove(topic string) bool {
	return topic == "On offer" || topic == "Closes" && v.State == client.Open
}

func (s *Server) showAuction(w http.ResponseWriter, r *http.Request) {
	var view auctionView
	id := r.PathValue("id")
	err := s.lookUp(r, &view)
	view.frame, view.Standing = s.frame(id), s.standingIn(id, s.config.Bidder.Deliveries())
	switch {
	case errors.Is(err, client.ErrLocked):
		view.NeedsUnlocking = true
	case errors.Is(err, client.ErrUnlisted):
		view.Unlisted = true
	case errors.Is(err, client.ErrCancelled):
		view.State = client.Cancelled
	case errors.Is(err, client.ErrPending), errors.Is(err, client.ErrNotOpen):
	default:
		view.Problem = err
	}
	render(w, "auction.html", view)
}

// channels lists those on offer in a small auction. They are only a help, so a failure gives none.
func (s *Server) channels(ctx context.Context, auction client.Auction) (channels []client.Entry) {
	const mostChannels, mostBuyers = 20, 5000
	if auction.Sellers > mostChannels || auction.Buyers > mostBuyers {
		return nil
	}
	if list, err := s.config.Client.Participants(ctx, auction.ID); err == nil {
		for _, p := range list.Participants {
			if p.Role == client.Seller {
				channels = append(channels, p.Entry)
			}
		}
	}
	return channels
}

// lookUp offers the form whenever a majority would take a bid, whatever state one node reports.
func (s *Server) lookUp(r *http.Request, view *auctionView) (err error) {
	ctx, id := r.Context(), r.PathValue("id")
	if view.Auction, err = s.config.Client.Auction(ctx, id); err != nil {
		return err
	}
	view.Silent = slices.DeleteFunc(slices.Clone(s.config.Cluster.Nodes()), func(name string) bool {
		return slices.Contains(view.UnknownTo, name) || slices.ContainsFunc(view.Reports, func(r client.NodeReport) bool { return r.Node == name })
	})
	form, err := s.config.Bidder.Enter(ctx, id)
	if err == nil {
		view.State, view.Channels = client.Open, s.channels(ctx, view.Auction)
		view.LatestRows = latestRows(form)
		form, view.Offer = chooseRows(r, form)
		if form != nil {
			view.Form, err = newFormView(form)
		}
		return err
	}
	if errors.Is(err, client.ErrLate) && view.State == client.Open {
		view.State = client.Closed
	}
	if view.State == client.Open || view.State == client.Opening {
		return err
	}
	view.Result, err = s.resultOf(r)
	if err == nil {
		view.State = client.Cleared
	}
	return err
}
