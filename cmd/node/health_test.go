package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/testkit/memdisk"
	"auctioneer/internal/testkit/memnet"
	"auctioneer/internal/testkit/protocoltest"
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
	answer := get(healthHandler(n))
	require.Equal(t, http.StatusServiceUnavailable, answer.Code)
	require.Contains(t, answer.Body.String(), `"not_accepting":true`)
	require.Contains(t, get(metricsHandler(n, "")).Body.String(), "\nddsm_accepting 0\n")

	host.report(nil)
	require.Equal(t, http.StatusOK, get(healthHandler(n)).Code)
	require.Regexp(t, `(?s)\nddsm_accepting 1\n.*\nddsm_listener_outages_total 1\n`, get(metricsHandler(n, "")).Body.String())

	require.NoError(t, c.Close())
	require.Regexp(t, `(?s)ERROR msg="new connections fail.*too many open files.*accepts connections again`, log.String())
}

// A fillingDisk refuses every write to its database while full is set.
type fillingDisk struct {
	store.Disk
	store.Database
	full atomic.Bool
}

func (d *fillingDisk) OpenDatabase(path string, maxBytes int) (_ store.Database, err error) {
	d.Database, err = d.Disk.OpenDatabase(path, maxBytes)
	return d, err
}

func (d *fillingDisk) Update(f func(store.Tx) error) error {
	if d.full.Load() {
		return syscall.ENOSPC
	}
	return d.Database.Update(f)
}

// A monitored cluster runs in virtual time, on real folders, with one open auction.
type monitored struct {
	*loopback.Cluster
	t     *testing.T
	terms market.Terms
	disk  fillingDisk // alice's
}

func monitor(t *testing.T, closesIn time.Duration, test func(*monitored)) {
	monitorOn(t, protocol.ReplicatedNodes, closesIn, test)
}

func monitorOn(t *testing.T, nodes int, closesIn time.Duration, test func(*monitored)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		m := &monitored{t: t, terms: market.PaperTerms("spring"), disk: fillingDisk{Disk: store.OS{}}}
		var err error
		options := loopback.Options{Dir: t.TempDir(), Nodes: nodes, Network: new(memnet.Network).NewHost}
		options.Engines = []market.Engine{market.Replicated}
		options.Configure = func(member int, config *node.Config) {
			if config.Timing.Relay = 5 * time.Second; member == 0 {
				config.Disk = &m.disk
			}
		}
		m.Cluster, err = loopback.Start(t.Context(), options)
		require.NoError(t, err)
		defer func() { require.NoError(t, m.Close()) }()
		if closesIn > 0 {
			m.terms.ClosesAt = time.Now().Add(closesIn).Unix()
		}
		bids, err := synthetic.Generate(m.terms, 4, 2, 1)
		require.NoError(t, err)
		_, _, err = m.Open(t.Context(), &bids.Listing)
		require.NoError(t, err)
		test(m)
	})
}

// report is all that an operator sees of one node: status, /healthz and /metrics.
func (m *monitored) report(member int) string {
	cmd, status, out := statusCommand(), clusterStatus{}, &bytes.Buffer{}
	cmd.SetContext(m.t.Context())
	notReady := status.askNodes(m.t.Context(), m.Client)
	require.Equal(m.t, notReady == nil, status.Ready)
	status.listAuctions(cmd, m.Client)
	require.NoError(m.t, status.print(out))
	health := get(healthHandler(m.Nodes[member]))
	all := out.String() + http.StatusText(health.Code) + health.Body.String() + get(metricsHandler(m.Nodes[member], "")).Body.String()
	require.NotContains(m.t, all, m.Configs[member].Dir)
	return all
}

func (m *monitored) requireWell() {
	time.Sleep(3 * time.Minute)
	for member := range m.Nodes {
		require.Regexp(m.t, `(?s)alice +ready.*\nOK\{.*\nddsm_auction_wait_seconds 0\n.*\nddsm_faulty 0\n`, m.report(member))
	}
}

