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
	last := len(draw.Ladder) - 1
	if last < m.plan.MostTrades() {
		return m.Min(behind, m.Const(uint64(last)))
	}
	return behind
}

// offLadder is the rung that weighs nothing.
func offLadder(c *circuit.Circuit, draw ddsm.Draw) circuit.Uint {
	return c.Const(uint64(len(draw.Ladder)))
}

// drawByRung is the exponential mechanism: it gives each item the weight of its rung,
// and marks the one on which the coins' share of their total falls.
func drawByRung(b circuit.Batch, draw ddsm.Draw, rungs, coins circuit.Uint) mpc.Bits {
	if b.Thrifty || b.Size >= thriftyWave {
		return pickInBlocks(b, draw, rungs, scaled(b.Circuit, coins))
	}
	return b.NewSum(b.Items(rungs), draw.WeightBits).Add(b.Lookup(rungs, draw.Ladder)).Draw(coins)
}

// pickInBlocks is drawByRung in fewer gates. Running totals of all the items would be
// dear, so it picks among blocks of them first, and then inside the block, with what is
// left of the same number.
func pickInBlocks(b circuit.Batch, draw ddsm.Draw, rungs circuit.Uint, number chance) mpc.Bits {
	n := b.Items(rungs)
	size := 1 << (bits.Len(uint(n)) / 2)
	blocks := (n + size - 1) / size
	rungs = rungs.Join(offLadder(b.Circuit, draw).Stretch((blocks*size - n) * b.Size))
	ladder := append(slices.Clone(draw.Ladder), new(big.Int))

	running := b.NewSum(blocks, draw.WeightBits).Add(b.Lookup(b.Transpose(rungs, blocks), ladder)).Running()
	target := number(b.Last(running))
	block := b.First(b.Less(target.Tile(blocks), running))

	inside := b.NewSum(size, draw.WeightBits).Add(b.Lookup(b.Pick(block, rungs), ladder))
	item := inside.Locate(func(circuit.Uint) circuit.Uint {
		return b.Sub(target, b.Pick(block, b.Previous(running)), draw.WeightBits)
	})
	inBlock := b.Stretch(circuit.FromBit(block), size).Planes()
	return b.And(inBlock.Slice(0, n*b.Size), item.Tile(blocks).Slice(0, n*b.Size))
}

// priceByRung is pickInBlocks over the prices from 1 up.
func (m *market) priceByRung(draw ddsm.Draw, rungs circuit.Uint, number chance) circuit.Uint {
	return upTo(rungs.Lanes()).Pick(pickInBlocks(m.Alone(), draw, rungs, number))
}

// A chance gives a number below a total.
type chance = func(total circuit.Uint) circuit.Uint

// scaled is the chance ⌊R·total / 2^s⌋, where R is a number of s coins.
func scaled(c *circuit.Circuit, coins circuit.Uint) chance {
	return func(total circuit.Uint) circuit.Uint { return c.Below(total, coins) }
}
