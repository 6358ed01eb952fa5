package study

import (
	"auctioneer/internal/market"
	"auctioneer/internal/market/forecast"
)

// siteLaw fills in the law of a per-site auction. It is exact for one pool, and estimated for several.
func (s *Study) siteLaw(law Law, lineups market.Lineups) (Law, error) {
	if len(lineups) == 1 {
		pairs, odds, err := forecast.SiteLaw(lineups[0].Plan, lineups[0].Bids(s.market.Prices))
		law.Pairs, law.Odds = s.inMoney(pairs), odds
		if lineups.Named() {
			law.Pools = []PoolOdds{{lineups[0].Pool, odds}}
		}
		return law, err
	}
	sums, draws, err := forecast.EstimateSites(lineups.Auction(), s.bids(lineups), s.source)
	law.Odds, law.Pools, law.Draws = sums.All.Odds(), byPool(sums, lineups), draws
	return law, err
}

// A siteYardstick is the mean of [forecast.BestPrices] over the first orders of a study.
// It takes an assignment for every listed price, which is too much for every draw.
type siteYardstick struct {
	means  []float64 // by pool
	orders int
}

func (y *siteYardstick) add(s *Study) error {
	const budget, mostOrders = 20_000, 100
	if y.orders > min(budget/len(s.market.Participants), mostOrders) {
		return nil
	}
	best, err := forecast.BestPrices(s.lineups.Auction(), s.bids(s.lineups))
	if err != nil {
		return err
	}
	if y.means == nil {
		y.means = make([]float64, len(best))
	}
	y.orders++
	for i, welfare := range best {
		y.means[i] += (welfare - y.means[i]) / float64(y.orders)
	}
	return nil
}
