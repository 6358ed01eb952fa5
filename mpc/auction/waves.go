package auction

import (
	"fmt"
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

const (
	// waveBytes is about how much memory the markets of one wave may hold.
	waveBytes = 96 << 20
	// thriftyWave is the number of markets from which a round is shared so widely
	// that gates are the cost, on any engine.
	thriftyWave = 16
)

// A Market is one of several independent auctions. No two may share a coin or a pad.
type Market struct {
	Plan  *ddsm.Plan
	Input Input
	Cover Cover // or nil, for the winners themselves
}

// An Output is one party's share of what a market reveals. It has no lanes if a side is empty.
type Output struct {
	// Prices has bit b of the selling price in lane 2b and of the group price in lane
	// 2b + 1, for as many bits as [ddsm.Plan.TopGroup] has.
	Prices mpc.Bits
	// Flags are the winners, sellers first, or what the cover has made of them.
	Flags mpc.Bits
}

// Compute clears markets side by side, each as it would be cleared alone, and opens
// nothing. They share rounds, in waves that bound the memory.
//
// It tells watch, which may be nil, when the first market of a wave starts a phase,
// and how many markets came before that one.
func Compute(engine mpc.Engine, markets []Market, watch func(phase Phase, done int)) ([]Output, error) {
	var active []int // the markets with both sides
	for i, m := range markets {
		if err := m.Input.check(m.Plan); err != nil && len(markets) > 1 {
			return nil, fmt.Errorf("market %d: %w", i, err)
		} else if err != nil {
			return nil, err
		}
		if m.Plan.MostTrades() > 0 {
			active = append(active, i)
		}
	}
	c, outputs := circuit.New(engine), make([]Output, len(markets))
	for len(active) > 0 && c.Err() == nil {
		wave := active[:waveLength(markets, active)]
		pieces := make([]func(), len(wave))
		for k, i := range wave {
			pieces[k] = func() {
				outputs[i] = computeOne(c, markets[i], func(phase Phase) {
					if k == 0 && watch != nil {
						watch(phase, i)
					}
				})
			}
		}
		c.Thrifty = len(wave) >= thriftyWave || slices.ContainsFunc(wave, func(i int) bool { return markets[i].Input.Thrifty })
		c.Parallel(pieces...)
		active = active[len(wave):]
	}
	if err := c.Err(); err != nil {
		return nil, err
	}
	return outputs, nil
}

// waveLength is how many of the listed markets make the next wave: at least one.
func waveLength(markets []Market, listed []int) int {
	held := 0
	for n, i := range listed {
		if held += footprint(markets[i].Plan); n > 0 && held > waveBytes {
			return n
		}
	}
	return len(listed)
}

// footprint estimates the bytes that a market holds at its widest: the stacks of its
// coroutines, and some copies of its longest vector, at two bits a lane.
func footprint(plan *ddsm.Plan) int {
	const stacks, pairsUpTo = 96 << 10, 32
	entries, draw := plan.Sellers+plan.Buyers, plan.Draws[0]
	rows, cols := int(min(plan.TopSelling, ddsm.MaxTablePairs)), int(min(plan.TopGroup, ddsm.MaxTablePairs))
	lanes := entries * min(entries, pairsUpTo) * bits.Len64(plan.TopGroup)
	switch {
	case plan.Mechanism == ddsm.Single:
		lanes += len(plan.List) * (entries + len(draw.Ladder) + draw.WeightBits)
	case plan.Utility == ddsm.Welfare:
		lanes += (2*rows*entries + len(draw.Ladder)) * draw.WeightBits
	case plan.Selector == ddsm.Table && plan.Mechanism == ddsm.Basic:
		lanes += rows*cols*plan.MostTrades() + (rows+cols)*draw.WeightBits*plan.MostTrades()
	case plan.Selector == ddsm.Table:
		lanes += (rows*len(draw.Ladder) + cols) * draw.WeightBits
	default:
		lanes += len(draw.Ladder) * draw.WeightBits * bits.Len64(plan.TopGroup)
	}
	return stacks + 2*lanes
}
