package exhaust

import "auctioneer/ddsm"

// A prospect is what a participant expects: how often it wins, and how much
// money changes hands.
type prospect struct{ wins, money float64 }

type prospects [len(profile{})]prospect

func (all prospects) utility(who int, value uint32) float64 {
	surplus := float64(value)*all[who].wins - all[who].money
	if who < sellers {
		return -surplus
	}
	return surplus
}

// Gamma is the paper's bound on the gain from a misreport, in the small market.
func Gamma(epsilon ddsm.Nano) float64 { return epsilon.Float() * (TopPrice - 1) }

// SiteGamma is that bound under per-site, where a channel can earn the price twice.
func SiteGamma(epsilon ddsm.Nano) float64 { return epsilon.Float() * (2*TopPrice - 1) }

// BestGain is the most that anyone can add to its expected utility by reporting
// a price other than its value, in ticks. The rules are as for [WorstRatio].
func BestGain(rules ddsm.Rules) (float64, error) {
	plan, err := newPlan(rules)
	if err != nil {
		return 0, err
	}
	expected := map[profile]prospects{}
	for p := range everyProfile {
		if expected[p], err = expect(plan, p); err != nil {
			return 0, err
		}
	}
	best := 0.0
	for truth := range everyProfile {
		for who, report := range truth.neighbours() {
			best = max(best, expected[report].utility(who, truth[who])-expected[truth].utility(who, truth[who]))
		}
	}
	return best, nil
}

func expect(plan *ddsm.Plan, p profile) (all prospects, err error) {
	orders := everyOrder(plan)
	var law []float64
	for _, coins := range orders {
		if law == nil || plan.Utility == ddsm.Welfare {
			if law, err = samplerLaw(plan, p, coins); err != nil {
				return all, err
			}
		}
		for k, prices := range plan.Grid() {
			outcome, err := plan.RunAt(p.bids(), coins, prices)
			if err != nil {
				return all, err
			}
			win := func(who int, money float64) {
				all[who].wins += law[k] / float64(len(orders))
				all[who].money += law[k] / float64(len(orders)) * money
			}
			for _, trade := range plan.Trades(outcome) {
				payments := 1.0
				if plan.Mechanism == ddsm.PerSite {
					payments = float64(len(trade.Buyers))
				}
				win(trade.Seller, payments*float64(prices.Selling))
				for _, buyer := range trade.Buyers {
					win(sellers+buyer, payments*float64(prices.Group)/float64(len(trade.Buyers)))
				}
			}
		}
	}
	return all, nil
}

func samplerLaw(plan *ddsm.Plan, p profile, coins []byte) ([]float64, error) {
	exact, err := plan.SamplerLaw(p.bids(), coins)
	law := make([]float64, len(exact))
	for k, probability := range exact {
		law[k], _ = probability.Float64()
	}
	return law, err
}
