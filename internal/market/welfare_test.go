package market

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
)

// With everyone bidding the groups are ab and cd. Without a, they are bcd.
func TestWelfareIsRefusedIfAnAbsenceWouldOverstepALimit(t *testing.T) {
	l := testListing()
	l.Terms.Utility, l.Terms.MaxBid, l.Terms.MaxQuote, l.Terms.ConflictDistance = ddsm.Welfare, 4000, 100, 0
	l.Conflicts = []Conflict{{A: 0, B: 2}, {A: 0, B: 3}}
	plan := lineupOf(t, l, nil, "").Plan
	require.NoError(t, plan.CheckShares(plan.Size()))
	_, err := l.Lineup([]bool{false, true, true, true, true, true}, nil)
	require.ErrorContains(t, err, "price pairs")

	require.ErrorIs(t, l.Validate(), ddsm.ErrClearOnly)
	assert.ErrorContains(t, l.Validate(), "groups of up to 3 buyers")
	l.Terms.MaxBid = 3000
	assert.NoError(t, l.Validate())
}
