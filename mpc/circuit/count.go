package circuit

import (
	"math/bits"
	"slices"

	"auctioneer/mpc"
)

// countedLanes bounds the comparisons that a count holds at a time.
const countedLanes = 1 << 25

// CountAtLeast counts, for each public bound, the lanes of x that reach it. It
// takes ⌈log₂ width⌉ rounds to compare and about log₂(lanes) to add up, and two
// to four ANDs for each lane and each bound within the width of x.
func (c *Circuit) CountAtLeast(x Uint, bounds []uint64) Uint {
	return c.count(x, bounds, func(reached mpc.Bits) mpc.Bits { return reached })
}

// CountAtMost counts, for each public bound, the lanes of x that do not pass it,
// at the cost of CountAtLeast.
func (c *Circuit) CountAtMost(x Uint, bounds []uint64) Uint {
	above := make([]uint64, len(bounds))
	for i, bound := range bounds {
		above[i] = bound + 1
	}
	return c.count(x, above, c.Not)
}

func (c *Circuit) count(x Uint, bounds []uint64, counts func(reached mpc.Bits) mpc.Bits) Uint {
	columns, columnOf := distinct(within(x, bounds))
	n, step := len(columns), max(64, countedLanes/len(columns))
	total := FromBit(mpc.Zeros(n))
	for from := 0; from < x.lanes; from += step {
		reached := c.AtLeast(x.Slice(from, min(from+step, x.lanes)), columns)
		sum := c.NewSum(n, bits.Len(uint(x.lanes))).Add(FromBit(counts(reached).Transpose(n)))
		if from > 0 {
			sum.Add(total)
		}
		total = sum.Value()
	}
	return total.Gather(columnOf)
}

// within lowers bounds to 2^width, since no lane of x reaches that either.
func within(x Uint, bounds []uint64) []uint64 {
	bounds = slices.Clone(bounds)
	for i := range bounds {
		bounds[i] = min(bounds[i], 1<<x.width)
	}
	return bounds
}
