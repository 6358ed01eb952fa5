package loopback

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestDelayedClusterClearsAndAccountsForItsRounds(t *testing.T) {
	const roundTrip = 2 * time.Millisecond
	c, err := Start(t.Context(), Options{RoundTrip: roundTrip})
	require.NoError(t, err)
	defer func() {
		require.NoError(t, c.Close())
		require.NoDirExists(t, c.options.Dir)
	}()

	m, err := synthetic.Generate(market.PaperTerms("delayed"), 8, 2, 1)
	require.NoError(t, err)
	announcement, keys, err := c.Open(t.Context(), &m.Listing)
	require.NoError(t, err)
	require.NoError(t, c.Bid(t.Context(), announcement, keys, m.Prices, nil))
	require.NoError(t, c.Client.CloseAuction(t.Context(), c.OrganiserKey, "delayed"))
	outcome, err := c.Client.Await(t.Context(), "delayed", nil)
	require.NoError(t, err)
	require.Len(t, outcome.Roster, 10)

	run, err := c.Cost(t.Context(), "delayed")
	require.NoError(t, err)
	var ands, bytes int64
	for _, phase := range run.Phases {
		ands, bytes = ands+phase.Cost.Ands, bytes+phase.Cost.BytesSent
	}
	require.Positive(t, ands)
	require.Equal(t, []int64{run.Cost.Ands, run.Cost.BytesSent}, []int64{ands, bytes})
	// A round is one message's way, and the delay alone makes this a lower bound.
	require.Greater(t, run.SinceClose, time.Duration(run.Cost.Rounds)*roundTrip/4)
}

func TestRefusesAnImpossibleCluster(t *testing.T) {
	_, err := New(Options{Nodes: 8})
	require.ErrorContains(t, err, "2 to 7 nodes")
	_, err = New(Options{Nodes: 2, Engines: []market.Engine{market.Replicated}})
	require.ErrorContains(t, err, "needs 3 or 4 nodes")
}
