package market

import (
	"fmt"
	"math/big"
	"slices"

	"auctioneer/ddsm"
)

// WhyNoTrade says that an outcome has no trades and why, as far as public data
// show. It is empty if there are trades, or may be. No certificate covers these words.
func (o Outcome) WhyNoTrade(t Terms) string {
	if len(o.Pools) == 0 {
		return o.WhyNoTradeIn(o.ByPool()[0], t)
	} else if slices.ContainsFunc(o.Pools, func(p PoolOutcome) bool { return o.WhyNoTradeIn(p, t) == "" }) {
		return ""
	}
	return "Nobody trades in any pool: each had no buyer or no seller, or drew a price at which one side had no taker."
}

// WhyNoTradeIn is [Outcome.WhyNoTrade] for one of o's pools.
func (o Outcome) WhyNoTradeIn(p PoolOutcome, t Terms) string {
	const undrawn = "had a standing bid, so no prices were drawn and nobody trades."
	switch {
	case len(p.Trades) > 0 || o.HidesTrades() && p.GroupPrice != nil:
		return ""
	case (p.SellingPrice == nil || p.GroupPrice == nil) && len(p.Groups) == 0:
		return "No buyer " + undrawn
	case p.SellingPrice == nil || p.GroupPrice == nil:
		return "No seller " + undrawn
	}
	drawn := "prices that were"
	if t.Mechanism == ddsm.Single {
		drawn = "price that was"
	}
	why := fmt.Sprintf("no group of buyers could pay %s.", t.Display(*p.GroupPrice))
	if selling, ok := new(big.Rat).SetString(*p.SellingPrice); !ok || t.Tick <= 0 || t.InTicks(selling).Cmp(big.NewRat(int64(t.MaxQuote), 1)) < 0 {
		why = fmt.Sprintf("no seller quoted %s or less, or %s The outcome does not show which.", t.Display(*p.SellingPrice), why)
	}
	return fmt.Sprintf("Nobody trades at the %s drawn: %s Prices are drawn at random to keep the bids private, "+
		"so other prices may have allowed a trade.", drawn, why)
}
