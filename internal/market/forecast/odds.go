// Package forecast tells what terms will do before anybody bids: how often they
// give no trade, how much welfare they keep, and what a misreport could gain. It
// works on prices in the clear, given or made up, and never sees a real bid.
package forecast

import (
	"math/rand/v2"

	"auctioneer/ddsm"
)

// Odds sum up the law of one market.
type Odds struct {
	NoTrade  float64   `json:"no_trade"`
	ByTrades []float64 `json:"by_trades"` // the probability of 0, 1, 2, … trades, up to the most that come up
	// WelfareShare is the expected welfare, as a [Share] of the efficient, or under
	// per-site of the best price's.
	WelfareShare float64 `json:"welfare_share"`
	// NoGain says that the efficient welfare is 0.
	NoGain bool `json:"no_gain,omitempty"`
}

// Share is welfare over a yardstick. A market with no gain to be had counts as
// fully served.
func Share(welfare, yardstick float64) float64 {
	if yardstick == 0 {
		return 1
	}
	return welfare / yardstick
}

// MeanTrades is the expected number of trades.
func (o Odds) MeanTrades() (mean float64) {
	for trades, probability := range o.ByTrades {
		mean += float64(trades) * probability
	}
	return mean
}

// Together are the odds of independent markets, given each one's efficient welfare.
func Together(each []Odds, efficient []float64) Odds {
	byTrades, welfare, most := []float64{1}, 0.0, 0.0
	for i, odds := range each {
		sum := make([]float64, len(byTrades)+len(odds.ByTrades)-1)
		for before, p := range byTrades {
			if p < negligible {
				continue
			}
			for trades, q := range odds.ByTrades {
				sum[before+trades] += p * q
			}
		}
		for byTrades = sum; byTrades[len(byTrades)-1] < negligible; {
			byTrades = byTrades[:len(byTrades)-1]
		}
		welfare, most = welfare+odds.WelfareShare*efficient[i], most+efficient[i]
	}
	return Odds{NoTrade: byTrades[0], ByTrades: byTrades, WelfareShare: Share(welfare, most), NoGain: most == 0}
}

// negligible is a probability that no report shows.
const negligible = 1e-30

// A Sum adds up outcomes, each with a weight. Its zero value is empty.
type Sum struct {
	byTrades                   []float64
	weight, welfare, efficient float64
}

// Add counts an outcome of a market with the given efficient welfare.
func (s *Sum) Add(weight float64, trades int, welfare, efficient float64) {
	for len(s.byTrades) <= trades {
		s.byTrades = append(s.byTrades, 0)
	}
	s.byTrades[trades] += weight
	s.weight, s.welfare, s.efficient = s.weight+weight, s.welfare+weight*welfare, s.efficient+weight*efficient
}

// Odds are those of the outcomes so far. Without any, nobody trades.
func (s *Sum) Odds() Odds {
	o := Odds{ByTrades: []float64{1}, WelfareShare: Share(s.welfare, s.efficient), NoGain: s.efficient == 0}
	if s.weight > 0 {
		o.ByTrades = make([]float64, len(s.byTrades))
		for trades, weight := range s.byTrades {
			o.ByTrades[trades] = weight / s.weight
		}
	}
	o.NoTrade = o.ByTrades[0]
	return o
}

// Of sums up a law of the plan. The welfare is in expectation over the lots,
// unless the law itself depends on them: it is then that of the lots in coins.
func Of(plan *ddsm.Plan, bids ddsm.Bids, coins []byte, law []ddsm.Pair) (Odds, error) {
	v := NewValues(plan.Rules, plan.Groups, bids)
	var sum Sum
	efficient, demand := v.Efficient(), v.demands()
	for _, pair := range law {
		sum.Add(pair.Probability, pair.Trades, v.welfare(v.supply(pair.Selling), demand(pair.Group)), efficient)
	}
	var err error
	if plan.Utility == ddsm.Welfare {
		sum.welfare, err = welfareOfLots(plan, bids, coins, law)
	}
	return sum.Odds(), err
}

// welfareOfLots clears the market at evenly spaced quantiles of the law.
func welfareOfLots(plan *ddsm.Plan, bids ddsm.Bids, coins []byte, law []ddsm.Pair) (welfare float64, err error) {
	const quantiles = 2000
	passed, below := 0, 0.0
	for _, pair := range law {
		below += pair.Probability
		if reached := int(below*quantiles + 0.5); reached > passed {
			outcome, err := plan.RunAt(bids, coins, pair.Prices)
			if err != nil {
				return 0, err
			}
			welfare += float64(reached-passed) / quantiles * float64(outcome.Surplus(bids))
			passed = reached
		}
	}
	return welfare, nil
}

// Estimate is [ddsm.Plan.EstimateLaw] with up to the given number of draws, and
// fewer where a long ladder makes each slow.
func Estimate(plan *ddsm.Plan, bids ddsm.Bids, coins []byte, draws int, random rand.Source) ([]ddsm.Pair, error) {
	const quickSteps = 200
	if len(plan.Draws) > 0 {
		draws = max(1, min(draws, draws*quickSteps/len(plan.Draws[0].Ladder)))
	}
	return plan.EstimateLaw(bids, coins, draws, random)
}
