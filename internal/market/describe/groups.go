package describe

import (
	"fmt"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

// ofGroups is for the mechanisms that group the buyers before they see a bid.
func ofGroups(t market.Terms) mechanismWords {
	words := mechanismWords{
		clauses: []Clause{{"Groups", groups(t)}, {"Payment", groupPayment(t)}, {"Draw", groupDraw(t)}},
		drawn:   "The two prices are",
		learns:  "A winning buyer also learns its channel, and so that this seller won, and its amount.",
		pools: "An entry trades only within its own pool, and each pool has its own groups and prices. " +
			"A pool may replace the description and the ends of the price list, as the list of participants shows. " +
			"Sites in different pools are not kept apart.",
	}
	if t.Mechanism == ddsm.Single {
		words.drawn = "The price is"
	}
	if t.Split == ddsm.Willing {
		words.learns = "A winning buyer also learns its channel, and so that this seller won, its amount, " +
			"and how many share the channel."
	}
	return words
}

func groups(t market.Terms) string {
	order := "in id order"
	switch t.Grouping {
	case market.Random:
		order = "in a random order fixed after the close"
	case market.Packed:
		order = "into few and large groups, whatever they bid"
	}
	return fmt.Sprintf("Buyers more than %s m apart may share a channel, unless the organiser keeps them apart. "+
		"Where a site lists a radius, two sites must instead be more than the sum of their radii apart, "+
		"and a missing radius is half that distance. Buyers are grouped %s.", market.Metres(t.ConflictDistance), order)
}

func groupPayment(t market.Terms) string {
	selling, group := "the selling price", "the group price"
	if t.Mechanism == ddsm.Single {
		selling, group = "the price", "the price"
	}
	sellers := " A winning seller gets " + selling + ", never less than the quote."
	if t.Split != ddsm.Willing {
		return "All members of a winning group pay equal parts of " + group + ", never more than their bids." + sellers
	}
	seen := "is seen to have bid less."
	if t.Disclosure == market.Private {
		seen = "has bid less, as the organiser can see."
	}
	return "A winning group's channel goes to as many of its highest bidders as can pay equal parts of " + group +
		"; a member who is left out " + seen + sellers
}

func groupDraw(t market.Terms) string {
	how := "The selling price and the group price are drawn together"
	switch t.Mechanism {
	case ddsm.Single:
		how = "One price for a channel, which sellers get and groups pay, is drawn from a public list" + listEnds(t)
	case ddsm.Basic:
		how = fmt.Sprintf("The selling price is drawn first, with %v of ε, and then the group price", t.SellerShare)
	}
	favour := "trades"
	if t.Utility == ddsm.Welfare {
		favour = "welfare"
	}
	lots := "If one side has more takers than the other, lots decide among them."
	if t.Priority == ddsm.BySize {
		lots = "If there are more groups than channels at that price, larger groups go first. " +
			"Otherwise lots decide among the takers."
	}
	return fmt.Sprintf("%s, at random, favouring prices that give more %s (%s calibration). %s",
		how, favour, t.Calibration, lots)
}
