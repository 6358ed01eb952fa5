package circuit

import (
	"math/bits"
	"slices"

	"auctioneer/mpc"
)

// An Order is a secret order within every run of lanes, as the answer for every
// pair. Nothing is moved. Think of a run as a circle: row d − 1 has a bit for each
// lane, about the lane d places further round.
type Order struct {
	runs   []int
	lanes  int
	exists mpc.Bits // whether the run is long enough to have that other lane
	ahead  mpc.Bits // whether it comes first
}

// Orderable reports whether runs of these lengths are short and few enough for an Order.
func (c *Circuit) Orderable(runs []int) bool {
	lanes := 0
	for _, n := range runs {
		lanes += n
	}
	return lanes <= c.limits().orderedPairs/slices.Max(runs)
}

// Order puts every run in rising order, ties by position, in the rounds of one
// comparison.
func (c *Circuit) Order(x Uint, runs []int) Order { return c.order(x, runs, false) }

// Reverse is the opposite order. It is free.
func (o Order) Reverse() Order { return Order{o.runs, o.lanes, o.exists, o.ahead.Xor(o.exists)} }

// Places numbers the lanes of every run from 1 up, in about log₂ of its length in rounds.
func (c *Circuit) Places(o Order) Uint { return c.sumRows(o.ahead, o.lanes, 1) }

// sumRows adds up rows of bits, and 0 or 1 more.
func (c *Circuit) sumRows(rows mpc.Bits, lanes, more int) Uint {
	sum := c.NewSum(lanes, bits.Len(uint(rows.Len()/lanes+more))).Add(FromBit(rows))
	if more > 0 {
		sum.Add(c.Const(1))
	}
	return sum.Value()
}

// FromFirst marks, in every run, the first marked lane and all that come after it.
func (c *Circuit) FromFirst(o Order, marked mpc.Bits) mpc.Bits {
	rows := mpc.Concat(c.markedAhead(o, marked), marked)
	return c.Not(c.isZero(FromPlanes(rows, rows.Len()/o.lanes)))
}

// Largest is the largest lane of every run. The runs must be [Circuit.Orderable].
func (c *Circuit) Largest(x Uint, runs []int) Uint {
	behind := c.Order(x, runs).Reverse().ahead
	return Reduce(c.Where(c.isZero(FromPlanes(behind, behind.Len()/x.lanes)), x), runs, Uint.Xor)
}

// markedAhead is o.ahead for the marked lanes only, in one round.
func (c *Circuit) markedAhead(o Order, marked mpc.Bits) mpc.Bits {
	others, start := mpc.NewDraft(o.ahead.Len()), 0
	for _, n := range o.runs {
		for d := 1; d < n; d++ {
			rotate(others, (d-1)*o.lanes+start, marked, start, n, d)
		}
		start += n
	}
	return c.And(o.ahead, others.Bits())
}

// order compares by ripple, if asked to: with one AND a bit and not two, and a round a bit.
func (c *Circuit) order(x Uint, runs []int, ripple bool) Order {
	size := eachDistance(runs, func(_, _, _, _ int) {})
	// lay adds bit b of each comparison's own lane to own, and of both its lanes to differ.
	lay := func(own, differ mpc.Draft, to, b int) {
		eachDistance(runs, func(at, start, n, d int) {
			own.Xor(to+at, x.planes, b*x.lanes+start, n)
			rotate(differ, to+at, x.planes, b*x.lanes+start, n, d)
		})
		differ.Xor(to, own.Bits(), to, size)
	}
	// The other lane wins a tie if the circle wraps between the two.
	ones := c.Ones(x.lanes)
	otherFirst := mpc.NewDraft(size)
	eachDistance(runs, func(at, _, n, d int) { otherFirst.Xor(at+n-d, ones, 0, d) })
	if ripple {
		for b := range x.width {
			products, at := c.multiply(size, func(own, differ mpc.Draft, at int) {
				lay(own, differ, at, b)
				own.Xor(at, otherFirst.Bits(), 0, size)
			})
			otherFirst.Xor(0, products, at, size)
		}
		return c.mirror(otherFirst.Bits(), runs, ones)
	}
	v := newCarryChain(size, 1+x.width)
	v.value.Xor(0, otherFirst.Bits(), 0, size)
	for b := range x.width {
		lay(v.value, v.propagate, (1+b)*size, b)
	}
	v.propagate.Not(c.one)
	return c.mirror(c.decide(v), runs, ones)
}

// mirror fills an order from the comparisons: every further distance is the same
// comparison, seen from the other lane.
func (c *Circuit) mirror(otherFirst mpc.Bits, runs []int, ones mpc.Bits) Order {
	lanes, ownFirst := ones.Len(), c.Not(otherFirst)
	size := max(1, slices.Max(runs)-1) * lanes
	exists, ahead := mpc.NewDraft(size), mpc.NewDraft(size)
	eachDistance(runs, func(at, start, n, d int) {
		exists.Xor((d-1)*lanes+start, ones, 0, n)
		ahead.Xor((d-1)*lanes+start, otherFirst, at, n)
		back := n - d
		if back != d {
			exists.Xor((back-1)*lanes+start, ones, 0, n)
			rotate(ahead, (back-1)*lanes+start, ownFirst, at, n, back)
		}
	})
	return Order{runs, lanes, exists.Bits(), ahead.Bits()}
}

// eachDistance visits every run at each distance d up to half its length n, which covers
// every pair. Each visit has n comparisons, numbered from at. It returns how many there are.
func eachDistance(runs []int, visit func(at, start, n, d int)) (at int) {
	start := 0
	for _, n := range runs {
		for d := 1; d <= n/2; d++ {
			visit(at, start, n, d)
			at += n
		}
		start += n
	}
	return at
}

// rotate adds n lanes of x to z, each from d places further round their circle.
func rotate(z mpc.Draft, at int, x mpc.Bits, from, n, d int) {
	z.Xor(at, x, from+d, n-d)
	z.Xor(at+n-d, x, from, d)
}
