package circuit

import "auctioneer/mpc"

// lessOrTied is x < y where they differ, and anything where they are equal. It
// takes ⌈log₂ width⌉ rounds.
func (c *Circuit) lessOrTied(x, y Uint) mpc.Bits { return c.decide(c.comparison(x, y, 0)) }

// Less is x < y. It takes ⌈log₂(width + 1)⌉ rounds and two ANDs a bit.
func (c *Circuit) Less(x, y Uint) mpc.Bits { return c.decide(c.comparison(x, y, 1)) }

// comparison lays out x < y, above the given number of positions that say no.
func (c *Circuit) comparison(x, y Uint, below int) carryChain {
	v := carries(y, x, below)
	v.propagate.Not(c.one)
	return v
}

// AtMost is x ≤ y, at the cost of Less.
func (c *Circuit) AtMost(x, y Uint) mpc.Bits { return c.Not(c.Less(y, x)) }

// Where is x in the lanes whose condition is 1, and 0 in the others: one round.
func (c *Circuit) Where(condition mpc.Bits, x Uint) Uint {
	x = x.spread(condition.Len())
	condition = FromBit(condition).spread(x.lanes).planes
	n := x.planes.Len()
	products, at := c.multiply(n, func(mask, planes mpc.Draft, at int) {
		for b := range x.width {
			mask.Xor(at+b*x.lanes, condition, 0, x.lanes)
		}
		planes.Xor(at, x.planes, 0, n)
	})
	return Uint{products.Slice(at, at+n), x.lanes, x.width}
}

// If is then in the lanes whose condition is 1, and otherwise in the rest.
func (c *Circuit) If(condition mpc.Bits, then, otherwise Uint) Uint {
	return c.Where(condition, then.Xor(otherwise)).Xor(otherwise)
}

// Min is the smaller operand, in one round more than a comparison.
func (c *Circuit) Min(x, y Uint) Uint {
	return c.If(c.lessOrTied(x, y), x, y).Resize(min(x.width, y.width))
}

// Max is the larger operand, in one round more than a comparison.
func (c *Circuit) Max(x, y Uint) Uint { return c.If(c.lessOrTied(x, y), y, x) }

// Clamp is the number from 1 to most that is nearest to x.
func (c *Circuit) Clamp(x Uint, most uint64) Uint {
	var capped Uint
	var zero mpc.Bits
	c.Parallel(
		func() { capped = c.Min(x, c.Const(most)) },
		func() { zero = c.isZero(x) },
	)
	return capped.Xor(FromBit(zero))
}

// isZero is x = 0.
func (c *Circuit) isZero(x Uint) mpc.Bits {
	for x = c.complement(x); x.width > 1; {
		half := x.width / 2
		both := c.And(x.Field(0, half).planes, x.Field(half, 2*half).planes)
		x = x.Field(2*half, x.width).Above(Uint{both, x.lanes, half})
	}
	return x.planes
}

// complement is 2^width − 1 − x.
func (c *Circuit) complement(x Uint) Uint { return Uint{c.Not(x.planes), x.lanes, x.width} }
