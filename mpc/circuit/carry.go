package circuit

import (
	"math/bits"

	"auctioneer/mpc"
)

// A carryChain sums up runs of neighbouring bit positions, each in the plane of its
// highest position. A run that propagates defers to the run below; any other gives its
// value. A comparison propagates where the operands agree, and a carry where they
// differ. The lowest run never propagates.
type carryChain struct {
	value, propagate mpc.Draft
	lanes, width     int
}

func newCarryChain(lanes, width int) carryChain {
	return carryChain{mpc.NewDraft(lanes * width), mpc.NewDraft(lanes * width), lanes, width}
}

// carries lays out the carries of x + y, above the given number of positions that
// carry nothing.
func carries(x, y Uint, below int) carryChain {
	x, y = align(x, y)
	v := newCarryChain(x.lanes, below+x.width)
	at := below * x.lanes
	n := x.planes.Len()
	v.value.Xor(at, x.planes, 0, n)
	v.propagate.Xor(at, x.planes, 0, n)
	v.propagate.Xor(at, y.planes, 0, n)
	return v
}

// merge has runs take in those just below them, in one round. Below names the plane
// of the run that each plane takes in, or is negative for none. The planes under
// final then reach the lowest position, so whether they propagate is not worked out.
func (c *Circuit) merge(v carryChain, final int, below func(plane int) int) {
	n, size := v.lanes, 0
	for plane := range v.width {
		if below(plane) >= 0 {
			size += n
			if plane >= final {
				size += n
			}
		}
	}
	products, at := c.multiply(size, func(x, y mpc.Draft, at int) {
		for plane := range v.width {
			high, low := plane*n, below(plane)*n
			if low < 0 {
				continue
			}
			x.Xor(at, v.propagate.Bits(), high, n)
			y.Xor(at, v.value.Bits(), high, n)
			y.Xor(at, v.value.Bits(), low, n)
			at += n
			if plane >= final {
				x.Xor(at, v.propagate.Bits(), high, n)
				y.Xor(at, v.propagate.Bits(), low, n)
				v.propagate.Xor(high, x.Bits(), at, n) // clears the plane, which no other takes in
				at += n
			}
		}
	})
	for plane := range v.width {
		if below(plane) < 0 {
			continue
		}
		v.value.Xor(plane*n, products, at, n)
		at += n
		if plane >= final {
			v.propagate.Xor(plane*n, products, at, n)
			at += n
		}
	}
}

// sklansky is the plane that another takes in, when prefixes within blocks of span
// positions become prefixes within blocks of twice that.
func sklansky(plane, span int) int {
	if plane&span == 0 {
		return -1
	}
	return plane&^(span-1) - 1
}

// decide is the value of all positions together: log₂ rounds and two ANDs a position,
// or a ripple.
func (c *Circuit) decide(v carryChain) mpc.Bits {
	if v.lanes >= c.limits().rippleCompare {
		c.ripple(v)
	} else {
		c.mergeUpwards(v)
	}
	return v.value.Bits().Slice((v.width-1)*v.lanes, v.width*v.lanes)
}

// mergeUpwards merges runs in pairs until one is left, in the highest plane.
func (c *Circuit) mergeUpwards(v carryChain) { c.lookAhead(v, v.width-1) }

// brentKung decides every prefix of the positions, in 2·log₂ rounds.
func (c *Circuit) brentKung(v carryChain) {
	c.mergeUpwards(v)
	for span := 1 << bits.Len(uint(v.width)) / 4; span > 0; span /= 2 {
		c.merge(v, v.width, func(plane int) int {
			if (plane+1)&(2*span-1) != span || plane < span || plane == v.width-1 {
				return -1
			}
			return plane - span
		})
	}
}

// lookAhead decides the prefixes that end at position from or above, in log₂ rounds.
func (c *Circuit) lookAhead(v carryChain, from int) {
	for span := 1; span < v.width; span *= 2 {
		c.merge(v, 2*span, towards(from, span))
	}
}

// towards is [sklansky] for the planes from the given one up, and for those that they will take in.
func towards(from, span int) func(plane int) int {
	return func(plane int) int {
		endsBlock := (plane+1)&(2*span-1) == 0
		if plane < from && !endsBlock {
			return -1
		}
		return sklansky(plane, span)
	}
}

// ripple decides every prefix of the positions, one a round.
func (c *Circuit) ripple(v carryChain) {
	n := v.lanes
	for high := n; high < v.width*n; high += n {
		products, at := c.multiply(n, func(x, y mpc.Draft, at int) {
			x.Xor(at, v.propagate.Bits(), high, n)
			y.Xor(at, v.value.Bits(), high, n)
			y.Xor(at, v.value.Bits(), high-n, n)
		})
		v.value.Xor(high, products, at, n)
	}
}
