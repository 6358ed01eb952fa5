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
	bounds = within(x, bounds)
	columns := distinct(bounds)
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
	return total.Gather(Indices(len(bounds), func(i int) int {
		column, _ := slices.BinarySearch(columns, bounds[i])
		return column
	}))
}

// AtLeast has a row for each public bound, which tells the lanes of x that reach it.
// It takes ⌈log₂ width⌉ rounds, and one to three ANDs for each lane and bound.
func (c *Circuit) AtLeast(x Uint, bounds []uint64) mpc.Bits {
	bounds = within(x, bounds)
	reached, rows := c.reaches(x, distinct(bounds)), mpc.NewBuilder(len(bounds)*x.lanes)
	for _, bound := range bounds {
		rows.Append(reached[bound])
	}
	return rows.Bits()
}

// within lowers bounds to 2^width, since no lane of x reaches that either.
func within(x Uint, bounds []uint64) []uint64 {
	bounds = slices.Clone(bounds)
	for i := range bounds {
		bounds[i] = min(bounds[i], 1<<x.width)
	}
	return bounds
}

// reaches is x ≥ bound for each of some distinct bounds up to 2^width. With x cut
// into halves, that is high > bound's high, or else the two equal and low ≥
// bound's low. The halves of many bounds are alike, and are compared only once.
func (c *Circuit) reaches(x Uint, bounds []uint64) map[uint64]mpc.Bits {
	reached := map[uint64]mpc.Bits{0: c.Ones(x.lanes), 1 << x.width: mpc.Zeros(x.lanes)}
	if x.width == 1 {
		reached[1] = x.planes
		return reached
	}
	half := x.width / 2
	cut := func(bound uint64) (high, low uint64) { return bound >> half, bound & (1<<half - 1) }
	var highs, lows, open []uint64
	for _, bound := range bounds {
		high, low := cut(bound)
		if highs = append(highs, high); low != 0 {
			highs, lows, open = append(highs, high+1), append(lows, low), append(open, bound)
		}
	}
	var byHigh, byLow map[uint64]mpc.Bits
	c.Parallel(
		func() { byHigh = c.reaches(x.Field(half, x.width), distinct(highs)) },
		func() { byLow = c.reaches(x.Resize(half), distinct(lows)) },
	)

	equal, enough := mpc.NewBuilder(len(open)*x.lanes), mpc.NewBuilder(len(open)*x.lanes)
	for _, bound := range bounds {
		high, low := cut(bound)
		if reached[bound] = byHigh[high]; low != 0 {
			equal.Append(byHigh[high].Xor(byHigh[high+1]))
			enough.Append(byLow[low])
		}
	}
	both := c.And(equal.Bits(), enough.Bits())
	for i, bound := range open {
		high, _ := cut(bound)
		reached[bound] = byHigh[high+1].Xor(both.Slice(i*x.lanes, (i+1)*x.lanes))
	}
	return reached
}

func distinct(values []uint64) []uint64 { return slices.Compact(slices.Sorted(slices.Values(values))) }
