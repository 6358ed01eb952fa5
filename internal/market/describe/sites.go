package describe

import (
	"fmt"

	"auctioneer/internal/market"
)

// ofSites is for per-site. It must fit one screen, and need no word but site, channel and price.
func ofSites(t market.Terms, fallback market.Fallback, pools int) []Clause {
	clauses := []Clause{
		{"Your price", fmt.Sprintf("For one channel at a site, up to %s, in steps of %s. A seller asks up to %s.",
			t.Money(uint64(t.MaxBid)), t.Money(1), t.Money(uint64(t.MaxQuote)))},
		{"You pay", "One price for each channel, never above yours. It is drawn at random" + listEnds(t) +
			", and is likelier where channels fill."},
		{"Who wins", "Sites that can pay it take turns for a block of free channels, in a drawn order. " +
			"A higher price does not come first."},
		{"Sellers", "Get all that a channel's sites pay. If that is less than they ask, it is not leased."},
		{"Sharing", fmt.Sprintf("Sites more than %s m apart (or the sum of their listed radii) may share a channel, "+
			"unless the organiser keeps them apart.", market.Metres(t.ConflictDistance))},
	}
	if pools > 0 {
		clauses = append(clauses, Clause{"Pools", fmt.Sprintf("The auction has %d. Each has its own channels and "+
			"price, and maybe its own range. Sites are kept apart across borders too.", pools)})
	}
	return append(clauses, Clause{"Privacy", sitePrivacy(t)}, Clause{"Trust", siteTrust(t.Engine, fallback)})
}

func sitePrivacy(t market.Terms) string {
	drawn := ofOnePrice(epsilonOf(t, 1))
	if t.Disclosure == market.Private {
		return "Sites are public. Only you and the organiser, who may tell others, see what you win, and so whether " +
			"you could pay. Keep your key to read it. " + drawn
	}
	return "Sites and winners are public, and mostly show who could pay. " + drawn
}

// siteTrust is [trust] in short.
func siteTrust(engine market.Engine, fallback market.Fallback) string {
	const safe = "Prices stay secret and the result right if at most one of the %s nodes cheats. " +
		"Two together could read them. "
	switch {
	case engine == market.Lattice:
		return "Prices stay secret if one node keeps its secrets and none cheats. Cheating is not detected."
	case fallback == market.SpareNode:
		return fmt.Sprintf(safe, "four") + "Any three finish the auction."
	case fallback == market.Recovery:
		return fmt.Sprintf(safe, "three") + "Two may agree to finish alone: either could then cheat undetected."
	}
	return fmt.Sprintf(safe, "three") + "If one is lost for good, there is no result."
}
