// Package describe puts an auction's terms in plain words, for bidders. Nothing is
// signed or decided by these words.
package describe

import (
	"slices"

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
	if t.PerSite() {
		return joined(append(clauses, ofSites(t, fallback, pools)...))
	}
	return append(clauses, ofGroups(t, fallback, pools)...)
}

// joined moves each clause to the end of the next one with the same topic, if there is one.
func joined(clauses []Clause) (all []Clause) {
	for i, clause := range clauses {
		next := slices.IndexFunc(clauses[i+1:], func(c Clause) bool { return c.Topic == clause.Topic })
		if next < 0 {
			all = append(all, clause)
		} else {
			clauses[i+1+next].Text += " " + clause.Text
		}
	}
	return all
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
