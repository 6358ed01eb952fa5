package ddsm

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
)

// MaxLawPairs is the largest grid that [Plan.Law] lists.
const MaxLawPairs = 1 << 22

// A Pair is one point of the law of the prices.
type Pair struct {
	Prices
	Trades      int // −1 under PerSite, where [Auction.RunAt] tells
	Probability float64
}

// Law is the ideal probability of every price pair, in the order of
// [Plan.Grid], by brute force from the paper's formulas. Only Welfare looks at
// the coins, for the priorities; otherwise they may be nil.
func (p *Plan) Law(bids Bids, coins []byte) ([]Pair, error) {
	m, err := p.lawMarket(bids, coins, MaxLawPairs)
	if err != nil || p.MostTrades() == 0 {
		return nil, err
	}
	probabilities := p.mechanism().law(m)
	law := make([]Pair, len(probabilities))
	for i, prices := range p.Grid() {
		law[i] = Pair{prices, p.mechanism().tradesAt(m, prices), probabilities[i]}
	}
	return law, nil
}

func (p *Plan) lawMarket(bids Bids, coins []byte, mostPairs int64) (*market, error) {
	if p.Pairs().Cmp(big.NewInt(mostPairs)) > 0 {
		return nil, fmt.Errorf("the grid has %v price pairs, and a law lists up to %d: "+
			"use a coarser tick or lower maximum prices", p.Pairs(), mostPairs)
	}
	if p.Utility == Trades {
		coins = make([]byte, p.CoinBytes())
	}
	return p.newMarket(bids, coins)
}

// softmax measures the scores from the best one, so that no weight overflows
// and at least one is 1.
func softmax(scores []int, rate *big.Rat) []float64 {
	perPoint, _ := rate.Float64()
	best, total := slices.Max(scores), 0.0
	weights := make([]float64, len(scores))
	for i, score := range scores {
		weights[i] = math.Exp(perPoint * float64(score-best))
		total += weights[i]
	}
	for i := range weights {
		weights[i] /= total
	}
	return weights
}

// EstimateLaw stands in for [Plan.Law] where the grid is too large to list. It
// draws prices that many times, and gives each draw an equal probability, so a pair
// may come up more than once. The coins are as for Law, and the draws take theirs
// from random.
func (p *Plan) EstimateLaw(bids Bids, coins []byte, draws int, random rand.Source) ([]Pair, error) {
	quickest := *p
	if p.Utility == Trades {
		quickest.Selector, coins = Levels, make([]byte, p.CoinBytes())
	}
	m, err := quickest.newMarket(bids, coins)
	if err != nil || p.MostTrades() == 0 {
		return nil, err
	}
	var law []Pair
	fresh := slices.Clone(m.coins)
	for range draws {
		for i := p.Draws[0].Choice.From / 8; i < len(fresh); i++ {
			fresh[i] = byte(random.Uint64())
		}
		prices := p.mechanism().draw(m, fresh)
		law = append(law, Pair{prices, p.mechanism().tradesAt(m, prices), 1 / float64(draws)})
	}
	return law, nil
}
