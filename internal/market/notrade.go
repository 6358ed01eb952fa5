package market

import (
	"fmt"
	"math/big"

	"auctioneer/ddsm"
)

// WhyNoTrade says that an outcome has no trades and why, as far as public data
// show. It is empty if there are trades, or may be. No certificate covers these words.
func (o Outcome) WhyNoTrade(t Terms) string {
	const undrawn = "had a standing bid, so no prices were drawn and nobody trades."
	switch {
	case len(o.Trades) > 0 || o.HidesTrades() && o.GroupPrice != nil:
		return ""
	case (o.SellingPrice == nil || o.GroupPrice == nil) && len(o.Groups) == 0:
		return "No buyer " + undrawn
	case o.SellingPrice == nil || o.GroupPrice == nil:
		return "No seller " + undrawn
	}
	drawn := "prices that were"
	if t.Mechanism == ddsm.Single {
		drawn = "price that was"
	}
	why := fmt.Sprintf("no group of buyers could pay %s.", t.Display(*o.GroupPrice))
	if selling, ok := new(big.Rat).SetString(*o.SellingPrice); !ok || t.Tick <= 0 || t.InTicks(selling).Cmp(big.NewRat(int64(t.MaxQuote), 1)) < 0 {
		why = fmt.Sprintf("no seller quoted %s or less, or %s The outcome does not show which.", t.Display(*o.SellingPrice), why)
	}
	return fmt.Sprintf("Nobody trades at the %s drawn: %s Prices are drawn at random to keep the bids private, "+
		"so other prices may have allowed a trade.", drawn, why)
}
