package forecast

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/testkit/markettest"
)

func TestTheSamePlanGivesTheSameTrials(t *testing.T) {
	plan := markettest.Uniform(t, ddsm.PaperRules(ddsm.One, 50, 100), 1, []int{1}, 1).Plan
	first, err := tryOne(plan)
	require.NoError(t, err)
	again, err := tryOne(plan)
	require.NoError(t, err)
	require.Equal(t, first, again)
}

func tryOne(plan *ddsm.Plan) ([]Trial, error) {
	each, _, err := TryEach([]*ddsm.Plan{plan})
	return slices.Concat(each...), err
}
