package main

import (
	"bytes"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/testkit/memdisk"
	"auctioneer/internal/testkit/memnet"
)

func TestAPeersFullDiskOrLostFolderShowsAtTheOthers(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(m *monitored, undo bool)
		fault string
	}{
		"full disk": {func(m *monitored, undo bool) { m.disk.full.Store(!undo) }, "its disk is full"},
		"lost folder": {func(m *monitored, undo bool) {
			from, to := m.Configs[0].Dir, m.Configs[0].Dir+" aside"
			if undo {
				require.NoError(m.t, os.RemoveAll(from))
				from, to = to, from
			}
			require.NoError(m.t, os.Rename(from, to))
		}, "node.db was moved"},
	} {
		t.Run(name, func(t *testing.T) {
			monitorOn(t, protocol.NodesWithSpare, 0, func(m *monitored) {
				c.spoil(m, false)
				summer, err := synthetic.Generate(market.PaperTerms("summer"), 4, 2, 1)
				require.NoError(m.t, err)
				_, _, err = m.Open(m.t.Context(), &summer.Listing)
				require.NoError(m.t, err)
				time.Sleep(3 * time.Minute)

				report := m.report(1)
				require.Regexp(m.t, `alice +faulty +`+c.fault, report)
				require.Contains(m.t, report, "summer, at alice: the node does not know this auction")
				require.NotContains(m.t, report, "restore")
				require.Regexp(m.t, `\nOK\{.*"without_spare":true,"faulty_peers":\["alice"\]`, report)
				require.Contains(m.t, report, "\nddsm_without_spare 1\n")
				require.Contains(m.t, report, "\nddsm_node_faulty{node=\"alice\"} 1\n")
				require.Contains(m.t, m.report(0), "\nddsm_without_spare 1\n", "at alice too")

				c.spoil(m, true)
				m.requireWell()
				require.Contains(m.t, m.report(1), "\nddsm_without_spare 0\n")
			})
		})
	}
}

func TestANodeThatReachesNoQuorumSaysSo(t *testing.T) {
	for _, nodes := range []int{3, 4} {
		t.Run(fmt.Sprint(nodes), func(t *testing.T) {
			monitorOn(t, nodes, 0, func(m *monitored) {
				require.NoError(m.t, m.StopNode(1))
				time.Sleep(3 * time.Minute)
				require.Regexp(m.t, `(?s)alice +ready.*\nOK\{.*\nddsm_no_quorum 0\n`, m.report(0))

				require.NoError(m.t, m.StopNode(2))
				time.Sleep(3 * time.Minute)
				require.Regexp(m.t, `(?s)alice +faulty +it reaches no quorum: it finds bob and carol down`+
					`.*Service Unavailable.*"no_quorum":true.*\nddsm_faulty 0\n.*\nddsm_no_quorum 1\n`, m.report(0))

				// Among four, alice and dave have both lost theirs, and need each other to find it again.
				require.NoError(m.t, m.StartNode(2))
				time.Sleep(3 * time.Minute)
				require.Regexp(m.t, `(?s)alice +ready.*\nOK\{.*\nddsm_no_quorum 0\n`, m.report(0))
			})
		})
	}
}

func TestOneNodeThatIsDownIsNotLoggedForEveryAuction(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		const auctions = 10
		var text bytes.Buffer
		log, err := (&runFlags{logFormat: "text", logLevel: "warn"}).logger(&text)
		require.NoError(t, err)
		options := loopback.Options{Dir: t.TempDir(), Network: new(memnet.Network).NewHost}
		options.Configure = func(member int, config *node.Config) {
			config.Disk, config.Timing.Relay = memdisk.New(), 5*time.Second
			if member == 0 {
				config.Log = log
			}
		}
		c, err := loopback.Start(t.Context(), options)
		require.NoError(t, err)
		for i := range auctions {
			terms := market.PaperTerms(fmt.Sprint("auction-", i))
			terms.ClosesAt = time.Now().Add(time.Minute).Unix()
			m, err := synthetic.Generate(terms, 2, 1, 1)
			require.NoError(t, err)
			_, _, err = c.Open(t.Context(), &m.Listing)
			require.NoError(t, err)
		}
		require.NoError(t, c.StopNode(2))
		time.Sleep(warningPeriod + 2*time.Minute)
		failed := c.Nodes[0].Counters().FailedAttempts
		require.NoError(t, c.Close())

		require.Greater(t, failed, int64(10*auctions))
		require.Equal(t, 2*warningsPerPeriod, strings.Count(text.String(), "an attempt failed"))
		require.Regexp(t, `an attempt failed.*more_like_this=\d\d+\n`, text.String())
		require.Less(t, strings.Count(text.String(), "\n"), 20, text.String())
	})
}

func TestOnlyWarningsOfRetriesAreSpared(t *testing.T) {
	var text bytes.Buffer
	handler := slog.NewTextHandler(&text, &slog.HandlerOptions{Level: slog.LevelDebug})
	log := slog.New(spareWarnings(handler)).With("auction", "spring")
	for range 10 {
		log.Error("a peer broke the protocol", "error", "a false proof")
		log.Warn("a check has failed", "peer", "bob")
		log.Warn("an attempt failed", "error", "it hung up")
	}
	for line, want := range map[string]int{
		`ERROR msg="a peer broke`: 10, `WARN msg="a check`: 10,
		`WARN msg="an attempt`: warningsPerPeriod, `DEBUG msg="an attempt`: 10 - warningsPerPeriod,
	} {
		require.Equal(t, want, strings.Count(text.String(), line), line)
	}
}
