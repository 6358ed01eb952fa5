package ddsm

import "math/big"

// maxWalkedPairs is the largest grid that SamplerLaw walks through.
const maxWalkedPairs = 1 << 12

// SamplerLaw is the exact probability with which [Plan.Run] draws each price
// pair, rounding and all, in the order of [Plan.Grid]. It runs the sampler along
// every path of its random choices, so it is for small markets. The coins are as
// for [Plan.Law].
func (p *Plan) SamplerLaw(bids Bids, coins []byte) ([]*big.Rat, error) {
	m, err := p.lawMarket(bids, coins, maxWalkedPairs)
	if err != nil || p.MostTrades() == 0 {
		return nil, err
	}
	grid := p.Grid()
	counts := make(map[Prices]*big.Int, len(grid))
	for _, prices := range grid {
		counts[prices] = new(big.Int)
	}
	var w walk
	for more := true; more; more = w.advance() {
		count := counts[p.mechanism().draw(m, &w)]
		count.Add(count, w.path[len(w.path)-1].ways())
	}
	all := power(w.path[len(w.path)-1].coins) // every path takes the same spans
	law := make([]*big.Rat, len(grid))
	for i, prices := range grid {
		law[i] = new(big.Rat).SetFrac(counts[prices], all)
	}
	return law, nil
}

// A walk is a sampler that takes every path in turn, depth first.
type walk struct {
	path  []fork
	depth int // of the next choice on the path
}

// A fork is one random choice on a path.
type fork struct {
	taken int
	// firsts[i] is the first value of the span's coins that picks i or more.
	firsts []*big.Int
	before *big.Int // coin strings that lead here
	coins  int      // taken up to and including this choice
}

// ways counts the coin strings that lead through this fork's taken branch.
func (f fork) ways() *big.Int {
	ways := new(big.Int).Sub(f.firsts[f.taken+1], f.firsts[f.taken])
	return ways.Mul(ways, f.before)
}

func (w *walk) weighted(weights []*big.Int, from Span) int {
	if w.depth == len(w.path) {
		next := fork{firsts: firstCoins(weights, from), before: big.NewInt(1), coins: from.Len}
		if w.depth > 0 {
			next.before = w.path[w.depth-1].ways()
			next.coins += w.path[w.depth-1].coins
		}
		w.path = append(w.path, next)
	}
	w.depth++
	return w.path[w.depth-1].taken
}

func (w *walk) below(n uint64, from Span) uint64 {
	even, one := make([]*big.Int, n), big.NewInt(1)
	for i := range even {
		even[i] = one
	}
	return uint64(w.weighted(even, from))
}

// advance turns to the next path. At the end it leaves the last one in place.
func (w *walk) advance() bool {
	w.depth = 0
	for i := len(w.path) - 1; i >= 0; i-- {
		f := &w.path[i]
		if f.taken+2 < len(f.firsts) {
			f.taken++
			w.path = w.path[:i+1]
			return true
		}
	}
	return false
}

// firstCoins inverts coins.weighted: ⌊R·total / 2^s⌋ reaches x when R reaches
// ⌈x·2^s / total⌉.
func firstCoins(weights []*big.Int, from Span) []*big.Int {
	total, x := sum(weights), new(big.Int)
	firsts := []*big.Int{new(big.Int)}
	for _, weight := range weights {
		first := new(big.Int).Lsh(x.Add(x, weight), uint(from.Len))
		first.Add(first, total).Sub(first, big.NewInt(1)).Quo(first, total)
		firsts = append(firsts, first)
	}
	return firsts
}
