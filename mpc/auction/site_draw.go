package auction

import (
	"math/bits"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// drawnPrices are a batch's prices, with all that the assignment may know of its bids.
type drawnPrices struct {
	price    circuit.Uint
	eligible circuit.Uint // for each counted bid, whether it reaches the price
	tooFew   circuit.Uint // for each seller, the most takers who bring less than its quote
}

// draw picks each pool's price, as [ddsm.SiteScore] says.
func (b *siteBatch) draw(start func(Phase)) (drawn drawnPrices) {
	var bids, refused, demand, met, atMost, atFewest circuit.Uint
	start(Sorting)
	b.Parallel(func() {
		bids, _ = b.read(b.counted, b.plan.MaxBid, countedEntry)
		demand = b.CountAtLeast(bids, b.plan.List)
		met = b.Min(demand, b.each(func(s *ddsm.SiteScore) int { return s.Target }))
	}, func() {
		quotes, present := b.read(b.sellers, b.plan.MaxQuote, sellerEntry)
		refused = b.Sub(quotes, b.Const(1), quotes.Width())
		b.Parallel(
			func() { atMost = b.supply(refused, present, func(s *ddsm.SiteScore) int { return s.Most }) },
			func() { atFewest = b.supply(refused, present, func(s *ddsm.SiteScore) int { return s.Fewest }) },
		)
	})

	start(Drawing)
	// 2·min(N, T) − max(0, N − T) is 3·min(N, T) − N. Flipping the bits of N negates it and adds a
	// constant, which keeps the score from being negative, and which no difference of scores shows.
	negated := circuit.FromPlanes(b.Not(demand.Planes()), demand.Width())
	most := 2*b.counted + 1<<demand.Width() - 1 + 3*b.sellers
	sum := b.NewSum(len(b.plan.List), bits.Len(uint(most)))
	scores := sum.Add(twice(met)).Add(met).Add(negated).Add(twice(atMost)).Add(atFewest).Value()
	drawn.price, _ = b.pickListed(scores, most, b.largest(scoreRange))

	b.Parallel(
		func() { drawn.eligible = circuit.FromBit(b.AtMost(drawn.price.Tile(b.counted), bids)) },
		func() { drawn.tooFew = b.tooFew(refused, drawn.price) },
	)
	return drawn
}

func twice(x circuit.Uint) circuit.Uint { return x.Above(circuit.FromBit(mpc.Zeros(x.Lanes()))) }

// supply is S(load·p) for every listed price. Refused is each quote less one tick, and a
// quote is at most load·p just if ⌊refused / load⌋ < p. So all pools compare with one list.
func (b *siteBatch) supply(refused circuit.Uint, present mpc.Bits, load func(*ddsm.SiteScore) int) circuit.Uint {
	// With this many bits after the point, multiplying by ⌈1/load⌉ divides exactly.
	width := refused.Width()
	point := width + bits.Len(uint(b.counted))
	inverses := circuit.Numbers(refused.Lanes(), func(lane int) uint64 {
		return (1<<point-1)/uint64(load(b.markets[lane%b.Size].Plan.Score)) + 1
	})
	refusedEach := b.Scale(refused, inverses, point+width).Field(point, point+width)
	absent := circuit.FromBit(b.Not(b.Ones(present.Len()).Keep(present)))

	below := make([]uint64, len(b.plan.List))
	for i, price := range b.plan.List {
		below[i] = min(price, uint64(b.plan.MaxQuote)) - 1
	}
	willing := b.CountAtMost(absent.Above(refusedEach), below)
	return b.Min(willing, b.each(func(s *ddsm.SiteScore) int { return s.Used }))
}

// scoreRange is the most by which two scores of a pool can differ.
func scoreRange(plan *ddsm.Plan) int {
	lowest, highest := plan.Score.Range()
	return highest - lowest
}

// tooFew is ⌊refused / price⌋, or at least the number of buyers if that is less.
func (b *siteBatch) tooFew(refused, price circuit.Uint) circuit.Uint {
	most := min(uint64(b.counted), uint64(b.plan.MaxQuote-1)/b.plan.List[0])
	return b.QuoUpTo(refused, price, max(1, int(most)))
}

// poolBits are one pool's part of [drawnPrices], as wires.
type poolBits struct {
	eligible []circuit.Wire // for every buyer
	tooFew   []circuit.Number
}

func (d drawnPrices) bitsOf(k int, net *circuit.Net, plan *ddsm.Plan) poolBits {
	pools := d.price.Lanes()
	own := poolBits{eligible: make([]circuit.Wire, plan.Buyers)}
	for item, buyer := range plan.Score.Counted {
		own.eligible[buyer] = net.Input(d.eligible, item*pools+k)[0]
	}
	for seller := range plan.Sellers {
		own.tooFew = append(own.tooFew, net.Input(d.tooFew, seller*pools+k))
	}
	return own
}
