package describe

import (
	"fmt"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

// ofGroups is for the mechanisms that group the buyers before they see a bid.
func ofGroups(t market.Terms, fallback market.Fallback, pools int) []Clause {
	prices := fmt.Sprintf("Buyers bid up to %s and sellers quote up to %s, in steps of %s.",
		t.Money(uint64(t.MaxBid)), t.Money(uint64(t.MaxQuote)), t.Money(1))
	clauses := []Clause{{"Prices", prices}, {"Groups", groups(t)}, {"Payment", groupPayment(t)}, {"Draw", groupDraw(t)}}
	clauses = append(clauses, groupPrivacy(t)...)
	clauses = append(clauses, Clause{"Trust", trust(t.Engine, fallback)})
	if pools > 0 {
		clauses = append(clauses, Clause{"Pools", fmt.Sprintf("The auction has %d. ", pools) +
			"An entry trades only within its own pool, and each pool has its own groups and prices. " +
			"A pool may replace the description and the ends of the price list, as the list of participants shows. " +
			"Sites in different pools are not kept apart."})
	}
	return clauses
}

func groupPrivacy(t market.Terms) []Clause {
	drawn := "The two prices are"
	if t.Mechanism == ddsm.Single {
		drawn = "The price is"
	}
	prices := fmt.Sprintf("%s differentially private with ε = %v. ", drawn, t.Epsilon)
	if t.Disclosure != market.Private {
		return []Clause{{"Privacy", prices +
			"Who takes part, where, and who wins is public, and shows on which side of the price a bid lay."}}
	}
	learns := "A winning buyer also learns its channel, and so that this seller won, and its amount."
	if t.Split == ddsm.Willing {
		learns = "A winning buyer also learns its channel, and so that this seller won, its amount, " +
			"and how many share the channel."
	}
	return []Clause{
		{"Privacy", prices +
			"Who takes part, and where, is public. The public and the nodes do not learn who wins, or how many do."},
		{"Results", "You learn whether you won. " + learns + " The organiser learns all trades, " +
			"which show on which side of the price a bid lay, and can pass them on to a node or to anyone. " +
			"Keep your key file: nothing else reads your results."},
	}
}

// trust says what a bidder has to assume of the nodes.
func trust(engine market.Engine, fallback market.Fallback) string {
	const ofThree = "Your price stays secret, and the outcome is right, if at most one of the three nodes cheats. " +
		"Two nodes together could read it (replicated engine). "
	switch {
	case engine == market.Lattice:
		return "Your price stays secret if at least one node keeps its secrets and all nodes follow the protocol. " +
			"A node that departs from the protocol is not detected (lattice engine)."
	case fallback == market.SpareNode:
		return "Your price stays secret, and the outcome is right, if at most one of the four nodes cheats. " +
			"Any two nodes together could still read it (replicated engine). " +
			"Any three finish the auction, so no one node can stop it."
	case fallback == market.Recovery:
		return ofThree + "Two operators may agree to finish without the third node. Either could then read prices " +
			"and set the outcome by departing from the protocol, and the outcome says that two finished it."
	}
	return ofThree +
		"This cluster forbids two nodes to finish without the third, so a node that is lost for good means no outcome."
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
