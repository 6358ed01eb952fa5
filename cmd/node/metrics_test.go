package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
)

const privateText = "dial 10.1.2.3:4001"

type fixedView struct {
	hasKey   bool
	auctions []node.Auction
	cluster  protocol.Cluster
}

func (s fixedView) Cluster() protocol.Cluster { return s.cluster }

func (s fixedView) Health() node.Health {
	return node.Health{HasKey: s.hasKey, Waiting: privateText, Nodes: []node.Peer{{Name: "alice", Up: true}, {Name: `b"ob`, Problem: privateText}}}
}

func (s fixedView) Auctions() []node.Auction { return s.auctions }

func (fixedView) Counters() node.Counters {
	return node.Counters{
		Receipts: 1, Refusals: 2, Relayed: 3, Checked: 4, Attempts: 5, FailedAttempts: 6,
		IntegrityFailures: 7, DiskErrors: 8, Rounds: 9, Ands: 10, BytesSent: 11,
	}
}

func get(h http.Handler) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/", nil))
	return w
}

func TestHealthFollowsTheKeyAndNotThePeers(t *testing.T) {
	for hasKey, status := range map[bool]int{false: http.StatusServiceUnavailable, true: http.StatusOK} {
		w := get(healthHandler(fixedView{hasKey: hasKey}))
		require.Equal(t, status, w.Code)
		require.JSONEq(t, fmt.Sprintf(`{"version": 1, "ready": %t, "nodes": 2, "nodes_up": 1}`, hasKey), w.Body.String())
	}
}

func TestSeriesAreFixedAndSayNothingPrivate(t *testing.T) {
	s := fixedView{hasKey: true}
	for i, state := range []protocol.State{protocol.Open, protocol.Open, protocol.Drawing, protocol.Cleared} {
		s.auctions = append(s.auctions, node.Auction{
			Terms: market.PaperTerms(fmt.Sprint("auction", i)), State: state, Bids: 10, Bidders: 4, Halted: state == protocol.Drawing, Waiting: privateText,
			Waited: time.Duration(i) * time.Second,
		})
	}
	page := get(metricsHandler(s, "1.2.3")).Body.String()
	require.NotContains(t, page, privateText)
	require.Contains(t, page, "\ngo_goroutines ")
	var ours strings.Builder
	for line := range strings.Lines(page) {
		if strings.HasPrefix(line, "ddsm_") {
			ours.WriteString(line)
		}
	}
	require.Equal(t, `ddsm_accepting 1
ddsm_and_gates_total 10
ddsm_attempts_total 5
ddsm_auction_wait_seconds 3
ddsm_auctions{state="bound"} 0
ddsm_auctions{state="cancelled"} 0
ddsm_auctions{state="cleared"} 1
ddsm_auctions{state="closed"} 0
ddsm_auctions{state="drawing"} 1
ddsm_auctions{state="open"} 2
ddsm_auctions{state="opening"} 0
ddsm_auctions_halted 1
ddsm_build_info{version="1.2.3"} 1
ddsm_disk_errors_total 8
ddsm_envelopes_checked_total 4
ddsm_envelopes_relayed_total 3
ddsm_failed_attempts_total 6
ddsm_faulty 0
ddsm_has_key 1
ddsm_integrity_failures_total 7
ddsm_listener_outages_total 0
ddsm_no_quorum 0
ddsm_node_faulty{node="alice"} 0
ddsm_node_faulty{node="b\"ob"} 0
ddsm_node_up{node="alice"} 1
ddsm_node_up{node="b\"ob"} 0
ddsm_receipts_total 1
ddsm_refusals_total 2
ddsm_rounds_total 9
ddsm_sent_bytes_total 11
ddsm_standing_bids 30
ddsm_standing_envelopes 12
`, ours.String())
}

func TestFourNodesShowAMissingSpareAndFailedTrios(t *testing.T) {
	s := fixedView{hasKey: true, cluster: protocoltest.WithSpare()}
	s.auctions = []node.Auction{
		{Cluster: s.cluster.Digest(), State: protocol.Cleared, FailedTrios: []int{0, 3}},
		{Cluster: s.cluster.Digest(), State: protocol.Drawing, FailedTrios: []int{3}},
		{Cluster: protocol.Digest{1}, State: protocol.Cleared, FailedTrios: []int{1}},
	}
	page := get(metricsHandler(s, "")).Body.String()
	require.Contains(t, page, "\nddsm_without_spare 1\n")
	require.Contains(t, page, `
ddsm_trio_failed_auctions{nodes="alice, bob and carol"} 2
ddsm_trio_failed_auctions{nodes="alice, bob and dave"} 0
ddsm_trio_failed_auctions{nodes="alice, carol and dave"} 0
ddsm_trio_failed_auctions{nodes="bob, carol and dave"} 1
`)
	w := get(healthHandler(s))
	require.Equal(t, http.StatusOK, w.Code)
	require.Contains(t, w.Body.String(), `"without_spare":true`)
}

type withholding struct{ fixedView }

func (withholding) Health() node.Health { return node.Health{HasKey: true, Withheld: 2} }

func TestHealthFailsWhileAnAuctionIsWithheld(t *testing.T) {
	w := get(healthHandler(withholding{}))
	require.Equal(t, http.StatusServiceUnavailable, w.Code)
	require.Contains(t, w.Body.String(), `"withheld":2`)
}
