package circuit

import (
	"math/bits"
	"slices"

	"auctioneer/mpc"
)

// Falling orders every run from the highest priority down, ties by position. It is
// meant to run beside longer work, and takes a round for each bit of a priority.
func (c *Circuit) Falling(priorities Uint, runs []int) Order {
	return c.order(c.complement(priorities), runs, true)
}

// FirstInRuns is [Circuit.Top] in every run of an order. Each lane of k holds the number for that lane's run.
func (c *Circuit) FirstInRuns(o Order, eligible mpc.Bits, k Uint) mpc.Bits {
	ahead := c.NewSum(o.lanes, bits.Len(uint(slices.Max(o.runs)))).Add(FromBit(c.markedAhead(o, eligible)))
	return c.And(eligible, c.Less(ahead.Value(), k))
}
