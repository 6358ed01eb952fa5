//go:build unix

package node_test

import (
	"crypto/ed25519"
	"fmt"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	require.NoError(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkIdle measures what one node uses while 150 auctions are open and nothing happens.
// An iteration lasts ten seconds. The bytes are those of its calls, without the transport's own.
func BenchmarkIdle(b *testing.B) {
	for _, nodes := range []int{3, 4} {
		b.Run(fmt.Sprint("auctions=150/nodes=", nodes), func(b *testing.B) {
			var written atomic.Int64
			count := func(key ed25519.PrivateKey, listen ...string) (wire.Host, error) {
				host, err := wire.Network(nil).NewHost(key, listen...)
				return countingHost{host, &written}, err
			}
			options := loopback.Options{Dir: b.TempDir(), Nodes: nodes, Engines: []market.Engine{market.Replicated}, Network: count}
			c, err := loopback.Start(b.Context(), options)
			require.NoError(b, err)
			defer func() { require.NoError(b, c.Close()) }()
			openSmall(b.Context(), b, c, "idle-", 150)
			time.Sleep(2 * time.Second)

			used, before := processorTime(b), written.Load()
			for b.Loop() {
				time.Sleep(10 * time.Second)
			}
			nodeSeconds := b.Elapsed().Seconds() * float64(nodes)
			b.ReportMetric(100*(processorTime(b)-used).Seconds()/nodeSeconds, "%core/node")
			b.ReportMetric(float64(written.Load()-before)/nodeSeconds, "bytes/s/node")
		})
	}
}
