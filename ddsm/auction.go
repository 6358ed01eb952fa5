package ddsm

import (
	"fmt"
	"slices"
)

// An Auction is the public shape of all pools, under any mechanism. Each pool
// draws its own prices. Under PerSite, [SiteGraph.Auction] makes it, and the pools
// are then assigned together. Otherwise it is just the plans, and they share nothing.
type Auction struct {
	Pools []*Plan
	Sites *SitePlan // nil, except under PerSite
}

// AuctionOf is the auction whose pools have these plans. It must be given them all, in their order.
func AuctionOf(plans []*Plan) Auction {
	if len(plans) == 0 {
		return Auction{}
	}
	return Auction{Pools: plans, Sites: plans[0].sites}
}

// Run is [Plan.Run] for all pools, each with bids and coins of its own.
func (a Auction) Run(bids []Bids, coins [][]byte) ([]Outcome, error) {
	markets, err := a.newMarkets(bids, coins)
	if err != nil {
		return nil, err
	}
	prices := make([]Prices, len(markets))
	for i, m := range markets {
		if m.MostTrades() > 0 {
			prices[i] = m.mechanism().draw(m, m.coins)
		}
	}
	return a.winners(markets, prices)
}

// RunAt is the outcomes that Run would give if it drew these prices.
func (a Auction) RunAt(bids []Bids, coins [][]byte, prices []Prices) ([]Outcome, error) {
	markets, err := a.newMarkets(bids, coins)
	if err != nil {
		return nil, err
	}
	if len(prices) != len(markets) {
		return nil, fmt.Errorf("got the prices of %d pools, need %d", len(prices), len(markets))
	}
	return a.winners(markets, prices)
}

func (a Auction) newMarkets(bids []Bids, coins [][]byte) ([]*market, error) {
	if a.Sites != nil && !slices.Equal(a.Pools, a.Sites.plans) {
		return nil, errNotAlone
	}
	if len(bids) != len(a.Pools) || len(coins) != len(a.Pools) {
		return nil, fmt.Errorf("got the bids of %d pools and the coins of %d, need %d",
			len(bids), len(coins), len(a.Pools))
	}
	markets := make([]*market, len(a.Pools))
	for i, plan := range a.Pools {
		m, err := plan.newMarket(bids[i], coins[i])
		if err != nil {
			return nil, inPool(i, len(a.Pools), err)
		}
		markets[i] = m
	}
	return markets, nil
}

func (a Auction) winners(markets []*market, prices []Prices) ([]Outcome, error) {
	if a.Sites != nil {
		bids := make([]Bids, len(markets))
		for i, m := range markets {
			bids[i] = m.bids
		}
		return a.Sites.winners(bids, prices), nil
	}
	outcomes := make([]Outcome, len(markets))
	for i, m := range markets {
		outcome, err := m.outcomeAt(prices[i])
		if err != nil {
			return nil, err
		}
		outcomes[i] = outcome
	}
	return outcomes, nil
}

// inPool says which of several pools an error is about, counting from 1.
func inPool(pool, pools int, err error) error {
	if pools == 1 {
		return err
	}
	return fmt.Errorf("pool %d of %d: %w", pool+1, pools, err)
}
