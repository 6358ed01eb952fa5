package auction

import (
	"math/bits"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// batchLanes bounds the lanes that the welfare circuit works on at a time.
const batchLanes = 1 << 17

// A welfareTable has a row for every selling price. Along a row W changes only
// where a buyer drops out, so a column stands for a whole run of group prices:
// those above the top of the column before, up to its own top.
type welfareTable struct {
	rows, cols int
	tops       circuit.Uint // rising, and the last is the highest group price
	scores     circuit.Uint // row by row; 0 where the top is below the selling price
	rowBests   circuit.Uint
}

// A side is the sellers at every selling price, or the groups at every top. Lane
// (k − 1)·prices + p is about the first k to win at price p.
type side struct {
	last  mpc.Bits     // whether the k-th is the last one eligible, or the last possible trade
	total circuit.Uint // their quotes or bids together; those of all, if fewer are eligible
}

// welfare scores every pair by the surplus of its outcome: the total of as many
// groups as there are eligible sellers, less that of as many sellers as there are
// eligible groups.
func (m *market) welfare() welfareTable {
	t := welfareTable{rows: int(m.plan.TopSelling), tops: m.tops()}
	t.cols = t.tops.Lanes()
	selling, most := m.Share(upTo(t.rows)), m.plan.MostTrades()
	var sellers, groups side
	m.Parallel(
		func() { sellers.last = lastOf(m.AtMost(m.q.Stretch(t.rows), selling.Tile(most)), t.rows) },
		func() { groups.last = lastOf(m.AtMost(t.tops.Tile(most), m.g.Stretch(t.cols)), t.cols) },
		func() {
			priorities := m.randomNumbers(m.plan.SellerPriorities, ddsm.PriorityBits)
			sellers.total = m.totals(selling, priorities, m.plan.Sellers, m.costsAt)
		},
		func() { groups.total = m.totals(t.tops, m.groupPriorities(), m.plan.Buyers, m.worthsAt()) },
	)
	values := m.crossed(groups.total, func(plane mpc.Bits) (u, v mpc.Bits) { return sellers.last, plane })
	costs := m.crossed(sellers.total, func(plane mpc.Bits) (u, v mpc.Bits) { return plane, groups.last })

	onGrid := m.AtMost(selling.Stretch(t.cols), t.tops.Tile(t.rows))
	t.scores = m.Where(onGrid, m.Sub(values, costs, values.Width()))
	t.rowBests = circuit.Reduce(t.scores, equalRuns(t.rows, t.cols), m.Max)
	return t
}

// tops is every price above which a buyer may drop out, or else simply every
// price, whichever are fewer.
func (m *market) tops() circuit.Uint {
	limits := m.groupBids
	if m.plan.Split == ddsm.Willing {
		limits = m.offers
	}
	if uint64(limits.Lanes()) >= m.plan.TopGroup {
		return m.Share(upTo(int(m.plan.TopGroup)))
	}
	return m.Least(limits, limits.Lanes()).Join(m.Const(m.plan.TopGroup))
}

// lastOf marks the last 1 of every column whose 1s come first.
func lastOf(falling mpc.Bits, cols int) mpc.Bits {
	return falling.Xor(mpc.Concat(falling.Slice(cols, falling.Len()), mpc.Zeros(cols)))
}

// amountsAt tells, price by price, which sellers or groups are eligible, and what
// each would then bring to a trade.
type amountsAt func(prices circuit.Uint) (eligible mpc.Bits, amounts circuit.Uint)

func (m *market) costsAt(ps circuit.Uint) (mpc.Bits, circuit.Uint) {
	quotes := m.quotes.Tile(ps.Lanes())
	return m.AtMost(quotes, ps.Stretch(m.plan.Sellers)), quotes.Resize(m.sellingBits)
}

// worthsAt adds up the bids of the members that a group would serve.
func (m *market) worthsAt() amountsAt {
	add := func(x, y circuit.Uint) circuit.Uint { return m.Add(x, y, m.groupBits) }
	eligible := func(pg circuit.Uint) mpc.Bits {
		return m.AtMost(pg.Stretch(len(m.sizes)), m.groupBids.Tile(pg.Lanes()))
	}
	if m.plan.Split == ddsm.All {
		worths := circuit.Reduce(m.bids.Gather(m.members).Resize(m.groupBits), m.sizes, add)
		return func(pg circuit.Uint) (mpc.Bits, circuit.Uint) { return eligible(pg), worths.Tile(pg.Lanes()) }
	}
	limits := m.servedUpTo()
	return func(pg circuit.Uint) (mpc.Bits, circuit.Uint) {
		n := pg.Lanes()
		served := m.Where(m.AtMost(pg.Stretch(m.plan.Buyers), limits.Tile(n)), m.rising.Tile(n))
		runs := circuit.Indices(n*len(m.sizes), func(i int) int { return m.sizes[i%len(m.sizes)] })
		return eligible(pg), circuit.Reduce(served.Resize(m.groupBits), runs, add)
	}
}

// servedUpTo is, for every lane of rising, the highest group price at which that
// buyer is served: the best offer from it or from a lower bidder of its group.
func (m *market) servedUpTo() circuit.Uint {
	var below []int // how many of its group come before each lane
	for _, size := range m.sizes {
		below = append(below, circuit.Indices(size, func(i int) int { return i })...)
	}
	limits := m.offers
	for span := 1; uint64(span)*uint64(m.plan.MaxBid) < m.plan.TopGroup; span *= 2 {
		lower := circuit.Indices(len(below), func(i int) int { return i - min(span, below[i]) })
		limits = m.Max(limits, limits.Gather(lower))
	}
	return limits
}

// totals is [side.total]. For every price it sorts the eligible by priority, and
// adds up their amounts. One price takes up to the given number of lanes.
func (m *market) totals(prices, priorities circuit.Uint, lanes int, at amountsAt) circuit.Uint {
	n, most, places := priorities.Lanes(), m.plan.MostTrades(), m.places(priorities)
	firsts := m.inBatches(prices.Lanes(), lanes, func(from, to int) circuit.Uint {
		eligible, amounts := at(prices.Slice(from, to))
		sorted := m.Sort(m.Where(eligible, places.Tile(to-from).Above(amounts)), equalRuns(to-from, n))
		highest := circuit.Indices((to-from)*most, func(i int) int { return (i/most+1)*n - 1 - i%most })
		return sorted.Resize(amounts.Width()).Gather(highest)
	})
	totals, width := firsts.Transpose(prices.Lanes()), firsts.Width()+bits.Len(uint(most))
	for span := prices.Lanes(); span < totals.Lanes(); span *= 2 {
		later := m.Add(totals.Slice(span, totals.Lanes()), totals.Slice(0, totals.Lanes()-span), width)
		totals = totals.Slice(0, span).Join(later)
	}
	return totals
}

// places numbers the lanes from 1 up, so that they keep their order of priority in
// fewer bits. Of two equal priorities the earlier lane counts as the higher.
func (m *market) places(priorities circuit.Uint) circuit.Uint {
	n := priorities.Lanes()
	counting := m.Share(upTo(n))
	lanes := m.Least(priorities.Above(counting.Reverse()), n).Resize(counting.Width())
	return m.Greatest(lanes.Above(counting), n).Resize(counting.Width())
}

// crossed has, for every row and column, one side's total at the k that the other
// side marks as its last. Each plane is a matrix product, of the factors given.
func (m *market) crossed(totals circuit.Uint, factors func(plane mpc.Bits) (u, v mpc.Bits)) circuit.Uint {
	most := m.plan.MostTrades()
	byTrade := func(x mpc.Bits) (vectors []mpc.Bits) {
		for k, n := 0, x.Len()/most; k < most; k++ {
			vectors = append(vectors, x.Slice(k*n, (k+1)*n))
		}
		return vectors
	}
	blocks := make([]mpc.Block, totals.Width())
	for plane := range blocks {
		u, v := factors(totals.Bit(plane))
		blocks[plane] = mpc.Block{U: byTrade(u), V: byTrade(v)}
	}
	return circuit.FromPlanes(mpc.Concat(m.MatMul(blocks)...), len(blocks))
}

// inBatches joins the results of work on a few of n items at a time, each of which
// takes the given number of lanes.
func (m *market) inBatches(n, lanes int, work func(from, to int) circuit.Uint) circuit.Uint {
	step := max(1, batchLanes/lanes)
	joined := work(0, min(step, n))
	perItem := joined.Lanes() / min(step, n)
	for from := step; from < n && m.Err() == nil; from += step {
		joined = joined.Join(work(from, min(from+step, n)))
	}
	return joined.Slice(0, n*perItem)
}

func equalRuns(runs, length int) []int { return circuit.Indices(runs, func(int) int { return length }) }
