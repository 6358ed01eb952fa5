package study

import "auctioneer/internal/market"

// A Tally counts the price pairs of many draws. Its zero value is empty.
type Tally struct {
	draws  int
	seen   []Pair // in order of first sight, with no probabilities
	counts map[Pair]int
}

// Add counts one outcome of one pool.
func (t *Tally) Add(o market.PoolOutcome) {
	t.draws++
	p := Pair{SitePrice: o.SitePrice.Amount, Trades: len(o.Trades)}
	if o.SellingPrice != nil {
		p.SellingPrice, p.GroupPrice = *o.SellingPrice, *o.GroupPrice
	} else if p.SitePrice == "" {
		return
	}
	if t.counts == nil {
		t.counts = map[Pair]int{}
	}
	if t.counts[p]++; t.counts[p] == 1 {
		t.seen = append(t.seen, p)
	}
}

// Pairs is the pairs that were drawn, each with its share of the draws as its probability.
func (t *Tally) Pairs() []Pair {
	pairs := make([]Pair, len(t.seen))
	for i, p := range t.seen {
		pairs[i] = p
		pairs[i].Probability = float64(t.counts[p]) / float64(t.draws)
	}
	return pairs
}
