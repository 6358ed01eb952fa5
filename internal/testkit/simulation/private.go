package simulation

import (
	"bytes"
	"maps"
	"reflect"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
)

// judgePrivate reads a private outcome with each honest reader's key.
func (w *world) judgePrivate(o *protocol.Outcome, d draw) {
	w.see("private results")
	layout := private.LayoutOf(d.roster.Plan)
	if layout.Empty() {
		return
	}
	paired := layout.Pair(d.result, d.coins[d.roster.Plan.CoinBytes():])
	if bare := layout.Records(paired); o.Private == nil || len(bare) >= tellTale && bytes.Equal(o.Private.Records, bare) {
		w.violate(Secrecy, "the private results are not padded")
		return
	}
	want := d.roster.OutcomeOf(d.result.Prices, paired).Trades
	if got, err := o.ReadTrades(organiserKey); err != nil || !reflect.DeepEqual(got, want) {
		w.violate(Mechanism, "the organiser reads %v (%v), and the mechanism gives %v", got, err, want)
	}
	for _, b := range w.bidders {
		if b.hostile || !slices.ContainsFunc(o.Roster, func(p market.Participant) bool { return p.Key == protocol.KeyOf(b.key) }) {
			continue
		}
		if got, err := o.ReadWins(b.key); err != nil || !maps.Equal(got, w.winsOf(b, want)) {
			w.violate(Mechanism, "%s reads %v (%v), and the trades are %v", b.name, got, err, want)
		}
	}
}

func (w *world) winsOf(b bidder, trades []market.Trade) map[string]protocol.Win {
	all, own := map[string]protocol.Win{}, map[string]protocol.Win{}
	for _, trade := range trades {
		all[trade.Seller] = protocol.Win{Channel: trade.Seller}
		for rank, id := range trade.Buyers {
			all[id] = protocol.Win{Channel: trade.Seller, Sharers: len(trade.Buyers), Rank: rank}
		}
	}
	for _, entry := range b.entries {
		id := w.listing.Participants[entry].ID
		if win, won := all[id]; won {
			own[id] = win
		}
	}
	return own
}
