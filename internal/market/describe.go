package market

import (
	"fmt"

	"auctioneer/ddsm"
)

// A Clause is one of the terms in plain words.
type Clause struct {
	Topic string `json:"topic"`
	Text  string `json:"text"`
}

// Describe puts the terms in plain words, for bidders.
func (t Terms) Describe(fallback Fallback) []Clause {
	closes := "When the organiser closes it."
	if deadline, ok := t.Deadline(); ok {
		closes = deadline.Format("2 January 2006 at 15:04:05 UTC.")
	}
	var clauses []Clause
	if t.Description != "" {
		clauses = append(clauses, Clause{"On offer", t.Description})
	}
	if t.Replaces != "" {
		clauses = append(clauses, Clause{"Replaces", "The cancelled auction " + t.Replaces + ". No bid is carried over from it."})
	}
	clauses = append(clauses, []Clause{
		{"Closes", closes},
		{"Prices", fmt.Sprintf("Buyers bid up to %s and sellers quote up to %s, in steps of %s.",
			t.Money(uint64(t.MaxBid)), t.Money(uint64(t.MaxQuote)), t.Money(1))},
		{"Groups", t.describeGroups()},
		{"Payment", t.describePayment()},
		{"Draw", t.describeDraw()},
	}...)
	return append(append(clauses, t.describePrivacy()...), Clause{"Trust", t.Engine.Trust(fallback)})
}

// DescribePools is the further clause of an auction with so many pools.
func DescribePools(pools int) Clause {
	return Clause{"Pools", fmt.Sprintf("The auction has %d. An entry trades only within its own pool, and each pool has its own groups and prices. "+
		"A pool may replace the description and the ends of the price list, as the list of participants shows. "+
		"Sites in different pools are not kept apart.", pools)}
}

func (t Terms) describeGroups() string {
	order := "in id order"
	switch t.Grouping {
	case Random:
		order = "in a random order fixed after the close"
	case Packed:
		order = "into few and large groups, whatever they bid"
	}
	return fmt.Sprintf("Buyers more than %s m apart may share a channel, unless the organiser keeps them apart. "+
		"Where a site lists a radius, two sites must instead be more than the sum of their radii apart, and a missing radius is half that distance. "+
		"Buyers are grouped %s.",
		decimal(t.ConflictDistance, MetrePlaces), order)
}

func (t Terms) describePayment() string {
	selling, group := "the selling price", "the group price"
	if t.Mechanism == ddsm.Single {
		selling, group = "the price", "the price"
	}
	sellers := " A winning seller gets " + selling + ", never less than the quote."
	if t.Split == ddsm.Willing {
		seen := "is seen to have bid less."
		if t.Disclosure == Private {
			seen = "has bid less, as the organiser can see."
		}
		return "A winning group's channel goes to as many of its highest bidders as can pay equal parts of " + group + "; " +
			"a member who is left out " + seen + sellers
	}
	return "All members of a winning group pay equal parts of " + group + ", never more than their bids." + sellers
}

func (t Terms) describeDraw() string {
	how := "The selling price and the group price are drawn together"
	switch t.Mechanism {
	case ddsm.Single:
		how = "One price for a channel, which sellers get and groups pay, is drawn from a public list" + t.describeList()
	case ddsm.Basic:
		how = fmt.Sprintf("The selling price is drawn first, with %v of ε, and then the group price", t.SellerShare)
	}
	favour := "trades"
	if t.Utility == ddsm.Welfare {
		favour = "welfare"
	}
	lots := "If one side has more takers than the other, lots decide among them."
	if t.Priority == ddsm.BySize {
		lots = "If there are more groups than channels at that price, larger groups go first. Otherwise lots decide among the takers."
	}
	return fmt.Sprintf("%s, at random, favouring prices that give more %s (%s calibration). %s", how, favour, t.Calibration, lots)
}

func (t Terms) describeList() (ends string) {
	if t.ListMin != 0 {
		ends = " from " + t.Money(t.ListMin)
	}
	if t.ListMax != 0 {
		ends += " up to " + t.Money(t.ListMax)
	}
	return ends
}
