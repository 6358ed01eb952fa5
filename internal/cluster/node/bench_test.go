package node_test

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

func benchCluster(b *testing.B, roundTrip time.Duration) *loopback.Cluster {
	c, err := loopback.Start(b.Context(), loopback.Options{Dir: b.TempDir(), RoundTrip: roundTrip})
	require.NoError(b, err)
	b.Cleanup(func() { require.NoError(b, c.Close()) })
	b.ResetTimer()
	return c
}

// BenchmarkBids measures bids taken durably by all three nodes, receipts
// verified. Sealing is left out, since bidders do it on their own machines.
func BenchmarkBids(b *testing.B) {
	const bidders, atOnce = 5000, 128
	c := benchCluster(b, 0)
	for round := range b.N {
		b.StopTimer()
		id := fmt.Sprint("bids-", round)
		m, err := synthetic.Generate(market.PaperTerms(id), bidders*4/5, bidders/5, 1)
		require.NoError(b, err)
		announcement, keys, err := c.Open(b.Context(), &m.Listing)
		require.NoError(b, err)
		envelopes := make([]protocol.Envelope, bidders)
		for i := range envelopes {
			envelopes[i], err = announcement.Seal(keys[i], 1, m.Prices[i])
			require.NoError(b, err)
		}

		b.StartTimer()
		var next atomic.Int64
		var senders errgroup.Group
		for range atOnce {
			senders.Go(func() error {
				for i := next.Add(1) - 1; i < bidders; i = next.Add(1) - 1 {
					if d, _ := c.Client.Deliver(b.Context(), id, envelopes[i]); len(d.Receipts) < len(c.Nodes) {
						return fmt.Errorf("a receipt is missing: %s", d.Problems)
					}
				}
				return nil
			})
		}
		require.NoError(b, senders.Wait())
	}
	total := float64(b.N * bidders)
	b.ReportMetric(total/b.Elapsed().Seconds(), "bids/s")
	b.ReportMetric(float64(c.Nodes[0].Counters().Checked)/total, "checks/bid")
}

// BenchmarkClear measures the time from the organiser's close until every node
// holds the certified outcome.
func BenchmarkClear(b *testing.B) {
	for _, roundTrip := range []time.Duration{0, 50 * time.Millisecond} {
		b.Run(fmt.Sprint("buyers=800/sellers=200/roundtrip=", roundTrip), func(b *testing.B) { benchClear(b, 800, 200, roundTrip) })
	}
}

func benchClear(b *testing.B, buyers, sellers int, roundTrip time.Duration) {
	c := benchCluster(b, roundTrip)
	for round := range b.N {
		b.StopTimer()
		id := fmt.Sprint("clear-", round)
		m, err := synthetic.Generate(market.PaperTerms(id), buyers, sellers, 1)
		require.NoError(b, err)
		announcement, keys, err := c.Open(b.Context(), &m.Listing)
		require.NoError(b, err)
		require.NoError(b, c.Bid(b.Context(), announcement, keys, m.Prices, nil))

		b.StartTimer()
		require.NoError(b, c.Client.CloseAuction(b.Context(), c.OrganiserKey, id))
		run, err := c.Cost(b.Context(), id)
		b.StopTimer()
		require.NoError(b, err)
		outcome, err := c.Client.Result(b.Context(), id)
		require.NoError(b, err)
		require.Len(b, outcome.Roster, buyers+sellers)
		b.ReportMetric(float64(run.Cost.Rounds), "rounds")
		b.ReportMetric(float64(run.Cost.BytesSent), "bytes/node")
		if round == b.N-1 && testing.Verbose() {
			b.Log(run.Phases)
		}
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys>>20), "MiB/process")
}
