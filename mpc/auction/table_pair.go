package auction

import (
	"math/big"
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

	inRow, rowWeights := m.weighRows(draw, slots)
	running := m.NewSum(rows, draw.WeightBits).Add(rowWeights).Running()
	row, target := m.weighted(running, draw.Choice)

	var left, rungs circuit.Uint
	m.Parallel(
		func() { left = m.Sub(target, m.Pick(row, m.Alone().Previous(running)), draw.WeightBits) },
		func() {
			// A pair's rung is the number of slots that it lies outside.
			ends := m.Where(m.Pick(row, circuit.FromBit(inRow)).Planes(), slots.b)
			inside := m.AtLeast(ends, between(1, cols))
			onGrid := circuit.Parities(mpc.Concat(row, mpc.Zeros(cols-rows)))
			rungs = m.If(onGrid, circuit.LeadingRows(m.Not(inside).Transpose(cols), cols), offLadder(m.Circuit, draw))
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
	negated := make([]*big.Int, n) // the ladder, modulo 2^width
	for j, entry := range draw.Ladder {
		negated[j] = new(big.Int).Lsh(big.NewInt(1), uint(width))
		negated[j].Sub(negated[j], entry)
	}
	return inRow, m.inBatches(rows, n, func(from, to int) circuit.Uint {
		marks := first.Slice(from, to)
		belowRow := circuit.Numbers(to-from, func(i int) uint64 { return uint64(from + i) })
		sum := m.NewSum(to-from, width).AddScaled(circuit.BigNumbers(negated).PickEach(marks.Planes()), belowRow)
		return sum.Add(m.pickFalling(draw, marks, fromEach)).Value()
	})
}

// pickFalling is the lane of fromEach that each lane of marks has a 1 for. Lane j is at
// most Ladder[j] times the highest price, so the later ones take fewer bits and gates.
func (m *market) pickFalling(draw ddsm.Draw, marks, fromEach circuit.Uint) circuit.Uint {
	n := len(draw.Ladder)
	step := max(8, n/8)
	parts, picks := make([]circuit.Uint, (n+step-1)/step), []func(){}
	for i := range parts {
		from, to := i*step, min((i+1)*step, n)
		lanes := fromEach.Slice(from, to).Resize(draw.Ladder[from].BitLen() + m.groupBits)
		picks = append(picks, func() { parts[i] = m.PickEach(marks.Field(from, to).Planes(), lanes) })
	}
	m.Parallel(picks...)
	for _, part := range parts[1:] {
		parts[0] = parts[0].Xor(part)
	}
	return parts[0]
}

// between lists the prices from first to last.
func between(first, last int) []uint64 {
	list := make([]uint64, last-first+1)
	for i := range list {
		list[i] = uint64(first + i)
	}
	return list
}
