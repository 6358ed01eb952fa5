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
func (t Terms) Describe() []Clause {
	closes := "When the organiser closes it."
	if deadline, ok := t.Deadline(); ok {
		closes = deadline.Format("2 January 2006 at 15:04:05 UTC.")
	}
	return []Clause{
		{"Closes", closes},
		{"Prices", fmt.Sprintf("Buyers bid up to %s and sellers quote up to %s, in steps of %s.",
			t.Money(uint64(t.MaxBid)), t.Money(uint64(t.MaxQuote)), t.Money(1))},
		{"Groups", t.describeGroups()},
		{"Payment", t.describePayment()},
		{"Draw", t.describeDraw()},
		{"Privacy", fmt.Sprintf("The two prices are differentially private with ε = %v. "+
			"Who takes part, where, and who wins is public, and shows on which side of the price a bid lay.", t.Epsilon)},
		{"Trust", t.Engine.Trust()},
	}
}

// Trust says what a bidder has to assume of the nodes.
func (e Engine) Trust() string {
	if e == Lattice {
		return "Your price stays secret if at least one node keeps its secrets and all nodes follow the protocol. " +
			"A node that departs from the protocol is not detected (lattice engine)."
	}
	return "Your price stays secret, and the outcome is right, if at most one of the three nodes cheats. " +
		"Two nodes together could read it (replicated engine). " +
		"Two operators may agree to finish without the third node, and your price then stays secret only if both follow the protocol (lattice engine)."
}

func (t Terms) describeGroups() string {
	order := "in id order"
	if t.Grouping == Random {
		order = "in a random order fixed after the close"
	}
	return fmt.Sprintf("Buyers more than %s m apart may share a channel, unless the organiser keeps them apart. They are grouped %s.",
		decimal(t.ConflictDistance, MetrePlaces), order)
}

func (t Terms) describePayment() string {
	const sellers = " A winning seller gets the selling price, never less than the quote."
	if t.Split == ddsm.Willing {
		return "A winning group's channel goes to as many of its highest bidders as can pay equal parts of the group price; " +
			"a member who is left out is seen to have bid less." + sellers
	}
	return "All members of a winning group pay equal parts of the group price, never more than their bids." + sellers
}

func (t Terms) describeDraw() string {
	how := "The selling price and the group price are drawn together"
	if t.Mechanism == ddsm.Basic {
		how = fmt.Sprintf("The selling price is drawn first, with %v of ε, and then the group price", t.SellerShare)
	}
	favour := "trades"
	if t.Utility == ddsm.Welfare {
		favour = "welfare"
	}
	return fmt.Sprintf("%s, at random, favouring prices that give more %s (%s calibration). "+
		"If one side has more takers than the other, lots decide among them.", how, favour, t.Calibration)
}
