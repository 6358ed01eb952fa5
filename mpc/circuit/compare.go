package circuit

import "auctioneer/mpc"

// A verdict sums up runs of neighbouring bit positions, one run to a plane. A
// run that is settled gives its value; one that is not defers to the run below.
// A comparison is settled by a position where the operands differ, and a carry
// by one where they agree. The lowest run is always settled.
type verdict struct{ value, settled Uint }

func (v verdict) runs(count int, run func(i int) int) verdict {
	return verdict{v.value.bits(count, run), v.settled.bits(count, run)}
}

func (v verdict) above(low verdict) verdict {
	return verdict{v.value.Above(low.value), v.settled.Above(low.settled)}
}

// merge joins runs to those just below them, in one round. For the first final
// ones, which then reach the lowest position, settled comes out meaningless.
func (c *Circuit) merge(high, low verdict, final int) verdict {
	lanes, count := high.value.lanes, high.value.width
	size, skipped := count*lanes, final*lanes
	products := c.And(
		mpc.Concat(high.settled.planes, high.settled.planes.Slice(skipped, size)),
		mpc.Concat(high.value.planes.Xor(low.value.planes), low.settled.planes.Slice(skipped, size)),
	)
	both := mpc.Concat(mpc.Zeros(skipped), products.Slice(size, products.Len()))
	return verdict{
		value:   Uint{low.value.planes.Xor(products.Slice(0, size)), lanes, count},
		settled: Uint{high.settled.planes.Xor(low.settled.planes).Xor(both), lanes, count},
	}
}

// decide is the value of the highest settled run: log₂ rounds, two ANDs a run.
func (c *Circuit) decide(v verdict) mpc.Bits {
	for count := v.value.width; count > 1; count = v.value.width {
		high := v.runs(count/2, func(i int) int { return 2*i + 1 })
		low := v.runs(count/2, func(i int) int { return 2 * i })
		merged := c.merge(high, low, 1)
		if count%2 == 1 {
			merged = v.runs(1, func(int) int { return count - 1 }).above(merged)
		}
		v = merged
	}
	return v.value.planes
}

// roughlyLess is x < y where they differ, and anything where they are equal. It
// takes ⌈log₂ width⌉ rounds.
func (c *Circuit) roughlyLess(x, y Uint) mpc.Bits {
	x, y = align(x, y)
	return c.decide(verdict{y, x.Xor(y)})
}

// Less is x < y. It takes ⌈log₂(width + 1)⌉ rounds and two ANDs a bit.
func (c *Circuit) Less(x, y Uint) mpc.Bits {
	x, y = align(x, y)
	tie := FromBit(mpc.Zeros(x.lanes))
	return c.decide(verdict{y, x.Xor(y)}.above(verdict{tie, tie}))
}

// AtMost is x ≤ y, at the cost of Less.
func (c *Circuit) AtMost(x, y Uint) mpc.Bits { return c.Not(c.Less(y, x)) }

// Where is x in the lanes whose condition is 1, and 0 in the others: one round.
func (c *Circuit) Where(condition mpc.Bits, x Uint) Uint {
	x = x.spread(condition.Len())
	mask := FromBit(condition).spread(x.lanes).planes.Tile(x.width)
	return Uint{c.And(mask, x.planes), x.lanes, x.width}
}

// If is then in the lanes whose condition is 1, and otherwise in the rest.
func (c *Circuit) If(condition mpc.Bits, then, otherwise Uint) Uint {
	return c.Where(condition, then.Xor(otherwise)).Xor(otherwise)
}

// Min is the smaller operand, in one round more than a comparison.
func (c *Circuit) Min(x, y Uint) Uint {
	return c.If(c.roughlyLess(x, y), x, y).Resize(min(x.width, y.width))
}

// Max is the larger operand, in one round more than a comparison.
func (c *Circuit) Max(x, y Uint) Uint { return c.If(c.roughlyLess(x, y), y, x) }

// Clamp is the number from 1 to most that is nearest to x.
func (c *Circuit) Clamp(x Uint, most uint64) Uint {
	var capped Uint
	var zero mpc.Bits
	c.Parallel(
		func() { capped = c.Min(x, c.Const(most)) },
		func() { zero = c.none(x) },
	)
	return capped.Xor(FromBit(zero))
}

// none is x = 0.
func (c *Circuit) none(x Uint) mpc.Bits {
	for x = c.complement(x); x.width > 1; {
		half := x.width / 2
		both := c.And(x.Field(0, half).planes, x.Field(half, 2*half).planes)
		x = x.Field(2*half, x.width).Above(Uint{both, x.lanes, half})
	}
	return x.planes
}

// complement is 2^width − 1 − x.
func (c *Circuit) complement(x Uint) Uint { return Uint{c.Not(x.planes), x.lanes, x.width} }
