package circuit

import (
	"math/big"
	"math/bits"

	"auctioneer/mpc"
)

// rankedLanes is the most lanes for which comparing every pair is worth the rounds
// that it saves. That holds between distant sites on any engine, and on one
// machine where gates are cheap.
const rankedLanes = 256

// Least is the n smallest lanes of x, in rising order.
func (c *Circuit) Least(x Uint, n int) Uint {
	if x.lanes > rankedLanes {
		return c.Sort(x, []int{x.lanes}).Slice(0, n)
	}
	// Plane k tells for every lane whether it belongs in place k.
	places := make([]*big.Int, x.lanes)
	for rank := range places {
		if places[rank] = new(big.Int); rank < n {
			places[rank].SetBit(places[rank], rank, 1)
		}
	}
	belongs := c.Lookup(c.ranks(x), places).planes.Transpose(n)
	return c.Where(belongs, x.Stretch(n)).xorRows(n)
}

// Greatest is the n largest lanes of x, in falling order.
func (c *Circuit) Greatest(x Uint, n int) Uint { return c.complement(c.Least(c.complement(x), n)) }

// ranks counts for every lane those that sort before it, ties by position. It
// takes one comparison of all pairs, and about log₂(lanes) rounds to add up.
func (c *Circuit) ranks(x Uint) Uint {
	n := x.lanes
	// Lane i meets lane i + d, around the circle, in row d − 1. Half the circle
	// covers every pair. The other lane wins a tie if the circle wraps between them.
	rows := n / 2
	twice := x.Join(x)
	others := x.move(rows*n, func(z *mpc.Builder, plane int) {
		for d := 1; d <= rows; d++ {
			z.AppendSlice(twice.planes, 2*plane+d, 2*plane+d+n)
		}
	})
	wraps := mpc.Public(rows*n, func(at int) bool { return at%n+at/n+1 >= n }).Share(c.one)
	own := x.Tile(rows)
	otherFirst := c.decide(verdict{own, own.Xor(others)}.above(verdict{FromBit(wraps), FromBit(wraps)}))

	// Every other distance is the same meeting, seen from the other lane.
	ownFirst, mirrored := c.Not(otherFirst), mpc.NewBuilder((n-1-rows)*n)
	for d := 1; d <= n-1-rows; d++ {
		mirrored.AppendSlice(ownFirst, d*n-d, d*n)
		mirrored.AppendSlice(ownFirst, (d-1)*n, d*n-d)
	}
	return c.NewSum(n, bits.Len(uint(n))).Add(FromBit(mpc.Concat(otherFirst, mirrored.Bits()))).Value()
}
