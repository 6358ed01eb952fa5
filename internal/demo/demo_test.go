package demo_test

import (
	"context"
	"os"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"auctioneer/internal/demo"
	"auctioneer/internal/market"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestEveryBidCounts(t *testing.T) {
	m, err := market.Generate(market.PaperTerms("demo"), 20, 5, 1)
	require.NoError(t, err)
	var stages []demo.Stage
	var counted atomic.Int64
	r, err := demo.Run(t.Context(), m, demo.Options{
		Stage:   func(s demo.Stage) { stages = append(stages, s) },
		Counted: func() { counted.Add(1) },
	})
	require.NoError(t, err)
	require.Equal(t, []demo.Stage{demo.Starting, demo.Opening, demo.Bidding, demo.Clearing}, stages)
	require.EqualValues(t, 25, counted.Load())
	require.Len(t, r.Outcome.Roster, 25)
	require.NoError(t, r.Outcome.Verify(r.Cluster))
	require.Positive(t, r.Outcome.Cost.AndGates)
	require.Zero(t, m.Participants[0].Key, "the market is left unchanged")
}

func TestAnInterruptLeavesNothingBehind(t *testing.T) {
	m, err := market.Generate(market.PaperTerms("demo"), 20, 5, 1)
	require.NoError(t, err)
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	for _, at := range []demo.Stage{demo.Starting, demo.Bidding, demo.Clearing} {
		ctx, cancel := context.WithCancel(t.Context())
		_, err := demo.Run(ctx, m, demo.Options{Stage: func(s demo.Stage) {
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
