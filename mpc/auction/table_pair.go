package auction

import (
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// pairByTable is the paper's Algorithm 2: every pair weighs as its K, and the random
// number falls on one in the order of the grid. It picks a row by its whole weight,
// and then a price inside the row with what is left of the same number. So only that
// row of the table is worked out cell by cell.
func (m *market) pairByTable() prices {
	draw := m.plan.Draws[0]
	slots := m.slots(draw, m.possibleAtBest())
	rows, cols := int(m.plan.TopSelling), int(m.plan.TopGroup)

	var inRow, inColumn mpc.Bits // for each price, the slots that reach it
	var rowWeights circuit.Uint
	m.Parallel(
		func() { inRow, rowWeights = m.weighRows(draw, slots) },
		func() { inColumn = m.AtLeast(slots.b, between(1, cols)) },
	)
	running := m.NewSum(rows, draw.WeightBits).Add(rowWeights).Running()
	row, target := m.weighted(running, draw.Choice)

	var left, rungs circuit.Uint
	m.Parallel(
		func() { left = m.Sub(target, m.Pick(row, previous(running)), draw.WeightBits) },
		func() {
			// A pair's rung is the number of slots that it lies outside.
			inside := m.And(m.Pick(row, circuit.FromBit(inRow)).Planes().Tile(cols), inColumn)
			onGrid := circuit.Parities(mpc.Concat(row, mpc.Zeros(cols-rows)))
			rungs = m.If(onGrid, circuit.LeadingRows(m.Not(inside).Transpose(cols), cols), m.offLadder(draw))
		},
	)
	return prices{upTo(rows).Pick(row), m.priceByRung(draw, rungs, func(circuit.Uint) circuit.Uint { return left })}
}

// weighRows tells for every selling price which slots it lies in, and what its whole
// row weighs. Each of those slots adds its step to the b − ps + 1 pairs that it has
// in the row. Slots are nested, so they are all the slots from some first one on, and
// their steps add up to the first one's entry of the ladder.
func (m *market) weighRows(draw ddsm.Draw, slots levels) (inRow mpc.Bits, weights circuit.Uint) {
	rows, n, width := int(m.plan.TopSelling), len(draw.Ladder), draw.WeightBits
	var fromEach circuit.Uint // Σ step·b, over the slots from each one on
	m.Parallel(
		func() {
			var early, inTime mpc.Bits
			m.Parallel(
				func() { early = m.AtLeast(slots.a, between(2, rows+1)) },
				func() { inTime = m.AtLeast(slots.b, between(1, rows)) },
			)
			inRow = m.And(m.Not(early), inTime)
		},
		func() {
			steps := draw.Steps()
			slices.Reverse(steps)
			fromEach = m.NewSum(n, width).AddScaled(slots.b.Reverse(), circuit.BigNumbers(steps)).Running().Reverse()
		},
	)
	bySlot := inRow.Transpose(rows)
	first := circuit.FromPlanes(bySlot.Xor(mpc.Concat(mpc.Zeros(rows), bySlot.Slice(0, (n-1)*rows))), n)
	return inRow, m.inBatches(rows, n, func(from, to int) circuit.Uint {
		marks := first.Slice(from, to).Planes()
		upToEnds := m.PickEach(marks, fromEach)
		belowRow := m.NewSum(to-from, width).AddScaled(circuit.BigNumbers(draw.Ladder).PickEach(marks), circuit.Numbers(to-from, func(i int) uint64 { return uint64(from + i) }))
		return m.Sub(upToEnds, belowRow.Value(), width)
	})
}

// between lists the prices from first to last.
func between(first, last int) []uint64 {
	list := make([]uint64, last-first+1)
	for i := range list {
		list[i] = uint64(first + i)
	}
	return list
}
