package evaluate

import (
	"fmt"
	"math/rand/v2"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/forecast"
	"auctioneer/internal/market/synthetic"
)

// A pricing is how a market's prices lie under its caps.
type pricing string

const (
	even  pricing = "paper" // evenly, up to the caps
	loose pricing = "loose" // the same prices, under caps that are looseness times higher
	cents pricing = "cents" // log-normally, under generous caps
)

const (
	looseness                      = 20
	centsBid, centsQuote, centsCap = 25_000, 60_000, 1_000_000 // the medians, and both caps
)

// A shape is a kind of random market. Even quotes range twice as far as bids.
type shape struct {
	pricing         pricing
	buyers, sellers int
	maxBid          uint32
	grouping        market.Grouping
}

var paperShape = shape{even, synthetic.PaperBuyers, synthetic.PaperSellers, 50, market.FirstFit}

// packed is s under the packed grouping. One local search on it serves every grouping.
func (s shape) packed() shape {
	s.grouping = market.Packed
	return s
}

func (s shape) terms() market.Terms {
	t := market.PaperTerms("evaluation")
	t.MaxBid, t.MaxQuote, t.Grouping = s.maxBid, 2*s.maxBid, s.grouping
	switch s.pricing {
	case loose:
		t.MaxBid, t.MaxQuote = looseness*t.MaxBid, looseness*t.MaxQuote
	case cents:
		t.MaxBid, t.MaxQuote = centsCap, centsCap
	case even:
	}
	return t
}

// generate gives the same places and prices under every grouping.
func (s shape) generate(seed uint64) (*market.Market, error) {
	tight := s
	tight.pricing = even
	m, err := synthetic.Generate(tight.terms(), s.buyers, s.sellers, seed)
	if err != nil {
		return nil, err
	}
	if m.Terms = s.terms(); s.pricing == cents {
		random := rand.New(rand.NewPCG(seed, centsCap))
		medians := map[market.Role]float64{market.Buyer: centsBid, market.Seller: centsQuote}
		for i, p := range m.Participants {
			m.Prices[i] = forecast.LogNormal(random, medians[p.Role], centsCap)
		}
	}
	return m, nil
}

// realMarkets are small, scarce in channels, or priced far below their caps.
var realMarkets = []struct {
	pricing         pricing
	buyers, sellers int
	epsilon         ddsm.Nano
}{
	{even, 12, 5, ddsm.One}, {even, 100, 7, ddsm.One}, {even, 800, 20, ddsm.One}, {even, 800, 200, ddsm.One},
	{loose, 40, 10, ddsm.One}, {loose, 100, 7, ddsm.One},
	{cents, 100, 7, ddsm.One}, {cents, 800, 200, ddsm.One / 10},
}

var byMarket = sweep{column: "market", label: "Prices, and buyers + sellers", steps: len(realMarkets), named: true, at: func(step int, s *setting) float64 {
	m := realMarkets[step-1]
	s.pricing, s.buyers, s.sellers = m.pricing, m.buyers, m.sellers
	s.rules = s.terms().Rules
	s.rules.Epsilon = m.epsilon
	return float64(step)
}}

// name is the setting's market, with its ε unless that is 1.
func (s setting) name() string {
	name := fmt.Sprintf("%s, %d + %d", s.pricing, s.buyers, s.sellers)
	if s.rules.Epsilon != ddsm.One {
		name += fmt.Sprintf(", ε = %v", s.rules.Epsilon)
	}
	return name
}
