package auction

import (
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// A shape is what the pools of a batch have in common. They have one list of prices, and
// each one's ladder is the start of the longest. Their sides differ by under a factor of 2.
type shape struct {
	rules                   ddsm.Rules
	countedBits, sellerBits int
}

func shapeOf(plan *ddsm.Plan) shape {
	return shape{plan.Rules, bits.Len(uint(len(plan.Score.Counted))), bits.Len(uint(plan.Sellers))}
}

// batches sorts the pools that have a price by their shape, and cuts them to fit a wave.
func batches(markets []Market) (all [][]int) {
	var alike [][]int
	index := map[shape]int{}
	for pool, m := range markets {
		if m.Plan.MostTrades() == 0 {
			continue
		}
		i, seen := index[shapeOf(m.Plan)]
		if !seen {
			i = len(alike)
			index[shapeOf(m.Plan)] = i
			alike = append(alike, nil)
		}
		alike[i] = append(alike[i], pool)
	}
	for _, pools := range alike {
		most := max(1, waveBytes/poolBytes(markets[pools[0]].Plan))
		if most > 64 {
			most -= most % 64 // so that every item starts a word
		}
		all = slices.AppendSeq(all, slices.Chunk(pools, most))
	}
	return all
}

// poolBytes estimates what a pool of this one's shape holds in a batch at its widest.
func poolBytes(plan *ddsm.Plan) int {
	s := shapeOf(plan)
	entries := 1<<s.countedBits + 1<<s.sellerBits
	return len(plan.List) * (entries + len(plan.Draws[0].Ladder) + plan.Draws[0].WeightBits) * 3 / 2
}

// A poolBatch is pools of one shape, which share their vectors. Its lists are filled up
// to the length of the longest, with bids that reach no price and quotes that none reaches.
type poolBatch struct {
	circuit.Batch
	markets []Market
	plan    *ddsm.Plan // the one with the longest ladder

	counted, sellers int // the most of any pool
}

func newPoolBatch(r *run, pools []int) *poolBatch {
	b := &poolBatch{Batch: circuit.Batch{Circuit: r.Circuit, Size: len(pools)}}
	for _, pool := range pools {
		m := r.markets[pool]
		b.markets = append(b.markets, m)
		b.counted = max(b.counted, len(m.Plan.Score.Counted))
		b.sellers = max(b.sellers, m.Plan.Sellers)
		if b.plan == nil || len(m.Plan.Draws[0].Ladder) > len(b.plan.Draws[0].Ladder) {
			b.plan = m.Plan
		}
	}
	return b
}

// read shares the allowed prices of so many items. Entry says which of a pool's entries an
// item is, or −1 for none. Those come out as 0, and have a 0 in the public vector present.
func (b *poolBatch) read(items int, most uint32, entry func(*ddsm.Plan, int) int) (_ circuit.Uint, present mpc.Bits) {
	lanes := items * b.Size
	all := Input{Masked: make([]uint32, lanes)}
	all.A.Pads = make([]uint32, lanes)
	all.B.Pads = make([]uint32, lanes)
	present = mpc.Public(lanes, func(lane int) bool {
		m := &b.markets[lane%b.Size]
		e := entry(m.Plan, lane/b.Size)
		if e < 0 {
			return false
		}
		all.Masked[lane] = m.Input.Masked[e]
		all.A.Pads[lane] = m.Input.A.Pads[e]
		if len(m.Input.B.Pads) > 0 {
			all.B.Pads[lane] = m.Input.B.Pads[e]
		}
		return true
	})
	allowed := b.Clamp(all.unmask(b.Circuit, most), uint64(most))
	return circuit.FromPlanes(allowed.Planes().Keep(present.Tile(allowed.Width())), allowed.Width()), present
}

func countedEntry(plan *ddsm.Plan, item int) int {
	if item >= len(plan.Score.Counted) {
		return -1
	}
	return plan.Sellers + plan.Score.Counted[item]
}

func sellerEntry(plan *ddsm.Plan, item int) int {
	if item >= plan.Sellers {
		return -1
	}
	return item
}

// each is a public number of each pool, for every listed price.
func (b *poolBatch) each(number func(*ddsm.SiteScore) int) circuit.Uint {
	values := circuit.Numbers(b.Size, func(k int) uint64 { return uint64(number(b.markets[k].Plan.Score)) })
	return b.Share(values).Tile(len(b.plan.List))
}

// coins reads a span of each pool's coins as a number.
func (b *poolBatch) coins(from ddsm.Span) circuit.Uint {
	all := mpc.NewBuilder(b.Size * from.Len)
	for _, m := range b.markets {
		all.AppendSlice(m.coins(), from.From, from.From+from.Len)
	}
	return circuit.FromPlanes(all.Bits().Transpose(b.Size), from.Len)
}
