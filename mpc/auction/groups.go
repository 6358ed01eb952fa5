package auction

import (
	"errors"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// byGroups is the mechanisms whose groups are fixed beforehand. Each market is
// cleared as it would be alone.
type byGroups struct{}

var errMixed = errors.New(`under mechanism = "per-site" the markets must be all the pools of one auction, in order`)

func (byGroups) clear(r *run) ([]Output, error) {
	if slices.ContainsFunc(r.markets, func(m Market) bool { return m.Plan.Mechanism == ddsm.PerSite }) {
		return nil, errMixed
	}
	outputs := make([]Output, len(r.markets))
	pieces, alone := r.singleBatches(outputs)
	for _, i := range alone {
		m := r.markets[i]
		work := func(start func(Phase)) { outputs[i] = clearMarket(r.Circuit, m, start) }
		pieces = append(pieces, piece{work: work, bytes: footprint(m.Plan), markets: 1, thrifty: m.Input.Thrifty})
	}
	r.inWaves(pieces)
	return outputs, r.Err()
}

// clearMarket is one market's circuit.
func clearMarket(c *circuit.Circuit, in Market, start func(Phase)) Output {
	m := newMarket(c, in)
	phase := func(name Phase, work func()) {
		if m.Err() == nil {
			start(name)
			work()
		}
	}
	var drawn prices
	var won mpc.Bits
	m.Parallel(func() {
		m.Parallel(func() {
			phase(Sorting, func() { m.Parallel(m.readSellers, m.readBuyers) })
			phase(Drawing, func() { drawn = m.pricing.draw(m) })
		}, m.rank)
		phase(Choosing, func() { won = m.winners(drawn) })
	}, func() { in.recorder().Prepare(c) })
	if m.Err() != nil {
		return Output{}
	}
	pair := drawn.selling.Join(drawn.group).Resize(m.groupBits)
	return Output{pair.Planes(), in.recorder().Apply(c, won)}
}

func (byGroups) resultBits(plan *ddsm.Plan) int { return plan.Sellers + plan.Buyers }

func (byGroups) readResults(plan *ddsm.Plan, results []bool, into *ddsm.Outcome) {
	into.Sellers = slices.Clone(results[:plan.Sellers])
	into.Buyers = slices.Clone(results[plan.Sellers:][:plan.Buyers])
}

// footprint estimates the bytes that a market holds at its widest: the stacks of its
// coroutines, and some copies of its longest vector, at two bits a lane.
func footprint(plan *ddsm.Plan) int {
	const pairsUpTo = 32
	entries := plan.Sellers + plan.Buyers
	sorting := entries * min(entries, pairsUpTo) * priceBits(plan)
	return stackBytes + 2*(sorting+pricingOf(plan.Rules).widest(plan))
}

func singleLanes(plan *ddsm.Plan) int {
	draw := plan.Draws[0]
	return len(plan.List) * (plan.Sellers + plan.Buyers + len(draw.Ladder) + draw.WeightBits)
}

func levelsLanes(plan *ddsm.Plan) int {
	draw := plan.Draws[0]
	return len(draw.Ladder) * draw.WeightBits * priceBits(plan)
}

func welfareLanes(plan *ddsm.Plan) int {
	rows, _ := tableSize(plan)
	draw := plan.Draws[0]
	return (2*rows*(plan.Sellers+plan.Buyers) + len(draw.Ladder)) * draw.WeightBits
}

func pairTableLanes(plan *ddsm.Plan) int {
	rows, cols := tableSize(plan)
	draw := plan.Draws[0]
	return (rows*len(draw.Ladder) + cols) * draw.WeightBits
}

func inTurnTableLanes(plan *ddsm.Plan) int {
	rows, cols := tableSize(plan)
	return (rows*cols + (rows+cols)*plan.Draws[0].WeightBits) * plan.MostTrades()
}

func tableSize(plan *ddsm.Plan) (rows, cols int) { return int(plan.TopSelling), int(plan.TopGroup) }
