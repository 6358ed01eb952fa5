// Package describe puts an auction's terms in plain words, for bidders. Nothing is
// signed or decided by these words.
package describe

import (
	"fmt"

	"auctioneer/internal/market"
)

// A Clause is one of the terms in plain words.
type Clause struct {
	Topic string `json:"topic"`
	Text  string `json:"text"`
}

// Terms describes an auction with so many pools, or 0, on a cluster with this fallback.
func Terms(t market.Terms, fallback market.Fallback, pools int) (clauses []Clause) {
	for _, term := range market.DeclaredTerms() {
		if term.Words != nil && term.Words(t) != "" {
			clauses = append(clauses, Clause{term.Topic, term.Words(t)})
		}
	}
	prices := fmt.Sprintf("Buyers bid up to %s and sellers quote up to %s, in steps of %s.",
		t.Money(uint64(t.MaxBid)), t.Money(uint64(t.MaxQuote)), t.Money(1))
	clauses = append(clauses, Clause{"Prices", prices})
	mechanism := ofGroups(t)
	if t.PerSite() {
		mechanism = ofSites(t)
	}
	clauses = append(clauses, mechanism.clauses...)
	clauses = append(clauses, privacy(t, mechanism)...)
	clauses = append(clauses, Clause{"Trust", trust(t.Engine, fallback)})
	if pools > 0 {
		clauses = append(clauses, Clause{"Pools", fmt.Sprintf("The auction has %d. %s", pools, mechanism.pools)})
	}
	return clauses
}

// mechanismWords are all that depends on the mechanism.
type mechanismWords struct {
	clauses []Clause
	drawn   string // the subject and verb of a sentence about what is drawn
	learns  string // what the winners learn under private results
	pools   string // what pools are
}

func privacy(t market.Terms, mechanism mechanismWords) []Clause {
	prices := fmt.Sprintf("%s differentially private with ε = %v. ", mechanism.drawn, t.Epsilon)
	if t.Disclosure != market.Private {
		return []Clause{{"Privacy", prices +
			"Who takes part, where, and who wins is public, and shows on which side of the price a bid lay."}}
	}
	return []Clause{
		{"Privacy", prices +
			"Who takes part, and where, is public. The public and the nodes do not learn who wins, or how many do."},
		{"Results", "You learn whether you won. " + mechanism.learns + " The organiser learns all trades, " +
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

// listEnds is where the list of prices starts and ends, as far as the terms say.
func listEnds(t market.Terms) (ends string) {
	if t.ListMin != 0 {
		ends = " from " + t.Money(t.ListMin)
	}
	if t.ListMax != 0 {
		ends += " up to " + t.Money(t.ListMax)
	}
	return ends
}
