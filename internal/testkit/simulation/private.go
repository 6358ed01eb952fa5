package simulation

import (
	"maps"
	"reflect"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// judgePrivate reads a private outcome with each honest reader's key. They read
// the true results only if the records are under their pads.
func (w *world) judgePrivate(o *protocol.Outcome, d draw) {
	w.see("private results")
	want := d.outcome().AllTrades()
	if got, err := o.ReadTrades(organiserKey); err != nil || len(got)+len(want) > 0 && !reflect.DeepEqual(got, want) {
		w.violate(Mechanism, "the organiser reads %v (%v), and the mechanism gives %v", got, err, want)
	}
	for _, b := range w.bidders {
		if b.hostile || !slices.ContainsFunc(o.Roster, func(p market.Participant) bool { return p.Key == protocol.KeyOf(b.key) }) {
			continue
		}
		if got, err := o.ReadWins(b.key); err != nil || !maps.Equal(got, d.winsOf(b, want)) {
			w.violate(Mechanism, "%s reads %v (%v), and the trades are %v", b.name, got, err, want)
		}
	}
}

func (d draw) winsOf(b bidder, trades []market.Trade) map[string]protocol.Win {
	all, own := map[string]protocol.Win{}, map[string]protocol.Win{}
	for _, trade := range trades {
		all[trade.Seller] = protocol.Win{Channel: trade.Seller}
		for rank, id := range trade.Buyers {
			all[id] = protocol.Win{Channel: trade.Seller, Sharers: len(trade.Buyers), Rank: rank}
			if d.listing.Terms.PerSite() { // where the seller alone learns how many share
				all[id] = protocol.Win{Channel: trade.Seller}
				all[trade.Seller] = protocol.Win{Channel: trade.Seller, Sharers: len(trade.Buyers)}
			}
		}
	}
	for _, row := range d.listing.Participants {
		if win, won := all[row.ID]; won && row.Key == protocol.KeyOf(b.key) {
			own[row.ID] = win
		}
	}
	return own
}
