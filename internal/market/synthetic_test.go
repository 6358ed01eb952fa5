package market_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

func TestWelfareTakesThePapersMarket(t *testing.T) {
	terms := market.PaperTerms("t")
	terms.Utility = ddsm.Welfare
	for seed, grouping := range []market.Grouping{market.FirstFit, market.Random, market.Packed} {
		for _, split := range []ddsm.Split{ddsm.All, ddsm.Willing} {
			terms.Grouping, terms.Split = grouping, split
			m, err := synthetic.Generate(terms, synthetic.PaperBuyers, synthetic.PaperSellers, uint64(seed))
			require.NoError(t, err)
			assert.NoError(t, m.CheckWelfare(), "%s, %s", grouping, split)
		}
	}
}

// Each pool's plan would take 50 MB, and a node holds all plans at once.
func TestWelfareLimitsAllPoolsTogether(t *testing.T) {
	terms := market.PaperTerms("t")
	terms.Utility, terms.Mechanism, terms.MaxBid, terms.MaxQuote = ddsm.Welfare, ddsm.Basic, 40_000, 2
	few, err := synthetic.GeneratePools(terms, 3, 5, 5, 1)
	require.NoError(t, err)
	assert.NoError(t, few.CheckWelfare())
	many, err := synthetic.GeneratePools(terms, 100, 5, 5, 1)
	require.NoError(t, err)
	require.ErrorIs(t, many.CheckWelfare(), ddsm.ErrClearOnly)
	assert.ErrorContains(t, many.CheckWelfare(), "100 pools")
}

func TestPackedLineupCountsTheStandingSellers(t *testing.T) {
	terms := market.PaperTerms("t")
	terms.Grouping = market.Packed
	m, err := synthetic.Generate(terms, 800, 200, 1)
	require.NoError(t, err)
	standing := make([]bool, 1000)
	for i := range 820 {
		standing[i] = true
	}
	all, err := m.Lineup(nil, nil)
	require.NoError(t, err)
	scarce, err := m.Lineup(standing, nil)
	require.NoError(t, err)
	assert.LessOrEqual(t, len(all.Groups), 72)
	assert.Equal(t, ddsm.Packed(800, 20, all.Conflicts()), scarce.Groups)
	assert.NotEqual(t, all.Groups, scarce.Groups)
}
