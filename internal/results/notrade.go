package results

import (
	"fmt"
	"slices"

	"auctioneer/ddsm"
)

// WhyHidden says in words why an outcome names no winners.
const WhyHidden = "The terms keep the results private, so the outcome does not show who won, or whether anyone did. " +
	"Each bidder reads its own results with its key, and the organiser reads the trades."

// WhyHidden is the package's constant of that name if f is [Figures.Hidden], and otherwise empty.
func (f Figures) WhyHidden() string {
	if f.Hidden {
		return WhyHidden
	}
	return ""
}

func (v *View) whyNoTradeAnywhere() string {
	if slices.ContainsFunc(v.Pools, func(p *Pool) bool { return p.WhyNoTrade == "" }) {
		return ""
	}
	return "Nobody trades in any pool: each had no buyer or no seller, or drew a price at which one side had no taker."
}

// whyNoTradeIn says why a pool has no trades, as far as public data show. No certificate covers these words.
func (v *View) whyNoTradeIn(pool *Pool) string {
	const undrawn = "so no prices were drawn and nobody trades."
	switch {
	case pool.Leased > 0 || pool.Hidden:
		return ""
	case !pool.Drawn() && pool.Buyers == 0:
		return "No buyer had a standing bid, " + undrawn
	case !pool.Drawn() && pool.Sellers == 0:
		return "No seller had a standing bid, " + undrawn
	case !pool.Drawn():
		return "No site could use the channels on offer, " + undrawn
	}
	drawn := "prices that were"
	if v.Terms.Mechanism == ddsm.Single || v.Terms.PerSite() {
		drawn = "price that was"
	}
	return fmt.Sprintf("Nobody trades at the %s drawn: %s Prices are drawn at random to keep the bids private, "+
		"so other prices may have allowed a trade.", drawn, v.whoMayHaveRefused(pool))
}

func (v *View) whoMayHaveRefused(pool *Pool) string {
	buyers := fmt.Sprintf("no group of buyers could pay %s.", v.Terms.Display(pool.Group))
	sellers := fmt.Sprintf("no seller quoted %s or less", v.Terms.Display(pool.Selling))
	if v.Terms.PerSite() {
		buyers = fmt.Sprintf("no site that had a channel free bid %s or more.", v.Terms.Display(pool.Site))
		sellers = "no channel earned its quote"
	}
	if v.meetsAnyQuote(pool) {
		return buyers
	}
	return fmt.Sprintf("%s, or %s The outcome does not show which.", sellers, buyers)
}

// meetsAnyQuote reports whether a pool's price is so high that no seller can have asked for more.
func (v *View) meetsAnyQuote(pool *Pool) bool { return pool.ticks.Selling >= uint64(v.Terms.MaxQuote) }
