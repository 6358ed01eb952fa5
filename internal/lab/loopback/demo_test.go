package loopback

import (
	"context"
	"os"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

func TestEveryBidCounts(t *testing.T) {
	m, err := synthetic.Generate(market.PaperTerms("demo"), 20, 5, 1)
	require.NoError(t, err)
	site := m.Participants[0].ID
	m.Participants[0].ID, m.Participants[1].ID = site+"/1", site+"/2"
	var stages []DemoStage
	var counted atomic.Int64
	r, err := Demo(t.Context(), m, DemoOptions{
		Stage:   func(s DemoStage) { stages = append(stages, s) },
		Counted: func() { counted.Add(1) },
	})
	require.NoError(t, err)
	require.Equal(t, []DemoStage{Starting, Opening, Bidding, Clearing}, stages)
	require.EqualValues(t, 25, counted.Load())
	require.Len(t, r.Outcome.Roster, 25)
	require.Equal(t, r.Outcome.Roster[0].Key, r.Outcome.Roster[1].Key, "a site's entries have one owner")
	require.NotEqual(t, r.Outcome.Roster[0].Key, r.Outcome.Roster[2].Key)
	require.NoError(t, r.Outcome.Verify(r.Cluster))
	require.Positive(t, r.Outcome.Cost.AndGates)
	require.Zero(t, m.Participants[0].Key, "the market is left unchanged")
}

func TestAnInterruptLeavesNothingBehind(t *testing.T) {
	m, err := synthetic.Generate(market.PaperTerms("demo"), 20, 5, 1)
	require.NoError(t, err)
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	for _, at := range []DemoStage{Starting, Bidding, Clearing} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := Demo(ctx, m, DemoOptions{Stage: func(s DemoStage) {
			if s == at {
				cancel()
			}
		}})
		cancel()
		require.Error(t, err)
		left, err := os.ReadDir(temp)
		require.NoError(t, err)
		require.Empty(t, left)
	}
}
