package circuit

import (
	"slices"

	"auctioneer/mpc"
)

// AtLeast has a row for each public bound, which tells the lanes of x that reach it.
// It takes ⌈log₂ width⌉ rounds, and one to three ANDs for each lane and bound.
func (c *Circuit) AtLeast(x Uint, bounds []uint64) mpc.Bits {
	var byRound [][]*thresholds
	root := c.newThresholds(x, 0, x.width, within(x, bounds), &byRound)
	n := x.lanes
	for _, round := range byRound {
		lanes := 0
		for _, t := range round {
			lanes += t.products * n
		}
		products, at := c.multiply(lanes, func(equal, enough mpc.Draft, at int) {
			for _, t := range round {
				at = t.lay(equal, enough, at, n)
			}
		})
		for _, t := range round {
			at = t.finish(products, at, n)
		}
	}
	rows := mpc.NewDraft(len(bounds) * n)
	for i := range bounds {
		root.addRow(rows, i*n, i, n)
	}
	return rows.Bits()
}

// thresholds compares a field of x with some bounds up to 2^width. With the field cut
// into halves, it reaches a bound if high > the bound's high, or else the two are equal
// and low ≥ the bound's low. The halves of many bounds are alike, and are compared only once.
type thresholds struct {
	rowOf []int    // for each bound, as it was asked for
	rows  mpc.Bits // for each distinct bound, the lanes that reach it

	high, low *thresholds
	hasLow    []bool // for each distinct bound, whether its low half is above 0
	products  int    // how many are
	rounds    int
}

// newThresholds plans the comparison of bits from to from + width − 1, and lists it and
// its parts under the round in which they can be made.
func (c *Circuit) newThresholds(x Uint, from, width int, bounds []uint64, byRound *[][]*thresholds) *thresholds {
	if width == 1 {
		rowOf := Indices(len(bounds), func(i int) int { return int(bounds[i]) })
		return &thresholds{rowOf: rowOf, rows: mpc.Concat(c.Ones(x.lanes), x.Bit(from), mpc.Zeros(x.lanes))}
	}
	t, half := new(thresholds), width/2
	bounds, t.rowOf = distinct(bounds)
	t.hasLow = make([]bool, len(bounds))
	highs := make([]uint64, 0, 2*len(bounds))
	lows := make([]uint64, 0, len(bounds))
	for i, bound := range bounds {
		high, low := bound>>half, bound&(1<<half-1)
		highs = append(highs, high)
		if low != 0 {
			highs = append(highs, high+1)
			lows = append(lows, low)
			t.hasLow[i] = true
		}
	}
	t.high = c.newThresholds(x, from+half, width-half, highs, byRound)
	t.low = c.newThresholds(x, from, half, lows, byRound)
	t.products = len(lows)
	t.rounds = 1 + max(t.high.rounds, t.low.rounds)
	if len(*byRound) < t.rounds {
		*byRound = append(*byRound, nil)
	}
	(*byRound)[t.rounds-1] = append((*byRound)[t.rounds-1], t)
	return t
}

// addRow adds the n lanes that tell of the i-th bound to z.
func (t *thresholds) addRow(z mpc.Draft, at, i, n int) { z.Xor(at, t.rows, t.rowOf[i]*n, n) }

// lay lays out the operands from lane at on, and returns where they end.
func (t *thresholds) lay(equal, enough mpc.Draft, at, n int) int {
	low := 0
	for i, has := range t.hasLow {
		if has { // each earlier bound asked for one high half, and for another if it had a low half
			t.high.addRow(equal, at, i+low, n)
			t.high.addRow(equal, at, i+low+1, n)
			t.low.addRow(enough, at, low, n)
			at, low = at+n, low+1
		}
	}
	return at
}

// finish takes the products from lane at on, and returns where they end.
func (t *thresholds) finish(products mpc.Bits, at, n int) int {
	rows, low := mpc.NewDraft(len(t.hasLow)*n), 0
	for i, has := range t.hasLow {
		if has {
			rows.Xor(i*n, products, at, n)
			at, low = at+n, low+1
		}
		t.high.addRow(rows, i*n, i+low, n)
	}
	t.rows, t.high, t.low = rows.Bits(), nil, nil
	return at
}

// distinct lists each value once, and tells where in that list every value is.
func distinct(values []uint64) (once []uint64, places []int) {
	places = make([]int, len(values))
	if len(values) == 0 {
		return nil, places
	}
	// Halves of bounds are small, and are found faster in a table than by sorting.
	most := slices.Max(values)
	if most < 8*uint64(len(values)) {
		seen := make([]int32, most+1)
		once = make([]uint64, 0, min(len(values), len(seen)))
		for i, value := range values {
			if seen[value] == 0 {
				once = append(once, value)
				seen[value] = int32(len(once))
			}
			places[i] = int(seen[value] - 1)
		}
		return once, places
	}
	once = slices.Clone(values)
	slices.Sort(once)
	once = slices.Compact(once)
	for i, value := range values {
		places[i], _ = slices.BinarySearch(once, value)
	}
	return once, places
}
