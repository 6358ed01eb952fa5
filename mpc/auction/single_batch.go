package auction

import (
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// smallSide is the most sellers, and the most groups, of a pool in a singleBatch. It compares every two of them.
const smallSide = 64

// singleBatches has the small pools under Single share their vectors, where many have one
// shape. It leaves a thrifty circuit alone, whose cost is its gates and not the work between them.
func (r *run) singleBatches(outputs []Output) (pieces []piece, alone []int) {
	var small []int
	for _, i := range r.withPrices() {
		m := r.markets[i]
		if m.Plan.Mechanism == ddsm.Single && max(m.Plan.Sellers, len(m.Plan.Groups)) <= smallSide && !m.Input.Thrifty {
			small = append(small, i)
		} else {
			alone = append(alone, i)
		}
	}
	for _, alike := range byShape(r.markets, small, singleShape) {
		if len(alike) < thriftyWave {
			alone = append(alone, alike...)
			continue
		}
		work := func(b poolBatch, start func(Phase)) { newSingleBatch(b).clear(outputs, start) }
		pieces = append(pieces, r.inBatches(alike, singleBytes(r.markets[alike[0]]), work)...)
	}
	slices.Sort(alone)
	return pieces, alone
}

func singleShape(plan *ddsm.Plan) shape {
	return shape{plan.Rules, plan.TopGroup, [2]int{bits.Len(uint(plan.MostTrades())), bits.Len(uint(plan.Buyers))}}
}

// singleBytes estimates what a pool of this one's shape holds. A recorder has coroutines of its own.
func singleBytes(m Market) int {
	const perBuyer = 512
	bytes := listBytes(m.Plan, 2*m.Plan.MostTrades()) + perBuyer*m.Plan.Buyers
	if m.Cover != nil {
		bytes += stackBytes
	}
	return bytes
}

// A singleBatch lays its pools end to end as one market, since a group's bid and who of it
// is served depend on no other group. Only the draw and the priorities go pool by pool.
type singleBatch struct {
	poolBatch
	all             *market
	sellers, groups []int // how many each pool has
	trades          int   // the most of any pool

	// For each k, listed price and pool: whether it has k sellers, and k groups, that are eligible.
	sells, buys mpc.Bits

	sellerOrder, groupOrder circuit.Order
}

func newSingleBatch(b poolBatch) *singleBatch {
	s := &singleBatch{poolBatch: b, trades: b.largest((*ddsm.Plan).MostTrades)}
	plan := &ddsm.Plan{Rules: b.plan.Rules, TopSelling: b.plan.TopSelling, TopGroup: b.plan.TopGroup}
	var sellers, buyers Input
	for _, m := range b.markets {
		for _, group := range m.Plan.Groups {
			moved := circuit.Indices(len(group), func(i int) int { return plan.Buyers + group[i] })
			plan.Groups = append(plan.Groups, moved)
		}
		plan.Sellers += m.Plan.Sellers
		plan.Buyers += m.Plan.Buyers
		s.sellers = append(s.sellers, m.Plan.Sellers)
		s.groups = append(s.groups, len(m.Plan.Groups))
		sellers.add(m.Input, 0, m.Plan.Sellers)
		buyers.add(m.Input, m.Plan.Sellers, len(m.Input.Masked))
	}
	sellers.add(buyers, 0, plan.Buyers)
	s.all = newMarket(b.Circuit, Market{Plan: plan, Input: sellers})
	s.all.pricing.scoring = singleScoring{batch: s}
	return s
}

// add appends some of another input's prices.
func (in *Input) add(other Input, from, to int) {
	in.Masked = append(in.Masked, other.Masked[from:to]...)
	in.A.Pads = append(in.A.Pads, other.A.Pads[from:to]...)
	if len(other.B.Pads) > 0 {
		in.B.Pads = append(in.B.Pads, other.B.Pads[from:to]...)
	} else {
		in.B.Pads = append(in.B.Pads, make([]uint32, to-from)...)
	}
}

func (s *singleBatch) clear(outputs []Output, start func(Phase)) {
	var price circuit.Uint
	var sold, bought mpc.Bits
	prepare := func() { s.forEach(func(_ int, m Market) { m.recorder().Prepare(s.Circuit) }) }
	s.Parallel(func() {
		start(Sorting)
		s.Parallel(s.all.readSellers, s.all.readBuyers, s.rank)
		start(Drawing)
		// K(p) counts the k for which both sides have k that are eligible.
		scores := circuit.LeadingRows(s.And(s.sells, s.buys), len(s.plan.List)*s.Size)
		var marks mpc.Bits
		price, marks = s.pickListed(scores, s.trades, s.trades)
		start(Choosing)
		sold, bought = s.winners(price, s.Pick(marks, scores))
	}, prepare)

	won := make([]mpc.Bits, s.Size)
	var seller, buyer int
	for k, m := range s.markets {
		won[k] = mpc.Concat(sold.Slice(seller, seller+m.Plan.Sellers), bought.Slice(buyer, buyer+m.Plan.Buyers))
		seller += m.Plan.Sellers
		buyer += m.Plan.Buyers
	}
	if s.Err() == nil {
		s.forEach(func(k int, m Market) {
			outputs[s.pools[k]] = Output{s.pricesOf(k, price), m.recorder().Apply(s.Circuit, won[k])}
		})
	}
}

// forEach does some work for every pool, in shared rounds.
func (s *singleBatch) forEach(work func(k int, m Market)) {
	works := make([]func(), s.Size)
	for k, m := range s.markets {
		works[k] = func() { work(k, m) }
	}
	s.Parallel(works...)
}

// singleScoring sorts each pool's sides, and compares only the best of them with the list.
type singleScoring struct {
	byCounts
	batch *singleBatch
}

func (v singleScoring) takeQuotes(m *market) {
	s := v.batch
	above := make([]uint64, len(s.plan.List))
	for i, price := range s.plan.List {
		above[i] = price + 1
	}
	lowest := s.best(m.quotes, s.sellers, func(k, _ int) int { return k })
	s.sells = s.Not(s.reach(lowest, above))
}

func (v singleScoring) takeGroupBids(m *market) {
	s := v.batch
	highest := s.best(m.groupBids, s.groups, func(k, n int) int { return n - 1 - k })
	s.buys = s.reach(highest, s.plan.List)
}

// best sorts each pool's run of x, and takes the k-th item from the given place in it.
// Past a pool's most trades it takes 0, which as a group bid reaches no price.
func (s *singleBatch) best(x circuit.Uint, runs []int, place func(k, n int) int) circuit.Uint {
	lanes := slices.Repeat([]int{-1}, s.trades*s.Size)
	start := 0
	for pool, n := range runs {
		for k := range s.markets[pool].Plan.MostTrades() {
			lanes[k*s.Size+pool] = start + place(k, n)
		}
		start += n
	}
	return s.Sort(x, runs).Gather(lanes)
}

// reach tells for each item of x, and then for each bound, whether it reaches that.
func (s *singleBatch) reach(x circuit.Uint, bounds []uint64) mpc.Bits {
	return s.Transpose(circuit.FromBit(s.AtLeast(x, bounds)), len(bounds)).Planes()
}

func (s *singleBatch) rank() {
	sellers := s.priorities(s.all.plan.Sellers, func(plan *ddsm.Plan) ddsm.Span { return plan.SellerPriorities })
	groups := s.priorities(len(s.all.sizes), func(plan *ddsm.Plan) ddsm.Span { return plan.GroupPriorities })
	if s.plan.Priority == ddsm.BySize {
		groups = s.Share(numbers(s.all.sizes)).Above(groups)
	}
	s.Parallel(
		func() { s.sellerOrder = s.Falling(sellers, s.sellers) },
		func() { s.groupOrder = s.Falling(groups, s.groups) },
	)
}

// priorities lays those of one side of every pool end to end.
func (s *singleBatch) priorities(lanes int, spanOf func(*ddsm.Plan) ddsm.Span) circuit.Uint {
	all := mpc.NewBuilder(lanes * ddsm.PriorityBits)
	for b := range ddsm.PriorityBits {
		for k, m := range s.markets {
			span := spanOf(m.Plan)
			n := span.Len / ddsm.PriorityBits
			all.AppendSlice(s.coins[k], span.From+b*n, span.From+(b+1)*n)
		}
	}
	return circuit.FromPlanes(all.Bits(), ddsm.PriorityBits)
}

// winners is [market.winners], with each pool's price and number of trades.
func (s *singleBatch) winners(price, trades circuit.Uint) (sellers, buyers mpc.Bits) {
	m := s.all
	ofSeller := owners(s.sellers)
	ofGroup := owners(s.groups)
	var groups, served mpc.Bits
	s.Parallel(func() {
		sellers = s.FirstInRuns(s.sellerOrder, s.AtMost(m.quotes, price.Gather(ofSeller)), trades.Gather(ofSeller))
	}, func() {
		groups = s.FirstInRuns(s.groupOrder, s.AtMost(price.Gather(ofGroup), m.groupBids), trades.Gather(ofGroup))
	}, func() {
		if m.plan.Split == ddsm.Willing {
			served = m.served(price.Gather(ofGroup).Gather(owners(m.sizes)))
		}
	})
	buyers = m.toMembers(circuit.FromBit(groups)).Planes()
	if m.plan.Split == ddsm.Willing {
		buyers = s.And(buyers, served)
	}
	return sellers, buyers
}

// owners is, for every lane of some runs, the number of its run.
func owners(runs []int) (of []int) {
	for run, n := range runs {
		for range n {
			of = append(of, run)
		}
	}
	return of
}
