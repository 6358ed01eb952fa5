package forecast

import (
	"math/rand/v2"
	"slices"

	"auctioneer/ddsm"
)

// siteMarkets give a chance of no trade within about 0.02.
const siteMarkets = 500

// trySites is [TryEach] under per-site. It clears whole auctions, so the borders count.
func trySites(a ddsm.Auction) (each [][]Trial, rough bool, err error) {
	markets := affordableDraws(a, siteMarkets)
	each = make([][]Trial, len(a.Pools))
	kinds, rounds := make([][]kind, len(a.Pools)), 0
	for i, plan := range a.Pools {
		kinds[i] = kindsFor(plan)
		rounds = max(rounds, len(kinds[i]))
	}
	for round := range rounds {
		chosen := make([]kind, len(a.Pools))
		for i, own := range kinds {
			chosen[i] = own[min(round, len(own)-1)]
		}
		sums, err := clearMadeUp(a, chosen, markets)
		if err != nil {
			return nil, false, err
		}
		for i, own := range kinds {
			if round < len(own) {
				each[i] = append(each[i], Trial{own[round].prices, sums[i].Odds().NoTrade})
			}
		}
	}
	return each, markets < siteMarkets, nil
}

// clearMadeUp clears so many markets once each, and counts them in the pools where a trade was possible.
func clearMadeUp(a ddsm.Auction, kinds []kind, markets int) ([]Sum, error) {
	source := rand.NewChaCha8([32]byte{1})
	random := rand.New(source)
	sums := make([]Sum, len(a.Pools))
	bids := make([]ddsm.Bids, len(a.Pools))
	for range markets {
		for i, plan := range a.Pools {
			bids[i] = kinds[i].makeUp(plan, random)
		}
		outcomes, err := a.Run(bids, newCoins(a, source))
		if err != nil {
			return nil, err
		}
		for i, outcome := range outcomes {
			if leased(outcome) > 0 || sitesCouldPay(a.Pools[i], bids[i]) {
				sums[i].Add(1, min(leased(outcome), 1), 0, 0)
			}
		}
	}
	return sums, nil
}

// sitesCouldPay reports whether the highest bidders, up to a full channel of them, could pay the lowest quote.
func sitesCouldPay(plan *ddsm.Plan, bids ddsm.Bids) bool {
	if plan.MostTrades() == 0 {
		return false
	}
	counted, quote := countedBids(plan, bids), uint64(slices.Min(bids.Sellers))
	for j, bid := range counted[:min(plan.Score.Most, len(counted))] {
		if uint64(j+1)*uint64(bid) >= quote {
			return true
		}
	}
	return false
}
