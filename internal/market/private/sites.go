package private

import (
	"cmp"
	"math/bits"
	"slices"

	"auctioneer/ddsm"
)

// newSiteLayout lays out the records of one pool under per-site. A seller's says how many
// sites lease its channel. A buyer's, and the organiser's copy of it, is the place of its
// channel among the pool's, rising from 1.
func newSiteLayout(plan *ddsm.Plan) *Layout {
	l := &Layout{Sellers: plan.Sellers, Buyers: plan.Buyers, sites: plan, byPlace: count(plan.Sellers)}
	if plan.MostTrades() == 0 {
		return l
	}
	slices.SortFunc(l.byPlace, func(a, b int) int { return cmp.Compare(plan.Channels[a], plan.Channels[b]) })
	placeBits := bits.Len(uint(l.Sellers))
	l.sold = l.reserve(l.Sellers, bits.Len(uint(l.Buyers)))
	l.channel = l.reserve(l.Buyers, placeBits)
	l.organiserChannel = l.reserve(l.Buyers, placeBits)
	return l
}

// PerSite reports whether the records are those of per-site.
func (l *Layout) PerSite() bool { return l.sites != nil }

func (l *Layout) siteRecords(trades []ddsm.Trade) []byte {
	places := make([]uint64, l.Sellers)
	for below, seller := range l.byPlace {
		places[seller] = uint64(below + 1)
	}
	records := make([]byte, l.Bytes())
	for _, trade := range trades {
		l.sold.add(records, trade.Seller, uint64(len(trade.Buyers)))
		for _, buyer := range trade.Buyers {
			l.channel.add(records, buyer, places[trade.Seller])
			l.organiserChannel.add(records, buyer, places[trade.Seller])
		}
	}
	return records
}

// Takers reads how many sites lease a seller's channel under per-site. The pads must have been taken off.
func (l *Layout) Takers(records []byte, seller int) (int, error) {
	takers := l.sold.read(records, seller)
	if takers > l.Buyers {
		return 0, ErrUnreadable
	}
	return takers, nil
}

// Leased reads whose channel a buyer holds under per-site, if any. The pads must have been taken off.
func (l *Layout) Leased(records []byte, buyer int) (seller int, won bool, _ error) {
	return l.sellerAt(l.channel.read(records, buyer))
}

func (l *Layout) sellerAt(place int) (seller int, won bool, _ error) {
	switch {
	case place == 0:
		return 0, false, nil
	case place > l.Sellers:
		return 0, false, ErrUnreadable
	}
	return l.byPlace[place-1], true, nil
}

func (l *Layout) siteTrades(records []byte) ([]ddsm.Trade, error) {
	outcome := l.sites.NoTrade()
	for buyer := range l.Buyers {
		seller, won, err := l.sellerAt(l.organiserChannel.read(records, buyer))
		if err != nil {
			return nil, err
		}
		if won {
			outcome.Sellers[seller] = true
			outcome.Buyers[buyer] = true
			outcome.Channels[buyer] = l.sites.Channels[seller]
		}
	}
	return l.sites.Trades(outcome), nil
}
