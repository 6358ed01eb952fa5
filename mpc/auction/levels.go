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
func (b *book) slots(draw ddsm.Draw, possible mpc.Bits) levels {
	one, top := b.Const(1), b.Const(b.plan.TopGroup)
	// A possible level has q ≤ g, so its q is a selling price.
	ends := b.g.Xor(top).Above(b.q.Resize(b.sellingBits).Xor(one))
	skipped := circuit.Leading(circuit.FromBit(b.Not(possible)).Reverse().Planes())
	ends = b.Window(ends.Reverse(), skipped, len(draw.Ladder)-1).Slice(0, len(draw.Ladder))
	return levels{ends.Resize(b.sellingBits).Xor(one), ends.Field(b.sellingBits, ends.Width()).Xor(top)}
}

// pickLevel marks a slot, picked by its step times its size.
func (b *book) pickLevel(draw ddsm.Draw, sizes circuit.Uint) mpc.Bits {
	weights := b.NewSum(sizes.Lanes(), draw.WeightBits).AddScaled(sizes, circuit.BigNumbers(draw.Steps()))
	return weights.Locate(b.uniform(draw.Choice))
}

// count is how many prices there are from first to last.
func (b *book) count(first, last circuit.Uint, width int) circuit.Uint {
	return b.NewSum(last.Lanes(), width).Add(last).AddComplement(first).Add(b.Const(2)).Value()
}

func (b *book) capSelling(price circuit.Uint) circuit.Uint {
	return b.Min(price, b.Const(b.plan.TopSelling))
}

// trapezoids measures levels. Each has h rows of n, n − 1, … pairs, so two
// copies of it fill a rectangle of h rows and w = 2n − h + 1 columns.
func (b *book) trapezoids(l levels) (n, h, w circuit.Uint) {
	var last circuit.Uint
	b.Parallel(
		func() { n = b.count(l.a, l.b, b.groupBits) },
		func() { last = b.capSelling(l.b) },
	)
	b.Parallel(
		func() { h = b.count(l.a, last, b.sellingBits) },
		func() { // n + 1 − h is b − last + 1
			w = b.NewSum(n.Lanes(), b.groupBits+1).Add(n).Add(l.b).AddComplement(last).Add(b.Const(2)).Value()
		},
	)
	return n, h, w
}

// pairByLevels is the improved mechanism.
func (b *book) pairByLevels() prices {
	draw := b.plan.Draws[0]
	slots := b.slots(draw, b.possibleAtBest())
	n, h, w := b.trapezoids(slots)
	slot := b.pickLevel(draw, b.Mul(h, w))

	var a, i, c circuit.Uint
	b.Parallel(
		func() { a = b.Pick(slot, slots.a) },
		func() { n = b.Pick(slot, n) },
		func() { h = b.Pick(slot, h); i = b.below(h, draw.Row) },
		func() { c = b.below(b.Pick(slot, w), draw.Column) },
	)

	// If c ≥ n − i, the point lies in the second copy, and stands for
	// (h − 1 − i, c − (n − i)). Either way ps = a + i and pg = ps + c.
	var inFirst mpc.Bits
	var first, second prices
	sum := func(width int) *circuit.Sum { return b.NewSum(1, width).Add(a) }
	b.Parallel(
		func() { inFirst = b.Less(b.Add(c, i, b.groupBits+2), n) },
		func() { first.selling = sum(b.sellingBits).Add(i).Value() },
		func() { first.group = sum(b.groupBits).Add(i).Add(c).Value() },
		func() { second.selling = sum(b.sellingBits).Add(h).AddComplement(i).Value() },
		func() { second.group = sum(b.groupBits).Add(h).Add(c).AddComplement(n).Value() },
	)
	return b.unpair(b.If(inFirst, first.group.Above(first.selling), second.group.Above(second.selling)))
}

// unpair splits a number that holds a group price above a selling price.
func (b *book) unpair(pair circuit.Uint) prices {
	return prices{pair.Resize(b.sellingBits), pair.Field(b.sellingBits, b.sellingBits+b.groupBits)}
}

// inTurnByLevels is the basic mechanism. A selling price scores the best K that
// it allows, which is K(ps, ps).
func (b *book) inTurnByLevels() prices {
	first := b.slots(b.plan.Draws[0], b.possibleAtBest())
	first.b = b.capSelling(first.b)
	ps := b.pickInInterval(b.plan.Draws[0], first)

	second := b.slots(b.plan.Draws[1], b.possible(prices{ps, ps}))
	second.a = ps.Stretch(second.b.Lanes())
	return prices{ps, b.pickInInterval(b.plan.Draws[1], second)}
}

func (b *book) pickInInterval(draw ddsm.Draw, slots levels) circuit.Uint {
	width := slots.b.Width()
	sizes := b.count(slots.a, slots.b, width)
	picked := b.Pick(b.pickLevel(draw, sizes), slots.a.Above(sizes))
	size, a := picked.Resize(width), picked.Field(width, picked.Width())
	return b.Add(a, b.below(size, draw.Row), width)
}
