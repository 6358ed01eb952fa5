package forecast

import (
	"math/rand/v2"
	"slices"

	"auctioneer/ddsm"
)

// Per-site has no groups to measure against. Its yardstick is the welfare of the
// best listed price in the same order, in a pool with no rival across its border.

// SiteLaw is the law of a per-site auction's only pool, with the trades at each price, and its odds.
func SiteLaw(plan *ddsm.Plan, bids ddsm.Bids) ([]ddsm.Pair, Odds, error) {
	law, err := plan.Law(bids, nil)
	if err != nil {
		return nil, Odds{}, err
	}
	outcomes, err := atEachPrice(plan, bids)
	if err != nil {
		return nil, Odds{}, err
	}
	best := bestWelfare(outcomes, bids)
	var sum Sum
	for i, outcome := range outcomes {
		law[i].Trades = leased(outcome)
		sum.Add(law[i].Probability, law[i].Trades, float64(outcome.Surplus(bids)), best)
	}
	return law, sum.Odds(), nil
}

// atEachPrice is the outcome of a lone pool at every listed price.
func atEachPrice(plan *ddsm.Plan, bids ddsm.Bids) ([]ddsm.Outcome, error) {
	coins := make([]byte, plan.CoinBytes())
	outcomes := make([]ddsm.Outcome, len(plan.List))
	for i, prices := range plan.Grid() {
		outcome, err := plan.RunAt(bids, coins, prices)
		if err != nil {
			return nil, err
		}
		outcomes[i] = outcome
	}
	return outcomes, nil
}

func bestWelfare(outcomes []ddsm.Outcome, bids ddsm.Bids) (best float64) {
	for _, outcome := range outcomes {
		best = max(best, float64(outcome.Surplus(bids)))
	}
	return best
}

func leased(outcome ddsm.Outcome) (channels int) {
	for _, won := range outcome.Sellers {
		if won {
			channels++
		}
	}
	return channels
}

// BestPrices is the yardstick of each pool of a per-site auction.
func BestPrices(a ddsm.Auction, bids []ddsm.Bids) ([]float64, error) {
	best := make([]float64, len(a.Pools))
	for pool, sites := range byPool(a.Sites) {
		plan, err := alone(a.Sites, pool, sites)
		if err != nil {
			return nil, err
		}
		outcomes, err := atEachPrice(plan, bids[pool])
		if err != nil {
			return nil, err
		}
		best[pool] = bestWelfare(outcomes, bids[pool])
	}
	return best, nil
}

// byPool lists each pool's sites, in the order.
func byPool(sp *ddsm.SitePlan) [][]int {
	sites := make([][]int, len(sp.Pools))
	for _, site := range sp.Order.Sites {
		pool := sp.Sites[site].Pool
		sites[pool] = append(sites[pool], site)
	}
	return sites
}

// alone is the plan that a pool with these sites would have without the other pools, in the same order.
func alone(sp *ddsm.SitePlan, pool int, sites []int) (*ddsm.Plan, error) {
	m := ddsm.SiteMarket{Pools: sp.Pools[pool : pool+1], Bands: sp.Bands}
	order := ddsm.Order{Down: sp.Order.Down}
	places := map[int]int{}
	for place, site := range sites {
		request := sp.Sites[site]
		request.Pool = 0
		m.Sites = append(m.Sites, request)
		order.Sites = append(order.Sites, place)
		for _, rival := range sp.Rivals[site] {
			if earlier, inside := places[int(rival.Site)]; inside {
				pair := ddsm.Separation{A: earlier, B: place, Channels: int(rival.Separation)}
				m.Separations = append(m.Separations, pair)
			}
		}
		places[site] = place
	}
	graph, err := ddsm.NewSiteGraph(m)
	if err != nil {
		return nil, err
	}
	auction, err := graph.Auction(order)
	if err != nil {
		return nil, err
	}
	return auction.Pools[0], nil
}

// Sums add up whole auctions, for all pools together and for each. The zero value is empty.
type Sums struct {
	All   Sum
	Pools []Sum
}

// Add counts one outcome of each pool, given the pools' yardsticks.
func (s *Sums) Add(outcomes []ddsm.Outcome, bids []ddsm.Bids, yardsticks []float64) {
	if s.Pools == nil {
		s.Pools = make([]Sum, len(outcomes))
	}
	trades, welfare, most := 0, 0.0, 0.0
	for i, outcome := range outcomes {
		channels, gained := leased(outcome), float64(outcome.Surplus(bids[i]))
		s.Pools[i].Add(1, channels, gained, yardsticks[i])
		trades += channels
		welfare += gained
		most += yardsticks[i]
	}
	s.All.Add(1, trades, welfare, most)
}

// EstimateSites clears a per-site auction of several pools again and again. They meet at
// their borders, so no pool's law tells its trades. It also returns the number of draws.
func EstimateSites(a ddsm.Auction, bids []ddsm.Bids, random *rand.ChaCha8) (sums Sums, draws int, err error) {
	const mostDraws = 10_000
	best, err := BestPrices(a, bids)
	if err != nil {
		return Sums{}, 0, err
	}
	draws = affordableDraws(a, mostDraws)
	for range draws {
		outcomes, err := a.Run(bids, newCoins(a, random))
		if err != nil {
			return Sums{}, 0, err
		}
		sums.Add(outcomes, bids, best)
	}
	return sums, draws, nil
}

// affordableDraws is how often, up to most, an auction can be cleared in a few seconds.
func affordableDraws(a ddsm.Auction, most int) int {
	const budget, fewest = 30_000_000, 24
	work := 1
	for _, plan := range a.Pools {
		work += len(plan.List) + plan.Buyers*plan.Sellers
	}
	for _, rivals := range a.Sites.Rivals {
		work += len(rivals) / 8
	}
	return min(max(budget/work, fewest), most)
}

func newCoins(a ddsm.Auction, random *rand.ChaCha8) [][]byte {
	coins := make([][]byte, len(a.Pools))
	for i, plan := range a.Pools {
		coins[i] = make([]byte, plan.CoinBytes())
		_, _ = random.Read(coins[i]) // never fails
	}
	return coins
}

// countedBids are the bids that enter a per-site score, from the highest down.
func countedBids(plan *ddsm.Plan, bids ddsm.Bids) []uint32 {
	counted := make([]uint32, len(plan.Score.Counted))
	for i, buyer := range plan.Score.Counted {
		counted[i] = bids.Buyers[buyer]
	}
	slices.Sort(counted)
	slices.Reverse(counted)
	return counted
}
