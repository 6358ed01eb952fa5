package ddsm

import (
	"fmt"
	"slices"
	"sort"
)

// Bids are the participants' secrets, in ticks and in roster order.
type Bids struct{ Sellers, Buyers []uint32 }

// Prices are what every winning seller gets and every winning group pays.
type Prices struct{ Selling, Group uint64 }

// An Outcome is all that an auction reveals.
type Outcome struct {
	Prices          // zero when a side is empty
	Sellers, Buyers []bool
}

// Run clears the auction on the first [Plan.CoinBytes] of coins, which must be
// uniformly random and stay secret for the prices to be private.
func (p *Plan) Run(bids Bids, coins []byte) (Outcome, error) {
	m, err := p.newMarket(bids, coins)
	if err != nil || p.MostTrades() == 0 {
		return p.NoTrade(), err
	}
	return m.winners(m.drawPrices(m.coins)), nil
}

// RunAt is the outcome that Run would give if it drew these prices.
func (p *Plan) RunAt(bids Bids, coins []byte, prices Prices) (Outcome, error) {
	m, err := p.newMarket(bids, coins)
	if err != nil || p.MostTrades() == 0 {
		return p.NoTrade(), err
	}
	return m.winners(prices), nil
}

// NoTrade is the outcome without prices and winners.
func (p *Plan) NoTrade() Outcome {
	return Outcome{Sellers: make([]bool, p.Sellers), Buyers: make([]bool, p.Buyers)}
}

// GroupBids is the highest price that each group would pay, given every
// buyer's bid.
func (p *Plan) GroupBids(buyers []uint32) []uint64 {
	groupBids := make([]uint64, len(p.Groups))
	for l, group := range p.Groups {
		for j, bid := range falling(group, buyers) {
			if p.Split == Willing || j+1 == len(group) {
				groupBids[l] = max(groupBids[l], uint64(j+1)*bid)
			}
		}
	}
	return groupBids
}

// falling lists a group's bids from the highest down.
func falling(group []int, buyers []uint32) []uint64 {
	bids := make([]uint64, len(group))
	for j, buyer := range group {
		bids[j] = uint64(buyers[buyer])
	}
	slices.Sort(bids)
	slices.Reverse(bids)
	return bids
}

// A market is an auction with its secrets.
type market struct {
	*Plan
	bids      Bids
	coins     coins
	groupBids []uint64 // in the order of Groups
	// The k-th trade needs ps ≥ q[k−1] and pg ≤ g[k−1]: q rises and g falls.
	// Both have MostTrades entries.
	q, g []uint64
}

func (p *Plan) newMarket(bids Bids, coins []byte) (*market, error) {
	if err := checkSide("seller", bids.Sellers, p.Sellers, p.MaxQuote); err != nil {
		return nil, err
	}
	if err := checkSide("buyer", bids.Buyers, p.Buyers, p.MaxBid); err != nil {
		return nil, err
	}
	if len(coins) < p.CoinBytes() {
		return nil, fmt.Errorf("got %d bytes of coins, need %d", len(coins), p.CoinBytes())
	}
	m := &market{Plan: p, bids: bids, coins: coins, groupBids: p.GroupBids(bids.Buyers)}
	for _, quote := range slices.Sorted(slices.Values(bids.Sellers))[:p.MostTrades()] {
		m.q = append(m.q, uint64(quote))
	}
	m.g = slices.Sorted(slices.Values(m.groupBids))
	slices.Reverse(m.g)
	m.g = m.g[:p.MostTrades()]
	return m, nil
}

func checkSide(role string, prices []uint32, count int, most uint32) error {
	if len(prices) != count {
		return fmt.Errorf("got prices of %d %ss, need %d", len(prices), role, count)
	}
	for i, price := range prices {
		if price < 1 || price > most {
			return fmt.Errorf("the price of %s %d is not from 1 to %d ticks", role, i, most)
		}
	}
	return nil
}

// trades is K(ps, pg) = min(#quotes ≤ ps, #group bids ≥ pg).
func (m *market) trades(at Prices) int {
	return sort.Search(len(m.q), func(k int) bool { return m.q[k] > at.Selling || m.g[k] < at.Group })
}

func (m *market) drawPrices(by sampler) Prices {
	switch {
	case m.Mechanism == Single:
		return m.singlePrice(by)
	case m.Selector == Table && m.Mechanism == Improved:
		return m.pairByTable(by)
	case m.Selector == Table:
		return m.inTurnByTable(by)
	case m.Mechanism == Improved:
		return m.pairByLevels(by)
	default:
		return m.inTurnByLevels(by)
	}
}
