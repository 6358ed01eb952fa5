package market

import (
	"cmp"
	"slices"

	"auctioneer/ddsm"
)

// Disclosure says who learns the winners.
type Disclosure string

// The disclosures.
const (
	Public  Disclosure = ""        // everyone; "public" in a terms file
	Private Disclosure = "private" // each bidder its own results, and the organiser all trades
)

// String is the disclosure's name in a terms file.
func (d Disclosure) String() string { return cmp.Or(string(d), "public") }

// Hidden is what everyone may know of o under [Private].
func (o Outcome) Hidden() Outcome {
	pools := slices.Clone(o.ByPool())
	for i := range pools {
		pools[i].Trades = nil
	}
	o.Version = o.VersionFor(true)
	return o.withPools(pools)
}

// PrivateOutcome is the hidden outcome of an auction without pools.
func (r *Lineup) PrivateOutcome(prices ddsm.Prices) Outcome {
	return r.OutcomeOf(prices, nil).Hidden()
}

// HidesTrades reports whether o does not say who won, nor whether anyone did.
func (o Outcome) HidesTrades() bool {
	return o.Version == o.VersionFor(true) &&
		!slices.ContainsFunc(o.ByPool(), func(p PoolOutcome) bool { return p.Trades != nil })
}
