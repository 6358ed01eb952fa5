package audit

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/combin"
	"gonum.org/v1/gonum/stat/distuv"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

const (
	neighbourDraws = 5000 // enough that a doubled rate does not slip through
	fitDraws       = 500
)

func secureDraws(ctx context.Context) ([]Claim, error) {
	estimate, err := estimateLoss(ctx)
	if err != nil {
		return nil, err
	}
	claims := []Claim{estimate}
	for _, rules := range sharedRules(3 * ddsm.One / 2) {
		if rules.Calibration == ddsm.Paper && rules.Split == ddsm.All && rules.Priority == ddsm.ByLot {
			claim, err := fit(ctx, rules)
			if err != nil {
				return nil, err
			}
			claims = append(claims, claim)
		}
	}
	return claims, nil
}

// draw counts the prices of n secure runs, each from sealing on.
func (s sample) draw(ctx context.Context, n int) (map[ddsm.Prices]int, error) {
	counts := map[ddsm.Prices]int{}
	return counts, repeat(ctx, n, func(int) (ddsm.Prices, error) {
		inputs, err := s.sealed()
		if err != nil {
			return ddsm.Prices{}, err
		}
		traces, err := runParties(ctx, market.Replicated, s.plan, inputs, nil)
		return traces[0].outcome.Prices, err
	}, func(prices ddsm.Prices) { counts[prices]++ })
}

// estimateLoss takes neighbours that come close to the worst case: under one, a
// single pair allows a trade, and under the other none does.
func estimateLoss(ctx context.Context) (Claim, error) {
	rules := ddsm.PaperRules(ddsm.One, 4, 4)
	rules.Calibration = ddsm.Tight
	plan, err := ddsm.NewPlan(rules, 1, [][]int{{0}})
	if err != nil {
		return Claim{}, err
	}
	var counts [2]map[ddsm.Prices]int
	for i, bid := range []uint32{4, 3} {
		if counts[i], err = (sample{plan, ddsm.Bids{Sellers: []uint32{4}, Buyers: []uint32{bid}}}).draw(ctx, neighbourDraws); err != nil {
			return Claim{}, err
		}
	}
	grid := plan.Grid()
	alpha := falseAlarm / float64(4*len(grid))
	var least, estimate, most float64
	for _, prices := range grid {
		for i := range counts {
			hits, others := counts[i][prices], counts[1-i][prices]
			low, high := clopperPearson(hits, neighbourDraws, alpha)
			otherLow, otherHigh := clopperPearson(others, neighbourDraws, alpha)
			least, most = max(least, math.Log(low/otherHigh)), max(most, math.Log(high/otherLow))
			estimate = max(estimate, math.Log(float64(max(hits, 1))/float64(max(others, 1))))
		}
	}
	return atMost("Secure runs show no privacy loss above ε = 1", "lower confidence bound on the loss", least, rules.Epsilon.Float(),
		fmt.Sprintf("estimate %.2f, from %.2f to %.2f with confidence 1 − %g; %d runs on each of two neighbours, under tight",
			estimate, least, most, falseAlarm, neighbourDraws)), nil
}

func fit(ctx context.Context, rules ddsm.Rules) (Claim, error) {
	s, err := newSample(rules)
	if err != nil {
		return Claim{}, err
	}
	law, err := s.meanLaw()
	if err != nil {
		return Claim{}, err
	}
	counts, err := s.draw(ctx, fitDraws)
	chiSquared := 0.0
	for _, pair := range law {
		expected := fitDraws * pair.Probability
		off := float64(counts[pair.Prices]) - expected
		chiSquared += off * off / expected
	}
	// Pearson's statistic has a slightly heavier tail than its limit.
	bound := distuv.ChiSquared{K: float64(len(law) - 1)}.Quantile(1 - falseAlarm/10)
	draw := fmt.Sprint(rules.Mechanism, " and ", rules.Selector)
	switch {
	case rules.Mechanism == ddsm.PerSite:
		draw = string(rules.Mechanism)
	case rules.Utility == ddsm.Welfare:
		draw = fmt.Sprint(rules.Mechanism, " and ", rules.Utility)
	}
	return atMost("Secure draws fit the law under "+draw, "χ²", chiSquared, bound,
		fmt.Sprintf("%d runs, %d price pairs", fitDraws, len(law))), err
}

// meanLaw is the law over every order of priority, on which Welfare depends.
func (s sample) meanLaw() (mean []ddsm.Pair, err error) {
	if s.plan.Utility != ddsm.Welfare {
		return s.plan.Law(s.bids, s.coins())
	}
	sellers, groups := combin.Permutations(s.plan.Sellers, s.plan.Sellers), combin.Permutations(len(s.plan.Groups), len(s.plan.Groups))
	orders := len(sellers) * len(groups)
	for i := range orders {
		coins := make([]byte, s.plan.CoinBytes())
		setPriorities(coins, s.plan.SellerPriorities, sellers[i/len(groups)])
		setPriorities(coins, s.plan.GroupPriorities, groups[i%len(groups)])
		law, err := s.plan.Law(s.bids, coins)
		if err != nil {
			return nil, err
		}
		for k, pair := range law {
			if i == 0 {
				mean = append(mean, ddsm.Pair{Prices: pair.Prices, Trades: pair.Trades})
			}
			mean[k].Probability += pair.Probability / float64(orders)
		}
	}
	return mean, nil
}

func setPriorities(coins []byte, span ddsm.Span, priorities []int) {
	for k := range span.Len {
		coin := span.From + k
		coins[coin/8] |= byte(priorities[k%len(priorities)]>>(k/len(priorities))&1) << (coin % 8)
	}
}
