package auction

import (
	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// levels holds, lane by lane, the prices with a ≤ ps ≤ pg ≤ b.
type levels struct{ a, b circuit.Uint }

// slots lines up the possible levels from the top down, one for each step of
// the ladder. The last slot, and those below the first level, hold the whole
// range: each end is kept as its difference from the whole range's, so that the
// zeros shifted in stand for it.
func (m *market) slots(draw ddsm.Draw, possible mpc.Bits) levels {
	one, top := m.Const(1), m.Const(m.plan.TopGroup)
	// A possible level has q ≤ g, so its q is a selling price.
	ends := m.g.Xor(top).Above(m.q.Resize(m.sellingBits).Xor(one))
	skipped := circuit.Leading(circuit.FromBit(m.Not(possible)).Reverse().Planes())
	ends = m.Window(ends.Reverse(), skipped, len(draw.Ladder)-1).Slice(0, len(draw.Ladder))
	return levels{ends.Resize(m.sellingBits).Xor(one), ends.Field(m.sellingBits, ends.Width()).Xor(top)}
}

// pickLevel marks a slot, picked by its step times its size.
func (m *market) pickLevel(draw ddsm.Draw, sizes circuit.Uint) mpc.Bits {
	weights := m.NewSum(sizes.Lanes(), draw.WeightBits).AddScaled(sizes, circuit.BigNumbers(draw.Steps()))
	return weights.Locate(m.uniform(draw.Choice))
}

// count is how many prices there are from first to last.
func (m *market) count(first, last circuit.Uint, width int) circuit.Uint {
	return m.NewSum(last.Lanes(), width).Add(last).AddComplement(first).Add(m.Const(2)).Value()
}

func (m *market) capSelling(price circuit.Uint) circuit.Uint {
	return m.Min(price, m.Const(m.plan.TopSelling))
}

// trapezoids measures levels. Each has h rows of n, n − 1, … pairs, so two
// copies of it fill a rectangle of h rows and w = 2n − h + 1 columns.
func (m *market) trapezoids(l levels) (n, h, w circuit.Uint) {
	var last circuit.Uint
	m.Parallel(
		func() { n = m.count(l.a, l.b, m.groupBits) },
		func() { last = m.capSelling(l.b) },
	)
	m.Parallel(
		func() { h = m.count(l.a, last, m.sellingBits) },
		func() { // n + 1 − h is b − last + 1
			w = m.NewSum(n.Lanes(), m.groupBits+1).Add(n).Add(l.b).AddComplement(last).Add(m.Const(2)).Value()
		},
	)
	return n, h, w
}

// pairByLevels is the improved mechanism.
func (m *market) pairByLevels() prices {
	draw := m.plan.Draws[0]
	slots := m.slots(draw, m.possibleAtBest())
	n, h, w := m.trapezoids(slots)
	slot := m.pickLevel(draw, m.Mul(h, w))

	var a, i, c circuit.Uint
	m.Parallel(
		func() { a = m.Pick(slot, slots.a) },
		func() { n = m.Pick(slot, n) },
		func() { h = m.Pick(slot, h); i = m.below(h, draw.Row) },
		func() { c = m.below(m.Pick(slot, w), draw.Column) },
	)

	// If c ≥ n − i, the point lies in the second copy, and stands for
	// (h − 1 − i, c − (n − i)). Either way ps = a + i and pg = ps + c.
	var inFirst mpc.Bits
	var first, second prices
	sum := func(width int) *circuit.Sum { return m.NewSum(1, width).Add(a) }
	m.Parallel(
		func() { inFirst = m.Less(m.Add(c, i, m.groupBits+2), n) },
		func() { first.selling = sum(m.sellingBits).Add(i).Value() },
		func() { first.group = sum(m.groupBits).Add(i).Add(c).Value() },
		func() { second.selling = sum(m.sellingBits).Add(h).AddComplement(i).Value() },
		func() { second.group = sum(m.groupBits).Add(h).Add(c).AddComplement(n).Value() },
	)
	return m.unpair(m.If(inFirst, first.group.Above(first.selling), second.group.Above(second.selling)))
}

// unpair splits a number that holds a group price above a selling price.
func (m *market) unpair(pair circuit.Uint) prices {
	return prices{pair.Resize(m.sellingBits), pair.Field(m.sellingBits, m.sellingBits+m.groupBits)}
}

// inTurnByLevels is the basic mechanism. A selling price scores the best K that
// it allows, which is K(ps, ps).
func (m *market) inTurnByLevels() prices {
	first := m.slots(m.plan.Draws[0], m.possibleAtBest())
	first.b = m.capSelling(first.b)
	ps := m.pickInInterval(m.plan.Draws[0], first)

	second := m.slots(m.plan.Draws[1], m.possible(prices{ps, ps}))
	second.a = ps.Stretch(second.b.Lanes())
	return prices{ps, m.pickInInterval(m.plan.Draws[1], second)}
}

func (m *market) pickInInterval(draw ddsm.Draw, slots levels) circuit.Uint {
	width := slots.b.Width()
	sizes := m.count(slots.a, slots.b, width)
	picked := m.Pick(m.pickLevel(draw, sizes), slots.a.Above(sizes))
	size, a := picked.Resize(width), picked.Field(width, picked.Width())
	return m.Add(a, m.below(size, draw.Row), width)
}
