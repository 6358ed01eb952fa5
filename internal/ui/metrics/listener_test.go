package metrics

import (
	"bytes"
	"errors"
	"log/slog"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/testkit/memdisk"
	"auctioneer/internal/testkit/memnet"
)

// A watchedHost lets the test say what a host would about its listeners.
type watchedHost struct {
	wire.Host
	report func(error)
}

func (h *watchedHost) WatchListeners(report func(error)) { h.report = report }

func TestAListenerOutageReachesTheLogHealthAndMetrics(t *testing.T) {
	var host watchedHost
	var log bytes.Buffer
	c, err := loopback.Start(t.Context(), loopback.Options{Dir: t.TempDir(), Network: new(memnet.Network).NewHost, Configure: func(member int, config *node.Config) {
		if config.Disk = memdisk.New(); member == 0 {
			host.Host, config.Host = config.Host, &host
			config.Log = slog.New(slog.NewTextHandler(&log, nil))
		}
	}})
	require.NoError(t, err)
	n := c.Nodes[0]
	require.NoError(t, n.AwaitKey(t.Context()))

	host.report(errors.New("too many open files"))
	answer := get(Health(n))
	require.Equal(t, http.StatusServiceUnavailable, answer.Code)
	require.Contains(t, answer.Body.String(), `"not_accepting":true`)
	require.Contains(t, get(Prometheus(n, "")).Body.String(), "\nddsm_accepting 0\n")

	host.report(nil)
	require.Equal(t, http.StatusOK, get(Health(n)).Code)
	require.Regexp(t, `(?s)\nddsm_accepting 1\n.*\nddsm_listener_outages_total 1\n`, get(Prometheus(n, "")).Body.String())

	require.NoError(t, c.Close())
	require.Regexp(t, `(?s)ERROR msg="new connections fail.*too many open files.*accepts connections again`, log.String())
}
