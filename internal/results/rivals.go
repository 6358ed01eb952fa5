package results

import (
	"iter"

	"auctioneer/internal/cluster/protocol"
)

// Rivals yields, under per-site, the sites whose channel numbers must differ from a site's, and by at
// least how much. They follow from the list, so they are public whatever the terms keep private.
func (v *View) Rivals(s *Site) (iter.Seq2[*Site, int], error) {
	p, err := v.plan()
	if err != nil {
		return nil, err
	}
	return func(yield func(*Site, int) bool) {
		for _, r := range p.Rivals[s.Position] {
			if !yield(v.Sites[r.Site], int(r.Separation)) {
				return
			}
		}
	}, nil
}

// ForWins is [ForBidder] for a reader who has already read what its entries won, by their ids.
func ForWins(o *protocol.Outcome, wins map[string]protocol.Win) (*View, error) {
	if !o.HidesTrades() {
		return Of(o)
	}
	return withWins(rosterOf(o), o.Outcome, wins)
}
