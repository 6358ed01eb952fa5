package ddsm

import "fmt"

// Bids are the participants' secrets, in ticks and in index order.
type Bids struct{ Sellers, Buyers []uint32 }

// Prices are what every winning seller gets and every winning group pays.
type Prices struct{ Selling, Group uint64 }

// An Outcome is all that an auction reveals.
type Outcome struct {
	Prices          // zero when a side is empty
	Sellers, Buyers []bool
	// Channels is nil, except under PerSite. It then has the number that each buyer won, if it won.
	Channels []int
}

// Run clears the auction on the first [Plan.CoinBytes] of coins, which must be
// uniformly random and stay secret for the prices to be private. Under PerSite,
// a pool that is one of several needs [Auction.Run].
func (p *Plan) Run(bids Bids, coins []byte) (Outcome, error) {
	m, err := p.newMarket(bids, coins)
	if err != nil || p.MostTrades() == 0 {
		return p.NoTrade(), err
	}
	prices := p.mechanism().draw(m, m.coins)
	return p.mechanism().winners(m, prices)
}

// RunAt is the outcome that Run would give if it drew these prices.
func (p *Plan) RunAt(bids Bids, coins []byte, prices Prices) (Outcome, error) {
	m, err := p.newMarket(bids, coins)
	if err != nil {
		return p.NoTrade(), err
	}
	return m.outcomeAt(prices)
}

func (m *market) outcomeAt(prices Prices) (Outcome, error) {
	if m.MostTrades() == 0 {
		return m.NoTrade(), nil
	}
	return m.mechanism().winners(m, prices)
}

// NoTrade is the outcome without prices and winners.
func (p *Plan) NoTrade() Outcome {
	outcome := Outcome{Sellers: make([]bool, p.Sellers), Buyers: make([]bool, p.Buyers)}
	if p.sites != nil {
		outcome.Channels = make([]int, p.Buyers)
	}
	return outcome
}

// A Trade leases one seller's channel to buyers of one group. The seller gets
// the selling price, and the buyers pay equal parts of the group price.
//
// Under PerSite, Group is −1. Each buyer pays the price, and the seller gets it all.
type Trade struct {
	Seller, Group int
	Buyers        []int
}

// Trades pairs the winning sellers and groups of one of this plan's outcomes,
// in index order.
func (p *Plan) Trades(outcome Outcome) []Trade { return p.mechanism().pairUp(p, outcome) }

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
	m := &market{Plan: p, bids: bids, coins: coins}
	p.mechanism().read(m)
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