func (m *monitored) awaitOutcome() {
	ctx, cancel := context.WithTimeout(m.t.Context(), time.Hour)
	defer cancel()
	_, err := m.Nodes[0].Await(ctx, m.terms.ID, protocol.Cleared)
	require.NoError(m.t, err)
}

const overdueReport = `Service Unavailable.*"auction_overdue":true.*\nddsm_auction_wait_seconds 6\d\d\n`

func TestAFullDiskAtTheFirstNodeShowsEverywhere(t *testing.T) {
	for name, closesIn := range map[string]time.Duration{"deadline": time.Minute, "order": 0} {
		t.Run(name, func(t *testing.T) {
			monitor(t, closesIn, func(m *monitored) {
				m.disk.full.Store(true)
				if closesIn == 0 {
					require.NoError(m.t, m.Client.CloseAuction(m.t.Context(), m.OrganiserKey, m.terms.ID))
				}
				time.Sleep(closesIn + overdueAfter + 10*time.Second)
				require.Regexp(m.t, `(?s)alice +faulty +its disk is full.*at alice: [^\n]*cannot use its disk.*Service Unavailable.*\nddsm_faulty 1\n`, m.report(0))
				require.Regexp(m.t, `(?s)at bob: no outcome 10 min after the close: .*`+overdueReport, m.report(1))
				m.disk.full.Store(false)
				m.awaitOutcome()
				m.requireWell()
			})
		})
	}
}

func TestAFileThatGoesUnderARunningNodeShowsUntilItIsBack(t *testing.T) {
	for name, fault := range map[string]string{
		store.DatabaseFile: "node.db was moved", filepath.Join(store.KeysFolder, "spring.key"): "an auction's file in share-keys is missing",
	} {
		t.Run(filepath.Base(name), func(t *testing.T) {
			monitor(t, 0, func(m *monitored) {
				path := filepath.Join(m.Configs[0].Dir, name)
				require.NoError(m.t, os.Rename(path, path+" aside"))
				time.Sleep(3 * time.Minute)
				require.Regexp(m.t, `(?s)alice +faulty +`+fault+`.*Service Unavailable.*"fault":"`+fault+`.*\nddsm_faulty 1\n`, m.report(0))
				require.NoError(m.t, os.Rename(path+" aside", path))
				m.requireWell()
			})
		})
	}
}

// A peer whose disk is full after the close answers every request, and breaks off every attempt.
func TestAPeerThatBreaksOffEveryAttemptShowsAtTheOthers(t *testing.T) {
	monitor(t, 0, func(m *monitored) {
		require.NoError(m.t, m.StopNode(2))
		require.NoError(m.t, m.Client.CloseAuction(m.t.Context(), m.OrganiserKey, m.terms.ID))
		m.disk.full.Store(true)
		require.NoError(m.t, m.StartNode(2))
		time.Sleep(overdueAfter + 20*time.Second)
		require.Regexp(m.t, `(?s)at bob: no outcome 10 min after the close: the last attempt failed: .*`+overdueReport+`.*\nddsm_faulty 0\n`, m.report(1))
	})
}

func TestTheAlertsNameMetricsThatExist(t *testing.T) {
	text, err := os.ReadFile("../../deploy/alerts.yml")
	require.NoError(t, err)
	var file struct {
		Groups []struct {
			Name  string
			Rules []struct {
				Alert, Expr, For string
				Annotations      struct{ Summary string }
			}
		}
	}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	require.NoError(t, decoder.Decode(&file))
	page := get(metricsHandler(fixedView{cluster: protocoltest.WithSpare()}, "")).Body.String()
	for _, rule := range file.Groups[0].Rules {
		require.NotEmpty(t, rule.Annotations.Summary, rule.Alert)
		for _, metric := range regexp.MustCompile(`ddsm_\w+`).FindAllString(rule.Expr, -1) {
			require.Contains(t, page, "# TYPE "+metric+" ", rule.Alert)
		}
	}
	require.Contains(t, string(text), fmt.Sprintf("ddsm_auction_wait_seconds > %.0f\n", overdueAfter.Seconds()))
}
