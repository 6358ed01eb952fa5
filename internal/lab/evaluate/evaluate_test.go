package evaluate

import (
	"context"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/forecast"
)

func TestTrustOnAWorkedMarket(t *testing.T) {
	// Groups bid 8, 6, 2 and 5, and are worth 9, 6, 11 and 5.
	bids := ddsm.Bids{Sellers: []uint32{7, 1, 2, 4}, Buyers: []uint32{4, 5, 6, 10, 1, 5}}
	assert.EqualValues(t, (9-1)+(6-2), trustWelfare(bids, [][]int{{0, 1}, {2}, {3, 4}, {5}}), "three could trade, and the third sets the prices")
	assert.Zero(t, trustWelfare(ddsm.Bids{Sellers: []uint32{9}, Buyers: []uint32{1}}, [][]int{{0}}))
}

func TestBestPairIsTheMechanismsBest(t *testing.T) {
	random := rand.NewChaCha8([32]byte{1})
	for seed := range uint64(4) {
		s := shape{even, 12, 4, 3, market.FirstFit}
		trial, err := newTrial(s, seed)
		require.NoError(t, err)
		rules := s.terms().Rules
		rules.Split = []ddsm.Split{ddsm.All, ddsm.Willing}[seed%2]
		plan, err := ddsm.NewPlan(rules, s.sellers, trial.groups)
		require.NoError(t, err)
		const lots = 300
		best, coins := 0.0, make([]byte, plan.CoinBytes())
		for _, prices := range plan.Grid() {
			mean := 0.0
			for range lots {
				_, _ = random.Read(coins) // never fails
				outcome, err := plan.RunAt(trial.bids, coins, prices)
				require.NoError(t, err)
				mean += float64(outcome.Surplus(trial.bids)) / lots
			}
			best = max(best, mean)
		}
		assert.InEpsilon(t, best, forecast.NewValues(rules, trial.groups, trial.bids).BestPair(), 0.03)
	}
}

func TestPackedGroupsGiveMoreWelfare(t *testing.T) {
	e := experiments[8]
	e.variants, e.steps, e.panels = []variant{grouped(market.FirstFit), grouped(market.Packed)}, 3, []measure{welfare}
	results, err := run(t.Context(), Config{Runs: 10, Draws: 5, Seed: 1}, []experiment{e}, func() {})
	require.NoError(t, err)
	for step := 1; step < e.steps; step++ {
		assert.Greater(t, results[0].value(welfare, 1, step), 1.05*results[0].value(welfare, 0, step), results[0].Series[0].Points[step].Market)
	}
}

func TestTheSeedFixesTheFigures(t *testing.T) {
	figures := func(seed uint64) [][]string {
		results, err := run(t.Context(), Config{Runs: 3, Draws: 2, Seed: seed}, experiments[:1], func() {})
		require.NoError(t, err)
		return results[0].rows()
	}
	assert.Equal(t, figures(1), figures(1))
	assert.NotEqual(t, figures(1), figures(2))
}

func TestRunStopsWhenAsked(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Run(ctx, Config{Runs: 100, Draws: 1}, cancel)
	assert.ErrorIs(t, err, context.Canceled)
}
