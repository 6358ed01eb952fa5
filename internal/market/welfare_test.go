package market

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
)

func TestWelfareTakesThePapersMarket(t *testing.T) {
	terms := PaperTerms("t")
	terms.Utility = ddsm.Welfare
	for seed, grouping := range []Grouping{FirstFit, Random, Packed} {
		for _, split := range []ddsm.Split{ddsm.All, ddsm.Willing} {
			terms.Grouping, terms.Split = grouping, split
			m, err := Generate(terms, PaperBuyers, PaperSellers, uint64(seed))
			require.NoError(t, err)
			assert.NoError(t, m.CheckWelfare(), "%s, %s", grouping, split)
		}
	}
}

// With everyone bidding the groups are ab and cd. Without a, they are bcd.
func TestWelfareIsRefusedIfAnAbsenceWouldOverstepALimit(t *testing.T) {
	l := testListing()
	l.Terms.Utility, l.Terms.MaxBid, l.Terms.MaxQuote, l.Terms.ConflictDistance = ddsm.Welfare, 4000, 100, 0
	l.Conflicts = []Conflict{{A: 0, B: 2}, {A: 0, B: 3}}
	plan := rosterOf(t, l, nil, "").Plan
	require.NoError(t, plan.CheckShares(plan.Size()))
	_, err := l.Roster([]bool{false, true, true, true, true, true}, nil)
	require.ErrorContains(t, err, "price pairs")

	require.ErrorIs(t, l.Validate(), ddsm.ErrClearOnly)
	assert.ErrorContains(t, l.Validate(), "groups of up to 3 buyers")
	l.Terms.MaxBid = 3000
	assert.NoError(t, l.Validate())
}

// Each pool's plan would take 50 MB, and a node holds all plans at once.
func TestWelfareLimitsAllPoolsTogether(t *testing.T) {
	terms := PaperTerms("t")
	terms.Utility, terms.Mechanism, terms.MaxBid, terms.MaxQuote = ddsm.Welfare, ddsm.Basic, 40_000, 2
	few, err := GeneratePools(terms, 3, 5, 5, 1)
	require.NoError(t, err)
	assert.NoError(t, few.CheckWelfare())
	many, err := GeneratePools(terms, 100, 5, 5, 1)
	require.NoError(t, err)
	require.ErrorIs(t, many.CheckWelfare(), ddsm.ErrClearOnly)
	assert.ErrorContains(t, many.CheckWelfare(), "100 pools")
}
