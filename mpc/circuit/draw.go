package circuit

import "auctioneer/mpc"

// Below is ⌊R·n / 2^s⌋, where R is a number of s coins: a number below n.
func (c *Circuit) Below(n, coins Uint) Uint {
	width := coins.width + n.width
	product := c.NewSum(max(n.lanes, coins.lanes), width).addPartials(coins, n, c.And)
	x, y, done := product.twoTerms()
	done = min(done, coins.width)
	return c.addFrom(coins.width-done, x.Field(done, width), y.Field(done, width), width-done)
}

// Draw picks an item of each list by its weight. It is [Sum.Locate] for the number
// [Circuit.Below] the total, in fewer rounds: the total and the number keep their
// carries, so the comparison with the running totals is the only carry chain.
func (s *Sum) Draw(coins Uint) mpc.Bits {
	b := Batch{s.c, s.lists}
	weights := s.carrySave()
	items := b.Items(weights.x)
	var product, running carrySave
	b.Parallel(
		func() { product = b.timesTotal(coins, weights) },
		func() { running = b.brentKungTotals(weights.resize(s.width + 1)) },
	)

	// The number is x + y in the product's high parts, plus the carry out of its low parts.
	// A running total is above it unless total − number − 1 is negative. That difference is
	// total + ¬x + ¬y + ¬carry. No sum here has dropped a carry, since all fit their widths.
	high := func(x Uint) Uint { return x.Field(coins.width, x.width).Tile(items) }
	var noCarry, negative, propagates mpc.Bits
	b.Parallel(func() {
		low := product.resize(coins.width)
		noCarry = b.Not(b.decide(carries(low.x, low.y, 1))).Tile(items)
	}, func() {
		sum := b.NewSum(items, s.width+1).Add(running.x).Add(running.y)
		sum.AddComplement(high(product.x)).AddComplement(high(product.y))
		negative, propagates = b.signBeforeCarry(sum.carrySave())
	})
	return b.First(b.Not(negative.Xor(b.And(propagates, noCarry))))
}

// signBeforeCarry is the highest bit of v, and whether adding 1 would flip it.
func (c *Circuit) signBeforeCarry(v carrySave) (sign, flips mpc.Bits) {
	top := v.x.width - 1
	chain := carries(v.x.Resize(top), v.y.Resize(top), 1)
	chain.propagate.Xor(0, c.Ones(chain.lanes), 0, chain.lanes) // for a carry of 0, which a 1 may replace
	for span := 1; span < chain.width; span *= 2 {
		c.merge(chain, 0, towards(top, span))
	}
	carry := FromPlanes(chain.value.Bits(), chain.width).Bit(top)
	flips = FromPlanes(chain.propagate.Bits(), chain.width).Bit(top)
	return v.x.Bit(top).Xor(v.y.Bit(top)).Xor(carry), flips
}

// timesTotal multiplies x by the total of each list.
func (b Batch) timesTotal(x Uint, v carrySave) carrySave {
	width := v.x.width
	total := b.NewSum(1, width).Add(v.x).Add(v.y)
	product := b.NewSum(1, x.width+width)
	if b.Thrifty {
		return product.addPartials(x, total.Value(), b.And).carrySave()
	}
	parts := total.carrySave()
	b.Parallel(
		func() { product.addPartials(x, parts.x, b.And) },
		func() { product.addPartials(x, parts.y, b.And) },
	)
	return product.carrySave()
}
