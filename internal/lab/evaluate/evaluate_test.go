package evaluate

import (
	"context"
	"image/png"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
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

// The expected means are exact expectations over 30 other markets, from a
// separate brute-force program. The choice of markets alone moves them by 0.01.
func TestRulesReachTheirExpectedWelfare(t *testing.T) {
	e := experiments[6]
	e.variants = []variant{basic, improved, tight, tightWilling}
	e.steps, e.at = 3, func(step int, s *setting) float64 { return byEpsilon.at([]int{1, 5, 10}[step-1], s) }
	results, err := run(t.Context(), Config{Runs: 100, Draws: 20, Seed: 1}, []experiment{e}, func() {})
	require.NoError(t, err)
	for _, c := range []struct {
		variant
		measure
		want []float64
	}{
		{basic, ofBestPair, []float64{0.07, 0.58, 0.88}},
		{improved, ofBestPair, []float64{0.10, 0.86, 0.94}},
		{improved, ofEfficient, []float64{0.07, 0.59, 0.65}},
		{tight, ofEfficient, []float64{0.20, 0.65, 0.68}},
		{tightWilling, ofEfficient, []float64{0.84, 0.95, 0.97}},
	} {
		for i, want := range c.want {
			assert.InDelta(t, want, results[0].value(c.measure, slices.IndexFunc(results[0].Series, func(s Series) bool { return s.Rules == c.name }), i), 0.03, "%s, %s, point %d", c.name, c.measure, i)
		}
	}
}

// The expected means are exact expectations over other markets, from a separate
// brute-force program.
func TestASinglePriceServesMarketsOfRealSize(t *testing.T) {
	e := experiments[7]
	e.variants = []variant{singleSize}
	results, err := run(t.Context(), Config{Runs: 100, Draws: 5, Seed: 1}, []experiment{e}, func() {})
	require.NoError(t, err)
	for i, want := range []float64{0.63, 0.87, 0.87, 0.98, 0.80, 0.86, 0.78, 0.93} {
		p := results[0].Series[0].Points[i]
		assert.InDelta(t, want, p.OfEfficient.Mean, 0.04, p.Market)
	}
}

func TestPackedGroupsGiveMoreWelfare(t *testing.T) {
	e := experiments[8]
	e.variants, e.steps = []variant{grouped(market.FirstFit), grouped(market.Packed)}, 3
	results, err := run(t.Context(), Config{Runs: 20, Draws: 5, Seed: 1}, []experiment{e}, func() {})
	require.NoError(t, err)
	for step := 1; step < e.steps; step++ {
		assert.Greater(t, results[0].value(ofFirstFit, 1, step), 1.05, results[0].Series[0].Points[step].Market)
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

func TestEveryExperimentIsSaved(t *testing.T) {
	config, dir := Config{Runs: 1, Draws: 1}, t.TempDir()
	var steps atomic.Int64
	results, err := Run(t.Context(), config, func() { steps.Add(1) })
	require.NoError(t, err)
	assert.EqualValues(t, config.Steps(), steps.Load())
	require.Len(t, results, 9)
	for i, r := range results {
		require.NoError(t, r.Save(dir))
		table, err := os.ReadFile(filepath.Join(dir, r.Name+".csv"))
		require.NoError(t, err)
		assert.Equal(t, 1+[]int{9, 32, 48, 48, 20, 20, 50, 24, 24}[i], strings.Count(string(table), "\n"), r.Name)
		assert.NotContains(t, string(table), "NaN")
		picture, err := os.Open(filepath.Join(dir, r.Name+".png"))
		require.NoError(t, err)
		_, err = png.DecodeConfig(picture)
		require.NoError(t, err)
		require.NoError(t, picture.Close())
	}
}

func TestRunStopsWhenAsked(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := Run(ctx, Config{Runs: 100, Draws: 1}, cancel)
	assert.ErrorIs(t, err, context.Canceled)
}
