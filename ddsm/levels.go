package ddsm

import "math/big"

// A level is the prices at which k trades or more are possible: those with
// a ≤ ps ≤ pg ≤ b, for a = q[k−1] and b = g[k−1]. Each level lies inside the one
// before, and a price weighs the sum of the steps of the levels that hold it. So
// picking a level by step × size, and then a point in it, has the law of the
// whole table.
type level struct{ a, b uint64 }

// slots lines up the best levels from the top down, one for each step of the
// ladder. The last slot, and those below the first level, hold the whole range.
func (m *market) slots(draw Draw, best int, whole level) []level {
	slots := make([]level, len(draw.Ladder))
	for j := range slots {
		slots[j] = whole
		if j < best && j < len(slots)-1 {
			slots[j] = level{m.q[best-1-j], m.g[best-1-j]}
		}
	}
	return slots
}

// bestTrades is K*, the largest K on the grid.
func (m *market) bestTrades() int {
	best := 0
	for best < len(m.q) && m.q[best] <= m.g[best] {
		best++
	}
	return best
}

// pickLevel picks a slot by its step times its size.
func pickLevel(by sampler, draw Draw, slots []level, size func(level) *big.Int) level {
	weights := draw.Steps()
	for j, step := range weights {
		weights[j] = new(big.Int).Mul(step, size(slots[j]))
	}
	return slots[by.weighted(weights, draw.Choice)]
}

// trapezoid measures a level. It has h rows of n, n − 1, … pairs, so two copies
// of it fill a rectangle of h rows and w columns.
func (m *market) trapezoid(l level) (n, h, w uint64) {
	n = l.b - l.a + 1
	h = min(l.b, m.TopSelling) - l.a + 1
	return n, h, 2*n - h + 1
}

// pairByLevels is the improved mechanism.
func (m *market) pairByLevels(by sampler) Prices {
	draw := m.Draws[0]
	slots := m.slots(draw, m.bestTrades(), level{1, m.TopGroup})
	picked := pickLevel(by, draw, slots, func(l level) *big.Int {
		_, h, w := m.trapezoid(l)
		return product(h, w)
	})
	n, h, w := m.trapezoid(picked)
	i, c := by.below(h, draw.Row), by.below(w, draw.Column)
	if c >= n-i { // the point lies in the second copy
		i, c = h-1-i, c-(n-i)
	}
	return Prices{picked.a + i, picked.a + i + c}
}

// inTurnByLevels is the basic mechanism. A selling price scores the best K that
// it allows, which is K(ps, ps).
func (m *market) inTurnByLevels(by sampler) Prices {
	first := m.slots(m.Draws[0], m.bestTrades(), level{1, m.TopGroup})
	for j := range first {
		first[j].b = min(first[j].b, m.TopSelling)
	}
	ps := pickInInterval(by, m.Draws[0], first)

	second := m.slots(m.Draws[1], m.trades(Prices{ps, ps}), level{ps, m.TopGroup})
	for j := range second {
		second[j].a = ps
	}
	return Prices{ps, pickInInterval(by, m.Draws[1], second)}
}

func pickInInterval(by sampler, draw Draw, slots []level) uint64 {
	picked := pickLevel(by, draw, slots, func(l level) *big.Int { return new(big.Int).SetUint64(l.b - l.a + 1) })
	return picked.a + by.below(picked.b-picked.a+1, draw.Row)
}
