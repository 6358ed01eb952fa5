package auction

import (
	"math/bits"

	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// byCounts sorts nothing, and counts the supply and the demand at each listed price.
type byCounts struct{}

func (byCounts) takeQuotes(m *market) { m.supply = m.CountAtMost(m.quotes, m.plan.List) }

func (byCounts) takeGroupBids(m *market) { m.demand = m.CountAtLeast(m.groupBids, m.plan.List) }

func (byCounts) trades(m *market, _ prices) circuit.Uint { return m.listedTrades }

// listScores is K(p) = min(supply, demand) for every listed price, and the best
// of them. Supply rises and demand falls, so K is best on one side or the other
// of the place where they cross.
func (m *market) listScores() (scores, best circuit.Uint) {
	n, width := len(m.plan.List), bits.Len(uint(m.plan.MostTrades()))
	crossed := m.AtMost(m.demand, m.supply)
	crossing := circuit.First(mpc.Concat(crossed, m.Ones(1))) // past the end, if they never cross
	var before, after circuit.Uint
	m.Parallel(
		func() { scores = m.If(crossed, m.demand, m.supply).Resize(width) },
		func() { before = m.Pick(crossing.Slice(1, n+1), m.supply).Resize(width) },
		func() { after = m.Pick(crossing.Slice(0, n), m.demand).Resize(width) },
	)
	return scores, m.Max(before, after)
}

// singlePrice is the single mechanism. The list is short, so both selectors
// weigh every price on it.
func (m *market) singlePrice() prices {
	draw, list := m.plan.Draws[0], m.plan.List
	scores, best := m.listScores()
	rungs := m.rungs(draw, scores, best)
	drawn := drawByRung(m.Alone(), draw, rungs, m.number(draw.Choice))
	m.listedTrades = m.Pick(drawn, scores)
	price := listed(list).Pick(drawn).Resize(m.groupBits)
	return prices{price, price}
}

func listed(prices []uint64) circuit.Public {
	return circuit.Numbers(len(prices), func(i int) uint64 { return prices[i] })
}
