package auction

import (
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// A book is an auction with its shared secrets.
type book struct {
	*circuit.Circuit
	plan  *ddsm.Plan
	in    Input
	coins mpc.Bits

	sizes   []int // of the groups
	members []int // the buyers, group by group

	// The widths of a selling price and of a group price.
	sellingBits, groupBits int

	quotes, bids circuit.Uint // in roster order
	groupBids    circuit.Uint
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

func newBook(c *circuit.Circuit, plan *ddsm.Plan, in Input) *book {
	c.Thrifty = in.Thrifty
	return &book{
		Circuit: c, plan: plan, in: in,
		coins:       mpc.FromBytes(8*plan.CoinBytes(), in.A.Coins, in.B.Coins),
		sizes:       circuit.Indices(len(plan.Groups), func(l int) int { return len(plan.Groups[l]) }),
		members:     slices.Concat(plan.Groups...),
		sellingBits: bits.Len64(plan.TopSelling),
		groupBits:   bits.Len64(plan.TopGroup),
	}
}

func (b *book) readSellers() {
	b.quotes = b.unmask(0, b.plan.Sellers, b.plan.MaxQuote)
	if b.plan.Mechanism == ddsm.Single {
		b.supply = b.CountAtMost(b.quotes, b.plan.List)
	} else {
		b.q = b.Least(b.quotes, b.plan.MostTrades())
	}
}

func (b *book) readBuyers() {
	b.bids = b.unmask(b.plan.Sellers, b.plan.Sellers+b.plan.Buyers, b.plan.MaxBid)
	grouped := b.bids.Gather(b.members)
	switch {
	case b.plan.Split == ddsm.All:
		b.groupBids = b.Scale(circuit.Reduce(grouped, b.sizes, b.Min), numbers(b.sizes), b.groupBits)
	case b.Orderable(b.sizes) && b.plan.Utility != ddsm.Welfare:
		order := b.Order(grouped, b.sizes)
		b.bidOrder, b.offers = &order, b.Mul(grouped, b.Places(order.Reverse())).Resize(b.groupBits)
		b.groupBids = b.Largest(b.offers, b.sizes)
	default:
		var sharers []int
		for _, size := range b.sizes {
			sharers = append(sharers, circuit.Indices(size, func(i int) int { return size - i })...)
		}
		b.rising = b.Sort(grouped, b.sizes)
		b.offers = b.Scale(b.rising, numbers(sharers), b.groupBits)
		b.groupBids = circuit.Reduce(b.offers, b.sizes, b.Max)
	}
	if b.plan.Mechanism == ddsm.Single {
		b.demand = b.CountAtLeast(b.groupBids, b.plan.List)
	} else {
		b.g = b.Greatest(b.groupBids, b.plan.MostTrades())
	}
}

// rank needs no bid, so it shares the rounds of the sorting.
func (b *book) rank() {
	b.Parallel(
		func() { b.sellerRanking = b.Rank(b.toss(b.plan.SellerPriorities, ddsm.PriorityBits)) },
		func() { b.groupRanking = b.Rank(b.groupPriorities()) },
	)
}

// groupPriorities is a number for every group: the higher, the sooner it wins.
func (b *book) groupPriorities() circuit.Uint {
	lots := b.toss(b.plan.GroupPriorities, ddsm.PriorityBits)
	if b.plan.Priority == ddsm.BySize {
		return b.Share(numbers(b.sizes)).Above(lots)
	}
	return lots
}

// possible tells for every k whether the prices allow k trades: K is the number
// of its 1s, and they come first.
func (b *book) possible(at prices) mpc.Bits {
	var sells, buys mpc.Bits
	b.Parallel(
		func() { sells = b.AtMost(b.q, at.selling) },
		func() { buys = b.AtMost(at.group, b.g) },
	)
	return b.And(sells, buys)
}

// trades is K at the prices that were drawn.
func (b *book) trades(at prices) circuit.Uint {
	if b.plan.Mechanism == ddsm.Single {
		return b.listedTrades
	}
	return circuit.Leading(b.possible(at))
}

// possibleAtBest is possible at the best prices, so it counts to K*.
func (b *book) possibleAtBest() mpc.Bits { return b.AtMost(b.q, b.g) }

func (b *book) drawPrices() prices {
	switch {
	case b.plan.Mechanism == ddsm.Single:
		return b.singlePrice()
	case b.plan.Utility == ddsm.Welfare && b.plan.Mechanism == ddsm.Improved:
		return b.pairByWelfare()
	case b.plan.Utility == ddsm.Welfare:
		return b.inTurnByWelfare()
	case b.plan.Selector == ddsm.Table && b.plan.Mechanism == ddsm.Improved:
		return b.pairByTable()
	case b.plan.Selector == ddsm.Table:
		return b.inTurnByTable()
	case b.plan.Mechanism == ddsm.Improved:
		return b.pairByLevels()
	default:
		return b.inTurnByLevels()
	}
}

// toss reads a span of coins as numbers of the given width.
func (b *book) toss(from ddsm.Span, width int) circuit.Uint {
	return circuit.FromPlanes(b.coins.Slice(from.From, from.From+from.Len), width)
}

// below is ⌊R·n / 2^s⌋, where R is the s coins of the span.
func (b *book) below(n circuit.Uint, from ddsm.Span) circuit.Uint {
	return b.Mul(b.toss(from, from.Len), n).Field(from.Len, from.Len+n.Width())
}

// uniform is [book.below], for a total that is not known yet.
func (b *book) uniform(from ddsm.Span) func(total circuit.Uint) circuit.Uint {
	return func(total circuit.Uint) circuit.Uint { return b.below(total, from) }
}

// weighted picks a lane by its weight, given their running totals. It marks the
// lane, and returns the number below the total that fell on it.
func (b *book) weighted(running circuit.Uint, from ddsm.Span) (mpc.Bits, circuit.Uint) {
	target := b.below(running.Slice(running.Lanes()-1, running.Lanes()), from)
	return circuit.First(b.Less(target, running)), target
}

func numbers(values []int) circuit.Public {
	return circuit.Numbers(len(values), func(i int) uint64 { return uint64(values[i]) })
}
