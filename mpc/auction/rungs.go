package auction

import (
	"math/big"
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// rungs is where each score stands on the ladder.
func (m *market) rungs(draw ddsm.Draw, scores, best circuit.Uint) circuit.Uint {
	behind := m.Sub(best, scores, best.Width())
	if last := len(draw.Ladder) - 1; last < m.plan.MostTrades() {
		return m.Min(behind, m.Const(uint64(last)))
	}
	return behind
}

// offLadder is the rung that weighs nothing.
func (m *market) offLadder(draw ddsm.Draw) circuit.Uint { return m.Const(uint64(len(draw.Ladder))) }

// pickByRung is the exponential mechanism: it gives each lane the weight of its rung,
// and marks the one on which a number below their total falls. Running totals of all
// the lanes would be dear, so it picks among blocks of them first, and then inside the
// block, with what is left of the same number.
func (m *market) pickByRung(draw ddsm.Draw, rungs circuit.Uint, number func(total circuit.Uint) circuit.Uint) mpc.Bits {
	n := rungs.Lanes()
	size := 1 << (bits.Len(uint(n)) / 2)
	blocks := (n + size - 1) / size
	rungs = rungs.Join(m.offLadder(draw).Stretch(blocks*size - n))
	ladder := append(slices.Clone(draw.Ladder), new(big.Int))

	running := m.NewSum(blocks, draw.WeightBits).Add(m.Lookup(rungs.Transpose(blocks), ladder)).Running()
	target := number(running.Slice(blocks-1, blocks))
	block := circuit.First(m.Less(target, running))

	inside := m.NewSum(size, draw.WeightBits).Add(m.Lookup(m.Pick(block, rungs), ladder))
	lane := inside.Locate(func(circuit.Uint) circuit.Uint {
		return m.Sub(target, m.Pick(block, previous(running)), draw.WeightBits)
	})
	return m.And(block.Stretch(size).Slice(0, n), lane.Tile(blocks).Slice(0, n))
}

// priceByRung is [market.pickByRung] over the prices from 1 up.
func (m *market) priceByRung(draw ddsm.Draw, rungs circuit.Uint, number func(total circuit.Uint) circuit.Uint) circuit.Uint {
	return upTo(rungs.Lanes()).Pick(m.pickByRung(draw, rungs, number))
}
