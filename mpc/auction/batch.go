package auction

import (
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// A shape is what the pools of a batch have in common. They have one list of prices, and each
// one's ladder is the start of the longest. Their two sizes differ by under a factor of 2.
type shape struct {
	rules    ddsm.Rules
	topGroup uint64
	sizeBits [2]int
}

// byShape sorts some of the markets by their shape.
func byShape(markets []Market, pools []int, shapeOf func(*ddsm.Plan) shape) (alike [][]int) {
	index := map[shape]int{}
	for _, pool := range pools {
		s := shapeOf(markets[pool].Plan)
		i, seen := index[s]
		if !seen {
			i = len(alike)
			index[s] = i
			alike = append(alike, nil)
		}
		alike[i] = append(alike[i], pool)
	}
	return alike
}

// inBatches cuts pools of one shape into pieces that fit a wave, if each takes so many bytes.
func (r *run) inBatches(pools []int, bytes int, work func(b poolBatch, start func(Phase))) (pieces []piece) {
	most := max(1, waveBytes/bytes)
	if most > 64 {
		most -= most % 64 // so that every item starts a word
	}
	for some := range slices.Chunk(pools, most) {
		pieces = append(pieces, piece{
			work:    func(start func(Phase)) { work(r.newPoolBatch(some), start) },
			bytes:   stackBytes + len(some)*bytes,
			markets: len(some),
			thrifty: slices.ContainsFunc(some, func(pool int) bool { return r.markets[pool].Input.Thrifty }),
		})
	}
	return pieces
}

// listBytes estimates what a pool holds in a batch at its widest, if it has so many rows of comparisons.
func listBytes(plan *ddsm.Plan, rows int) int {
	draw := plan.Draws[0]
	return len(plan.List) * (rows + len(draw.Ladder) + draw.WeightBits) * 3 / 2
}

// A poolBatch is pools of one shape, which share their vectors.
type poolBatch struct {
	circuit.Batch
	pools   []int // their places among the run's markets
	markets []Market
	coins   []mpc.Bits
	plan    *ddsm.Plan // the one with the longest ladder
}

func (r *run) newPoolBatch(pools []int) poolBatch {
	b := poolBatch{Batch: circuit.Batch{Circuit: r.Circuit, Size: len(pools)}, pools: pools}
	for _, pool := range pools {
		m := r.markets[pool]
		b.markets = append(b.markets, m)
		b.coins = append(b.coins, m.coins())
		if b.plan == nil || len(m.Plan.Draws[0].Ladder) > len(b.plan.Draws[0].Ladder) {
			b.plan = m.Plan
		}
	}
	return b
}

// largest is the most that a size comes to in any pool.
func (b poolBatch) largest(size func(*ddsm.Plan) int) (most int) {
	for _, m := range b.markets {
		most = max(most, size(m.Plan))
	}
	return most
}

// pickListed draws each pool's price, given the score of every listed one, and marks it.
// No score is above most, and no two of a pool are more than spread apart.
func (b poolBatch) pickListed(scores circuit.Uint, most, spread int) (price circuit.Uint, marks mpc.Bits) {
	draw := b.plan.Draws[0]
	rungs := b.Sub(b.Highest(scores, most).Tile(len(b.plan.List)), scores, scores.Width())
	last := len(draw.Ladder) - 1
	if spread > last {
		rungs = b.Min(rungs, b.Const(uint64(last)))
	}
	marks = drawByRung(b.Batch, draw, rungs, b.choices())
	return listed(b.plan.List).PickEach(marks), marks
}

// choices reads the coins of each pool's draw as a number.
func (b poolBatch) choices() circuit.Uint {
	width := b.plan.Draws[0].Choice.Len
	all := mpc.NewBuilder(b.Size * width)
	for k, m := range b.markets {
		from := m.Plan.Draws[0].Choice.From
		all.AppendSlice(b.coins[k], from, from+width)
	}
	return circuit.FromPlanes(all.Bits().Transpose(b.Size), width)
}

// pricesOf is the k-th pool's [Output.Prices].
func (b poolBatch) pricesOf(k int, price circuit.Uint) mpc.Bits {
	return price.Gather([]int{k, k}).Resize(priceBits(b.plan)).Planes()
}
