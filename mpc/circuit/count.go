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
	return c.Alone().CountAtLeast(x, bounds)
}

// CountAtMost counts, for each public bound, the lanes of x that do not pass it,
// at the cost of CountAtLeast.
func (c *Circuit) CountAtMost(x Uint, bounds []uint64) Uint { return c.Alone().CountAtMost(x, bounds) }

// CountAtLeast is [Circuit.CountAtLeast] for each list.
func (b Batch) CountAtLeast(x Uint, bounds []uint64) Uint {
	return b.count(x, bounds, func(reached mpc.Bits) mpc.Bits { return reached })
}

// CountAtMost is [Circuit.CountAtMost] for each list.
func (b Batch) CountAtMost(x Uint, bounds []uint64) Uint {
	above := make([]uint64, len(bounds))
	for i, bound := range bounds {
		above[i] = bound + 1
	}
	return b.count(x, above, b.Not)
}

func (b Batch) count(x Uint, bounds []uint64, counts func(reached mpc.Bits) mpc.Bits) Uint {
	columns, columnOf := distinct(within(x, bounds))
	items := b.Items(x)
	step := max(64, countedLanes/(len(columns)*b.Size))
	total := FromBit(mpc.Zeros(len(columns) * b.Size))
	for from := 0; from < items; from += step {
		reached := b.AtLeast(b.Slice(x, from, min(from+step, items)), columns)
		sum := b.NewSum(len(columns), bits.Len(uint(items)))
		sum.Add(b.Transpose(FromBit(counts(reached)), len(columns)))
		if from > 0 {
			sum.Add(total)
		}
		total = sum.Value()
	}
	return b.Gather(total, columnOf)
}

// within lowers bounds to 2^width, since no lane of x reaches that either.
func within(x Uint, bounds []uint64) []uint64 {
	bounds = slices.Clone(bounds)
	for i := range bounds {
		bounds[i] = min(bounds[i], 1<<x.width)
	}
	return bounds
}
