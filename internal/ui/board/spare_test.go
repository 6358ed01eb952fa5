package board

import (
	"log/slog"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// allReady is a fakeSource with no node down.
type allReady struct{ *fakeSource }

func (s allReady) Health() node.Health {
	h := s.fakeSource.Health()
	for i := range h.Nodes {
		h.Nodes[i].Up, h.Nodes[i].HasKey = true, true
	}
	return h
}

func TestTheBoardSaysWhenTheSpareNodeIsGone(t *testing.T) {
	const withoutSpare = "running without its spare node"
	s := new(fakeSource)
	s.add("spring", protocol.Open)
	s.add("lattice", protocol.Bound).Terms.Engine = market.Lattice
	require.NotContains(t, body(t, s.board(), "/")+body(t, s.board(), "/auctions/spring")+body(t, s.board(), "/api/v1/cluster"), "spare", "among three")

	s.spare, s.noRecovery = &node.Peer{Name: "dave", Up: true, HasKey: true}, true
	for _, path := range []string{"/", "/auctions/spring"} {
		require.Contains(t, body(t, s.board(), path), withoutSpare+":</strong> <bdi>&lt;b&gt;carol&lt;/b&gt;</bdi> is not ready", path)
	}
	require.Contains(t, body(t, s.board(), "/api/v1/cluster"), `"has_spare":true,"without_spare":true`)
	require.NotContains(t, body(t, s.board(), "/"), "all the nodes")
	require.NotContains(t, body(t, s.board(), "/auctions/lattice"), withoutSpare)
	require.Contains(t, body(t, s.board(), "/auctions/lattice"), "once all nodes work together")

	well := New(allReady{s}, slog.New(slog.DiscardHandler))
	require.NotContains(t, body(t, well, "/"), withoutSpare)
	require.Contains(t, body(t, well, "/api/v1/cluster"), `"has_spare":true,"nodes"`)

	s.spare.Fault = private
	page := body(t, New(allReady{s}, slog.New(slog.DiscardHandler)), "/")
	require.Contains(t, page, withoutSpare+":</strong> <bdi>dave</bdi> is not ready", "its disk is full")
	require.NotContains(t, page, "node.db")

	s.spare.HasKey, s.spare.Fault = false, ""
	require.Contains(t, body(t, s.board(), "/"), "Fewer than three of the four nodes are ready")
}

func TestTheBoardNamesTheTriosThatFailedACheck(t *testing.T) {
	s := &fakeSource{spare: &node.Peer{Name: "dave"}}
	s.add("spring", protocol.Drawing).FailedTrios = []int{0, 2}
	page := body(t, s.board(), "/auctions/spring")
	require.Contains(t, page, "among <bdi>bob, &lt;b&gt;carol&lt;/b&gt; and dave</bdi>; and among <bdi>alice, bob and dave</bdi>.")
	require.Contains(t, page, "once any three of the four nodes work together")
	require.Contains(t, body(t, s.board(), "/"), "2 failed checks")
	require.Contains(t, body(t, s.board(), "/api/v1/auctions"), `and dave","alice, bob and dave"]`)
}

func TestACoveredOutcomeNeedsNoOperator(t *testing.T) {
	s := new(fakeSource)
	a := s.add("spring", protocol.Drawing)
	a.Covered, a.Halted = true, true
	page := body(t, s.board(), "/auctions/spring")
	require.Contains(t, page, "Any two nodes finish it by themselves")
	require.NotContains(t, page, "until the operators")
}
