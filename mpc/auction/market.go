package auction

import (
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// A market is one pool of fixed groups, with its shared secrets.
type market struct {
	*circuit.Circuit
	plan    *ddsm.Plan
	pricing pricing
	in      Input
	coins   mpc.Bits

	sizes   []int // of the groups
	members []int // the buyers, group by group

	// The widths of a selling price and of a group price.
	sellingBits, groupBits int

	// In the plan's order. Only Willing and Welfare need each buyer's bid.
	quotes, bids circuit.Uint
	groupBids    circuit.Uint
	// The same again, if they can take only a few values.
	unaryGroupBids unary
	// Under Willing: every group's bids in rising order, and what the buyers
	// from each one up would pay together.
	// Small groups need no sorting: offers then follows members, and bidOrder
	// stands in for rising.
	rising, offers circuit.Uint
	bidOrder       *circuit.Order
	// The k-th trade needs ps ≥ q[k−1] and pg ≤ g[k−1]: q rises and g falls.
	q, g circuit.Uint
	// Under Single, in place of q and g: how many sellers and how many groups are
	// eligible at each listed price.
	supply, demand circuit.Uint
	listedTrades   circuit.Uint // K at the listed price that was drawn

	sellerRanking, groupRanking circuit.Ranking
}

// prices are one lane each.
type prices struct{ selling, group circuit.Uint }

func newMarket(c *circuit.Circuit, in Market) *market {
	plan := in.Plan
	return &market{
		Circuit:     c,
		plan:        plan,
		pricing:     pricingOf(plan.Rules),
		in:          in.Input,
		coins:       in.coins(),
		sizes:       circuit.Indices(len(plan.Groups), func(l int) int { return len(plan.Groups[l]) }),
		members:     slices.Concat(plan.Groups...),
		sellingBits: bits.Len64(plan.TopSelling),
		groupBits:   bits.Len64(plan.TopGroup),
	}
}

// unmask shares the prices of the participants from from up to to, at the width
// of the highest one allowed. They have yet to be clamped.
func (m *market) unmask(from, to int, most uint32) circuit.Uint {
	own := Input{Masked: m.in.Masked[from:to]}
	own.A.Pads = m.in.A.Pads[from:to]
	if len(m.in.B.Pads) > 0 {
		own.B.Pads = m.in.B.Pads[from:to]
	}
	return own.unmask(m.Circuit, most)
}

func (m *market) readSellers() {
	m.quotes = m.Clamp(m.unmask(0, m.plan.Sellers, m.plan.MaxQuote), uint64(m.plan.MaxQuote))
	m.pricing.takeQuotes(m)
}

func (m *market) readBuyers() {
	bids := m.unmask(m.plan.Sellers, m.plan.Sellers+m.plan.Buyers, m.plan.MaxBid)
	clampEach := func() { m.bids = m.Clamp(bids, uint64(m.plan.MaxBid)) }
	switch {
	case m.plan.Split == ddsm.Willing:
		clampEach()
		m.groupBids = m.bestOffers(m.bids.Gather(m.members))
	case m.plan.Utility == ddsm.Welfare:
		m.Parallel(func() { m.bidByLowest(bids.Gather(m.members)) }, clampEach)
	default:
		m.bidByLowest(bids.Gather(m.members))
	}
	m.pricing.takeGroupBids(m)
}

// unaryBids is up to how many comparisons of a bid with a price are worth the rounds that they save.
const unaryBids = 1 << 16

// bidByLowest gives every group its size times its lowest bid. Clamping keeps the
// order, so it can wait for that bid.
func (m *market) bidByLowest(grouped circuit.Uint) {
	most := uint64(m.plan.MaxBid)
	values := multiples(m.sizes, most, mostValues(len(m.sizes), m.groupBits))
	if values == nil {
		lowest := m.Clamp(circuit.Reduce(grouped, m.sizes, m.Min), most)
		m.groupBids = m.Scale(lowest, numbers(m.sizes), m.groupBits)
		return
	}
	var lowest unary
	if m.Thrifty || uint64(grouped.Lanes())*most > unaryBids {
		lowest = m.inUnary(circuit.Reduce(grouped, m.sizes, m.Min), most)
	} else {
		lowest = m.lowest(m.inUnary(grouped, most), m.sizes)
	}
	m.unaryGroupBids = lowest.times(m.sizes, values)
	m.groupBids = m.unaryGroupBids.binary(m.groupBits)
}

// bestOffers is every group's bid under Willing: the largest j times its j-th highest bid.
func (m *market) bestOffers(grouped circuit.Uint) circuit.Uint {
	if m.Orderable(m.sizes) && m.plan.Utility != ddsm.Welfare {
		order := m.Order(grouped, m.sizes)
		m.bidOrder = &order
		m.offers = m.Mul(grouped, m.Places(order.Reverse())).Resize(m.groupBits)
		return m.Largest(m.offers, m.sizes)
	}
	var sharers []int
	for _, size := range m.sizes {
		sharers = append(sharers, circuit.Indices(size, func(i int) int { return size - i })...)
	}
	m.rising = m.Sort(grouped, m.sizes)
	m.offers = m.Scale(m.rising, numbers(sharers), m.groupBits)
	return circuit.Reduce(m.offers, m.sizes, m.Max)
}

// rank needs no bid, so it shares the rounds of the sorting.
func (m *market) rank() {
	m.Parallel(
		func() { m.sellerRanking = m.Rank(m.randomNumbers(m.plan.SellerPriorities, ddsm.PriorityBits)) },
		func() { m.groupRanking = m.Rank(m.groupPriorities()) },
	)
}

// groupPriorities is a number for every group: the higher, the sooner it wins.
func (m *market) groupPriorities() circuit.Uint {
	priorities := m.randomNumbers(m.plan.GroupPriorities, ddsm.PriorityBits)
	if m.plan.Priority == ddsm.BySize {
		return m.Share(numbers(m.sizes)).Above(priorities)
	}
	return priorities
}

// bySorting keeps the best quotes and group bids in order, as q and g.
type bySorting struct{}

func (bySorting) takeQuotes(m *market) {
	most, width := uint64(m.plan.MaxQuote), m.quotes.Width()
	if most > mostValues(m.plan.Sellers, width) {
		m.q = m.Least(m.quotes, m.plan.MostTrades())
		return
	}
	fromLowest := func(k int) int { return m.plan.Sellers - k }
	m.q = m.ranked(m.inUnary(m.quotes, most), m.plan.MostTrades(), fromLowest).binary(width)
}

func (bySorting) takeGroupBids(m *market) {
	if m.unaryGroupBids.values == nil {
		m.g = m.Greatest(m.groupBids, m.plan.MostTrades())
		return
	}
	fromHighest := func(k int) int { return k + 1 }
	m.g = m.ranked(m.unaryGroupBids, m.plan.MostTrades(), fromHighest).binary(m.groupBits)
}

func (bySorting) trades(m *market, at prices) circuit.Uint { return circuit.Leading(m.possible(at)) }

// possible tells for every k whether the prices allow k trades: K is the number
// of its 1s, and they come first.
func (m *market) possible(at prices) mpc.Bits {
	var sells, buys mpc.Bits
	m.Parallel(
		func() { sells = m.AtMost(m.q, at.selling) },
		func() { buys = m.AtMost(at.group, m.g) },
	)
	return m.And(sells, buys)
}

// possibleAtBest is possible at the best prices, so it counts to K*.
func (m *market) possibleAtBest() mpc.Bits { return m.AtMost(m.q, m.g) }

// randomNumbers reads a span of coins as numbers of the given width.
func (m *market) randomNumbers(from ddsm.Span, width int) circuit.Uint {
	return circuit.FromPlanes(m.coins.Slice(from.From, from.From+from.Len), width)
}

// number reads a span of coins as one number.
func (m *market) number(from ddsm.Span) circuit.Uint { return m.randomNumbers(from, from.Len) }

// uniform picks a number below a total, on a span of coins.
func (m *market) uniform(from ddsm.Span) chance { return scaled(m.Circuit, m.number(from)) }

func (m *market) below(n circuit.Uint, from ddsm.Span) circuit.Uint { return m.uniform(from)(n) }

// weighted picks a lane by its weight, given their running totals. It marks the
// lane, and returns the number below the total that fell on it.
func (m *market) weighted(running circuit.Uint, from ddsm.Span) (mpc.Bits, circuit.Uint) {
	target := m.below(running.Slice(running.Lanes()-1, running.Lanes()), from)
	return circuit.First(m.Less(target, running)), target
}

func numbers(values []int) circuit.Public {
	return circuit.Numbers(len(values), func(i int) uint64 { return uint64(values[i]) })
}
