//go:build slow

package evaluate

import (
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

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
	e.variants, e.panels = []variant{singleSize}, []measure{ofEfficient}
	results, err := run(t.Context(), Config{Runs: 100, Draws: 5, Seed: 1}, []experiment{e}, func() {})
	require.NoError(t, err)
	for i, want := range []float64{0.63, 0.87, 0.87, 0.98, 0.80, 0.86, 0.78, 0.93} {
		p := results[0].Series[0].Points[i]
		assert.InDelta(t, want, p.OfEfficient.Mean, 0.04, p.Market)
	}
}

// These are the markets and the seed of docs/measurements.md, but fewer of them.
func TestPerSiteBeatsOnePricePerChannelWhereChannelsAreScarce(t *testing.T) {
	e := experiments[9]
	e.variants = []variant{singlePacked, perSite}
	e.steps, e.at = 3, func(step int, s *setting) float64 { return byMarket.at([]int{1, 3, 7}[step-1], s) }
	results, err := run(t.Context(), Config{Runs: 40, Draws: 20, Seed: 1}, []experiment{e}, func() {})
	require.NoError(t, err)
	for step, least := range []float64{0.72, 0.74, 0.76} {
		name := results[0].Series[0].Points[step].Market
		assert.Greater(t, results[0].value(ofLocalSearch, 1, step), least, name)
		assert.Less(t, results[0].value(ofLocalSearch, 0, step), least, name)
	}
}

func TestEveryExperimentIsSaved(t *testing.T) {
	config, dir := Config{Runs: 1, Draws: 1}, t.TempDir()
	var steps atomic.Int64
	results, err := Run(t.Context(), config, func() { steps.Add(1) })
	require.NoError(t, err)
	assert.EqualValues(t, config.Steps(), steps.Load())
	require.Len(t, results, 10)
	for i, r := range results {
		require.NoError(t, r.Save(dir))
		table, err := os.ReadFile(filepath.Join(dir, r.Name+".csv"))
		require.NoError(t, err)
		assert.Equal(t, 1+[]int{9, 32, 48, 48, 20, 20, 50, 24, 24, 24}[i], strings.Count(string(table), "\n"), r.Name)
		assert.NotContains(t, string(table), "NaN")
		picture, err := os.Open(filepath.Join(dir, r.Name+".png"))
		require.NoError(t, err)
		_, err = png.DecodeConfig(picture)
		require.NoError(t, err)
		require.NoError(t, picture.Close())
	}
}
