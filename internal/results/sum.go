package results

import (
	"math/big"
	"strings"

	"auctioneer/internal/market"
)

// A sum adds up, exactly, amounts that the terms wrote. An empty one counts as 0.
type sum struct{ total big.Rat }

func (s *sum) add(amount string) {
	if amount != "" {
		s.total.Add(&s.total, exact(amount))
	}
}

// String has no trailing zeros.
func (s *sum) String() string {
	return strings.TrimSuffix(strings.TrimRight(s.total.FloatString(market.NanoPlaces), "0"), ".")
}

// Surplus is what is paid and not received.
func (t Total) Surplus() string {
	var s sum
	s.total.Sub(exact(t.Pays), exact(t.Receives))
	return s.String()
}

func exact(amount string) *big.Rat {
	r, _ := new(big.Rat).SetString(amount) // a view has only decimals, since it reads each price as ticks
	return r
}
