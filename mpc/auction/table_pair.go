package auction

import (
	"math/big"
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// pairByTable is the paper's Algorithm 2: every pair weighs as its K, and the random
// number falls on one in the order of the grid. It picks a row by its whole weight,
// and then a price inside the row with what is left of the same number. So only that
// row of the table is worked out cell by cell.
func (b *book) pairByTable() prices {
	draw := b.plan.Draws[0]
	slots := b.slots(draw, b.possibleAtBest())
	rows, cols := int(b.plan.TopSelling), int(b.plan.TopGroup)

	var inRow, inColumn mpc.Bits // for each price, the slots that reach it
	var rowWeights circuit.Uint
	b.Parallel(
		func() { inRow, rowWeights = b.weighRows(draw, slots) },
		func() { inColumn = b.AtLeast(slots.b, between(1, cols)) },
	)
	running := b.NewSum(rows, draw.WeightBits).Add(rowWeights).Running()
	row, target := b.weighted(running, draw.Choice)

	var left, rungs circuit.Uint
	b.Parallel(
		func() { left = b.Sub(target, b.Pick(row, previous(running)), draw.WeightBits) },
		func() {
			// A pair's rung is the number of slots that it lies outside.
			inside := b.And(b.Pick(row, circuit.FromBit(inRow)).Planes().Tile(cols), inColumn)
			onGrid := circuit.Parities(mpc.Concat(row, mpc.Zeros(cols-rows)))
			rungs = b.If(onGrid, circuit.LeadingRows(b.Not(inside).Transpose(cols), cols), b.offLadder(draw))
		},
	)
	return prices{upTo(rows).Pick(row), b.priceByRung(draw, rungs, func(circuit.Uint) circuit.Uint { return left })}
}

// weighRows tells for every selling price which slots it lies in, and what its whole
// row weighs. Each of those slots adds its step to the b − ps + 1 pairs that it has
// in the row. Slots are nested, so they are all the slots from some first one on, and
// their steps add up to the first one's entry of the ladder.
func (b *book) weighRows(draw ddsm.Draw, slots levels) (inRow mpc.Bits, weights circuit.Uint) {
	rows, n, width := int(b.plan.TopSelling), len(draw.Ladder), draw.WeightBits
	var fromEach circuit.Uint // Σ step·b, over the slots from each one on
	b.Parallel(
		func() {
			var early, inTime mpc.Bits
			b.Parallel(
				func() { early = b.AtLeast(slots.a, between(2, rows+1)) },
				func() { inTime = b.AtLeast(slots.b, between(1, rows)) },
			)
			inRow = b.And(b.Not(early), inTime)
		},
		func() {
			steps := draw.Steps()
			slices.Reverse(steps)
			fromEach = b.NewSum(n, width).AddScaled(slots.b.Reverse(), circuit.BigNumbers(steps)).Running().Reverse()
		},
	)
	bySlot := inRow.Transpose(rows)
	first := circuit.FromPlanes(bySlot.Xor(mpc.Concat(mpc.Zeros(rows), bySlot.Slice(0, (n-1)*rows))), n)
	return inRow, b.inBatches(rows, n, func(from, to int) circuit.Uint {
		marks := first.Slice(from, to).Planes()
		upToEnds := b.PickEach(marks, fromEach)
		belowRow := b.NewSum(to-from, width).AddScaled(circuit.BigNumbers(draw.Ladder).PickEach(marks), circuit.Numbers(to-from, func(i int) uint64 { return uint64(from + i) }))
		return b.Sub(upToEnds, belowRow.Value(), width)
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

// priceByRung is the exponential mechanism over the prices from 1 up: it gives each
// the weight of its rung, and returns the one on which a number below their total
// falls. Running totals of all the prices would be dear, so it picks among blocks of
// them first, and then inside the block, with what is left of the same number.
func (b *book) priceByRung(draw ddsm.Draw, rungs circuit.Uint, number func(total circuit.Uint) circuit.Uint) circuit.Uint {
	n := rungs.Lanes()
	size := 1 << (bits.Len(uint(n)) / 2)
	blocks := (n + size - 1) / size
	rungs = rungs.Join(b.offLadder(draw).Stretch(blocks*size - n))
	ladder := append(slices.Clone(draw.Ladder), new(big.Int))

	running := b.NewSum(blocks, draw.WeightBits).Add(b.Lookup(rungs.Transpose(blocks), ladder)).Running()
	target := number(running.Slice(blocks-1, blocks))
	block := circuit.First(b.Less(target, running))

	inside := b.NewSum(size, draw.WeightBits).Add(b.Lookup(b.Pick(block, rungs), ladder))
	lane := inside.Locate(func(circuit.Uint) circuit.Uint {
		return b.Sub(target, b.Pick(block, previous(running)), draw.WeightBits)
	})
	return b.Pick(lane, circuit.Numbers(blocks*size, func(i int) uint64 { return uint64(min(i+1, n)) }).Pick(block))
}
