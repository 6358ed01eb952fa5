package forecast

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/testkit/markettest"
)

func TestYardsticksOnAWorkedMarket(t *testing.T) {
	// Groups bid 8, 6, 2 and 5 under All, and are worth 9, 6, 11 and 5.
	bids, groups := ddsm.Bids{Sellers: []uint32{7, 1, 2, 4}, Buyers: []uint32{4, 5, 6, 10, 1, 5}}, [][]int{{0, 1}, {2}, {3, 4}, {5}}
	all, willing := NewValues(ddsm.Rules{Split: ddsm.All}, groups, bids), NewValues(ddsm.Rules{Split: ddsm.Willing}, groups, bids)
	assert.InDelta(t, (11-1)+(9-2)+(6-4), all.Efficient(), 0)
	assert.InDelta(t, (9+6+5)-(1+2+4), all.BestPair(), 1e-9)
	assert.InDelta(t, (10+9+6)-(1+2+4), willing.BestPair(), 1e-9)

	none := NewValues(ddsm.Rules{}, [][]int{{0}}, ddsm.Bids{Sellers: []uint32{9}, Buyers: []uint32{1}})
	assert.Zero(t, none.Efficient())
	assert.Zero(t, none.BestPair())
}

// everyOrder is coins for each order of the lots of two sellers and three groups.
func everyOrder(plan *ddsm.Plan) (orders [][]byte) {
	for seller := range 2 {
		for first := range 3 {
			for second := range 3 {
				if first != second {
					coins := make([]byte, plan.CoinBytes())
					coins[0], coins[plan.GroupPriorities.From/8] = 1<<seller, 1<<(3+first)|1<<second
					orders = append(orders, coins)
				}
			}
		}
	}
	return orders
}

func TestExpectationsAreThoseOfTheMechanism(t *testing.T) {
	for seed, rules := range exhaust.SharedRules(2*ddsm.One, 6, 5) {
		if rules.Utility == ddsm.Welfare {
			continue // its law is for one order of the lots
		}
		a := markettest.Uniform(t, rules, 2, []int{2, 3, 2}, uint64(seed))
		law, err := a.Plan.Law(a.Bids, nil)
		require.NoError(t, err)
		const value = 4
		byTrades, utilities, welfare, orders := make([]float64, 3), make([]float64, 9), 0.0, everyOrder(a.Plan)
		for _, pair := range law {
			for _, coins := range orders {
				outcome, err := a.Plan.RunAt(a.Bids, coins, pair.Prices)
				require.NoError(t, err)
				weight, trades := pair.Probability/float64(len(orders)), a.Plan.Trades(outcome)
				byTrades[len(trades)] += weight
				welfare += weight * float64(outcome.Surplus(a.Bids))
				for _, trade := range trades {
					utilities[trade.Seller] += weight * (float64(pair.Selling) - value)
					for _, buyer := range trade.Buyers {
						utilities[2+buyer] += weight * (value - float64(pair.Group)/float64(len(trade.Buyers)))
					}
				}
			}
		}
		odds, err := Of(a.Plan, a.Bids, nil, law)
		require.NoError(t, err)
		assert.InDeltaSlice(t, byTrades[:len(odds.ByTrades)], odds.ByTrades, 1e-12, exhaust.Name(rules))
		assert.InDelta(t, byTrades[0], odds.NoTrade, 1e-12)
		assert.InDelta(t, welfare/NewValues(rules, a.Plan.Groups, a.Bids).Efficient(), odds.WelfareShare, 1e-12, exhaust.Name(rules))
		for who, want := range utilities {
			got, err := expectedUtility(a.Plan, a.Bids, who, value)
			require.NoError(t, err)
			assert.InDelta(t, want, got, 1e-12, "%s, participant %d", exhaust.Name(rules), who)
		}
	}
}

func TestAnEstimateComesCloseToTheLaw(t *testing.T) {
	for seed, rules := range exhaust.AllRules(ddsm.One, 6, 5) {
		a := markettest.Uniform(t, rules, 3, []int{2, 1, 2}, uint64(seed))
		law, err := a.Plan.Law(a.Bids, a.Coins)
		require.NoError(t, err)
		drawn, err := Estimate(a.Plan, a.Bids, a.Coins, 1000, rand.NewPCG(1, 1))
		require.NoError(t, err)
		want, err := Of(a.Plan, a.Bids, a.Coins, law)
		require.NoError(t, err)
		got, err := Of(a.Plan, a.Bids, a.Coins, drawn)
		require.NoError(t, err)
		assert.InDeltaSlice(t, want.ByTrades, got.ByTrades, 0.06, exhaust.Name(rules))
		assert.InDelta(t, want.WelfareShare, got.WelfareShare, 0.06, exhaust.Name(rules))
	}
}

func TestALoneSellerGainsByAskingMore(t *testing.T) {
	rules := ddsm.PaperRules(20*ddsm.One, 9, 9)
	rules.Mechanism, rules.Calibration = ddsm.Single, ddsm.Tight
	plan, err := ddsm.NewPlan(rules, 1, [][]int{{0}})
	require.NoError(t, err)
	gains, err := Misreports(t.Context(), plan, ddsm.Bids{Sellers: []uint32{3}, Buyers: []uint32{7}}, 9)
	require.NoError(t, err)
	// The price is even from 3 to 7, unless one side pins it to the other's value.
	assert.Equal(t, []uint32{7, 3}, []uint32{gains[0].Report, gains[1].Report})
	assert.InDelta(t, 2, gains[0].Honest, 1e-6)
	assert.InDelta(t, 1, gains.Best().Share(), 1e-6)
	assert.InDelta(t, 1, gains.Overall(), 1e-6)
}

func TestTrialsTellTermsThatTradeFromThoseThatDoNot(t *testing.T) {
	single := func(r *ddsm.Rules) { r.Mechanism = ddsm.Single }
	for name, c := range map[string]struct {
		sellers int
		change  func(*ddsm.Rules)
		often   bool
	}{
		"pairs, few channels":      {7, func(*ddsm.Rules) {}, true},
		"pairs, many channels":     {200, func(*ddsm.Rules) {}, false},
		"one price":                {7, single, false},
		"one price, a small ε":     {7, func(r *ddsm.Rules) { single(r); r.Epsilon = ddsm.One / 10 }, true},
		"a narrow list":            {7, func(r *ddsm.Rules) { single(r); r.ListMin, r.ListMax = 900, 1100 }, false},
		"a floor above all groups": {7, func(r *ddsm.Rules) { single(r); r.ListMin = 6e6 }, true},
		"coarse ticks":             {3, func(r *ddsm.Rules) { single(r); r.MaxBid, r.MaxQuote = 40, 60 }, false},
		"no seller":                {0, single, true},
	} {
		rules := ddsm.PaperRules(ddsm.One, 1e6, 1e6)
		rules.Calibration, rules.Split = ddsm.Tight, ddsm.Willing
		c.change(&rules)
		trials, err := tryOne(markettest.Uniform(t, rules, c.sellers, slices.Repeat([]int{5}, 20), 1).Plan)
		require.NoError(t, err)
		assert.Equal(t, c.often, slices.ContainsFunc(trials, func(t Trial) bool { return t.NoTrade >= Often }), "%s: %v", name, trials)
	}
}
