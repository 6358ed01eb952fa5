package evaluate

import (
	"math/bits"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

// optimum tries every way to give sets of buyers the cheapest channels. The
// mechanism's own grouping says which sets may share one.
func optimum(m *market.Market, buyers int) (best int) {
	worth := make([]int, 1<<buyers) // 0 for a set with a conflict
	for set := 1; set < len(worth); set++ {
		c, order, sum := ddsm.Conflicts{Distance: m.Terms.ConflictDistance}, []int{}, 0
		for rest := uint(set); rest != 0; rest &= rest - 1 {
			b := bits.TrailingZeros(rest)
			at := m.Participants[b].Place
			c.Sites = append(c.Sites, ddsm.Site{Buyer: len(order), At: ddsm.Point{at.X, at.Y}})
			order, sum = append(order, len(order)), sum+int(m.Prices[b])
		}
		if len(ddsm.FirstFit(order, c)) == 1 {
			worth[set] = sum
		}
	}
	welfare := make([]int, len(worth)) // the most that a set has from the channels so far
	for _, quote := range slices.Sorted(slices.Values(m.Prices[buyers:])) {
		for set := len(worth) - 1; set > 0; set-- {
			for group := set; group > 0; group = (group - 1) & set {
				welfare[set] = max(welfare[set], welfare[set&^group]+worth[group]-int(quote))
			}
		}
	}
	return welfare[len(welfare)-1]
}

func TestTheLocalSearchNearsTheOptimumOfSmallMarkets(t *testing.T) {
	s := shape{even, 12, 5, 50, market.FirstFit}
	var found, most, onGroups float64
	for seed := range uint64(10) {
		m, err := s.generate(seed)
		require.NoError(t, err)
		trial, err := newTrial(s, seed)
		require.NoError(t, err)
		welfare, err := localSearchWelfare(s, seed)
		require.NoError(t, err)
		best := float64(optimum(m, s.buyers))
		assert.LessOrEqual(t, welfare, best, "seed %d", seed)
		found, most, onGroups = found+welfare, most+best, onGroups+trial.efficient
	}
	assert.Greater(t, found, 0.99*most)
	assert.Less(t, onGroups, 0.98*most, "these markets gain from other groups")
}

func TestBothSharesAreReportedAndTheOldColumnsStay(t *testing.T) {
	e := experiments[7]
	e.variants, e.steps = []variant{singleSize}, 2
	results, err := run(t.Context(), Config{Runs: 5, Draws: 2, Seed: 1}, []experiment{e}, func() {})
	require.NoError(t, err)
	assert.Equal(t, []string{
		"rules", "sellers", "market", "welfare", "welfare_se", "ratio_best_pair", "ratio_best_pair_se",
		"ratio_efficient", "ratio_efficient_se", "ratio_local_search", "ratio_local_search_se",
	}, results[0].rows()[0])
	scarce := results[0].Series[0].Points[1]
	assert.Less(t, scarce.OfLocalSearch.Mean, 0.9*scarce.OfEfficient.Mean, scarce.Market)
}
