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
func (r *Roster) PrivateOutcome(prices ddsm.Prices) Outcome {
	return r.OutcomeOf(prices, nil).Hidden()
}

// HidesTrades reports whether o does not say who won, nor whether anyone did.
func (o Outcome) HidesTrades() bool {
	return o.Version == o.VersionFor(true) &&
		!slices.ContainsFunc(o.ByPool(), func(p PoolOutcome) bool { return p.Trades != nil })
}

// WhyHidden says in words why an outcome names no winners.
const WhyHidden = "The terms keep the results private, so the outcome does not show who won, or whether anyone did. " +
	"Each bidder reads its own results with its key, and the organiser reads the trades."

func (t Terms) describePrivacy() []Clause {
	prices := "The two prices are"
	if t.Mechanism == ddsm.Single {
		prices = "The price is"
	}
	prices += " differentially private with ε = " + t.Epsilon.String() + ". "
	if t.Disclosure != Private {
		return []Clause{{"Privacy", prices + "Who takes part, where, and who wins is public, and shows on which side of the price a bid lay."}}
	}
	buyer := "its channel, and so that this seller won, and its amount"
	if t.Split == ddsm.Willing {
		buyer = "its channel, and so that this seller won, its amount, and how many share the channel"
	}
	return []Clause{
		{"Privacy", prices + "Who takes part, and where, is public. The public and the nodes do not learn who wins, or how many do."},
		{"Results", "You learn whether you won. A winning buyer also learns " + buyer + ". The organiser learns all trades, " +
			"which show on which side of the price a bid lay, and can pass them on to a node or to anyone. " +
			"Keep your key file: nothing else reads your results."},
	}
}
