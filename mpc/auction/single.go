package auction

import (
	"math/bits"

	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// listScores is K(p) = min(supply, demand) for every listed price, and the best
// of them. Supply rises and demand falls, so K is best on one side or the other
// of the place where they cross.
func (b *book) listScores() (scores, best circuit.Uint) {
	n, width := len(b.plan.List), bits.Len(uint(b.plan.MostTrades()))
	crossed := b.AtMost(b.demand, b.supply)
	crossing := circuit.First(mpc.Concat(crossed, b.Ones(1))) // past the end, if they never cross
	var before, after circuit.Uint
	b.Parallel(
		func() { scores = b.If(crossed, b.demand, b.supply).Resize(width) },
		func() { before = b.Pick(crossing.Slice(1, n+1), b.supply).Resize(width) },
		func() { after = b.Pick(crossing.Slice(0, n), b.demand).Resize(width) },
	)
	return scores, b.Max(before, after)
}

// singlePrice is the single mechanism. The list is short, so both selectors
// weigh every price on it.
func (b *book) singlePrice() prices {
	draw, list := b.plan.Draws[0], b.plan.List
	scores, best := b.listScores()
	weights := b.Lookup(b.rungs(draw, scores, best), draw.Ladder)
	drawn := b.NewSum(len(list), draw.WeightBits).Add(weights).Locate(b.uniform(draw.Choice))

	b.listedTrades = b.Pick(drawn, scores)
	price := circuit.Numbers(len(list), func(i int) uint64 { return list[i] }).Pick(drawn).Resize(b.groupBits)
	return prices{price, price}
}
