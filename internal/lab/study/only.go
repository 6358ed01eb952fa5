package study

import (
	"fmt"

	"auctioneer/internal/market"
)

// Only is one of m's pools, as a market of its own. It keeps its name, and so its groups.
// Under per-site it loses its rivals across the border.
func Only(m *market.Market, pool string) (*market.Market, error) {
	only := &market.Market{Listing: market.Listing{Terms: m.Terms}}
	index := map[uint32]uint32{}
	for i, p := range m.Participants {
		if p.Pool == pool {
			index[uint32(i)] = uint32(len(only.Prices))
			only.Participants = append(only.Participants, p)
			only.Prices = append(only.Prices, m.Prices[i])
		}
	}
	if len(only.Prices) == 0 {
		return nil, fmt.Errorf("the market has no pool %.100q", pool)
	}
	only.PoolTerms = only.ListedOf(m.PoolTerms)
	for _, c := range m.Conflicts {
		a, hasA := index[c.A]
		b, hasB := index[c.B]
		if hasA && hasB {
			only.Conflicts = append(only.Conflicts, market.NewConflict(a, b, c.Gap()))
		}
	}
	return only, nil
}
