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

// earlyBits is the size of all slots together up to which a point is drawn in every one.
const earlyBits = 1 << 13

// pointInLevel picks a slot by its step times its size, and gives the point that is drawn
// in it. Where rounds count, a point is drawn in every slot meanwhile, on the same coins.
func (m *market) pointInLevel(
	draw ddsm.Draw, slots circuit.Uint, sizes func() circuit.Uint, pointIn func(slots circuit.Uint) circuit.Uint,
) circuit.Uint {
	var picked mpc.Bits
	pick := func() {
		weights := m.NewSum(slots.Lanes(), draw.WeightBits).AddScaled(sizes(), circuit.BigNumbers(draw.Steps()))
		picked = weights.Draw(m.number(draw.Choice))
	}
	if m.Thrifty || slots.Planes().Len() > earlyBits {
		pick()
		return pointIn(m.Pick(picked, slots))
	}
	var points circuit.Uint
	m.Parallel(pick, func() { points = pointIn(slots) })
	return m.Pick(picked, points)
}

// count is how many prices there are from first to last.
func (m *market) count(first, last circuit.Uint, width int) circuit.Uint {
	return m.NewSum(last.Lanes(), width).Add(last).AddComplement(first).Add(m.Const(2)).Value()
}

func (m *market) capSelling(price circuit.Uint) circuit.Uint {
	return m.Min(price, m.Const(m.plan.TopSelling))
}

// trapezoids are levels that start at the selling price a. Each has h rows of n, n − 1, …
// pairs, so two copies of it fill a rectangle of h rows and w = 2n − h + 1 columns.
type trapezoids struct{ a, n, h, w circuit.Uint }

// measure works out the sides both with and without the cut at the highest selling price.
func (m *market) measure(l levels) trapezoids {
	top := m.plan.TopSelling
	minusA := func(width int) *circuit.Sum { return m.NewSum(l.a.Lanes(), width).AddComplement(l.a) }
	var isCut mpc.Bits
	var n, w, cutH, cutW circuit.Uint
	m.Parallel(
		func() { isCut = m.Less(m.Const(top), l.b) },
		func() { n = m.count(l.a, l.b, m.groupBits) },
		func() { w = minusA(m.groupBits + 1).Add(l.b).Add(m.Const(3)).Value() },
		func() { cutH = minusA(m.sellingBits).Add(m.Const(top + 2)).Value() },
		func() { cutW = minusA(m.groupBits + 1).Add(twice(l.b)).Add(m.Const(3 - top)).Value() },
	)
	sides := m.If(isCut, cutW.Above(cutH), w.Above(n.Resize(m.sellingBits)))
	t := trapezoids{a: l.a, n: n}
	t.h, t.w = cutAt(sides, m.sellingBits)
	return t
}

// cutAt undoes [circuit.Uint.Above], where the low number has the given width.
func cutAt(x circuit.Uint, width int) (low, high circuit.Uint) {
	return x.Resize(width), x.Field(width, x.Width())
}

// pairByLevels is the improved mechanism.
func (m *market) pairByLevels() prices {
	draw := m.plan.Draws[0]
	all := m.measure(m.slots(draw, m.possibleAtBest()))
	areas := func() circuit.Uint { return m.Mul(all.h, all.w) }
	pointIn := func(slots circuit.Uint) circuit.Uint {
		var t trapezoids
		t.a, slots = cutAt(slots, all.a.Width())
		t.n, slots = cutAt(slots, all.n.Width())
		t.h, t.w = cutAt(slots, all.h.Width())
		return m.pairIn(draw, t)
	}
	return m.unpair(m.pointInLevel(draw, all.w.Above(all.h).Above(all.n).Above(all.a), areas, pointIn))
}

// pairIn draws a point in each trapezoid, as a group price above a selling price.
func (m *market) pairIn(draw ddsm.Draw, t trapezoids) circuit.Uint {
	var i, c circuit.Uint
	m.Parallel(
		func() { i = m.below(t.h, draw.Row) },
		func() { c = m.below(t.w, draw.Column) },
	)

	// If c ≥ n − i, the point lies in the second copy, and stands for
	// (h − 1 − i, c − (n − i)). Either way ps = a + i and pg = ps + c.
	var inFirst mpc.Bits
	var first, second prices
	sum := func(width int, x circuit.Uint) *circuit.Sum { return m.NewSum(t.a.Lanes(), width).Add(x) }
	m.Parallel(
		func() { inFirst = sum(m.groupBits+3, c).Add(i).AddComplement(t.n).Add(m.Const(1)).Negative() },
		func() { first.selling = sum(m.sellingBits, t.a).Add(i).Value() },
		func() { first.group = sum(m.groupBits, t.a).Add(i).Add(c).Value() },
		func() { second.selling = sum(m.sellingBits, t.a).Add(t.h).AddComplement(i).Value() },
		func() { second.group = sum(m.groupBits, t.a).Add(t.h).Add(c).AddComplement(t.n).Value() },
	)
	return m.If(inFirst, first.group.Above(first.selling), second.group.Above(second.selling))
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
	pointIn := func(slots circuit.Uint) circuit.Uint {
		size, a := cutAt(slots, width)
		return m.Add(a, m.below(size, draw.Row), width)
	}
	return m.pointInLevel(draw, slots.a.Above(sizes), func() circuit.Uint { return sizes }, pointIn)
}
