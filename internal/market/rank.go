package market

import "slices"

// Ranked is the public trades with their buyers in the order of their ranks,
// which is that of their ids. [Terms.Part] gives the odd cents to the first ranks.
func (o Outcome) Ranked() []Trade {
	ranked := o.AllTrades()
	for i := range ranked {
		ranked[i].Buyers = slices.Sorted(slices.Values(ranked[i].Buyers))
	}
	return ranked
}
