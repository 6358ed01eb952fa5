package main

import (
	"encoding/json"
	"net/http"
	"slices"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
)

// overdueAfter is how long a closed auction may go without an outcome. The alert in
// deploy/alerts.yml has the same limit.
const overdueAfter = 10 * time.Minute

// A nodeView is what anyone may see of a [node.Node].
type nodeView interface {
	Cluster() protocol.Cluster
	Health() node.Health
	Auctions() []node.Auction
	Counters() node.Counters
}

type healthAnswer struct {
	Version int  `json:"version"`
	Ready   bool `json:"ready"`
	Nodes   int  `json:"nodes"`
	NodesUp int  `json:"nodes_up"`

	Fault        string `json:"fault,omitempty"`
	NotAccepting bool   `json:"not_accepting,omitempty"`
	Withheld     int    `json:"withheld,omitempty"`
	Overdue      bool   `json:"auction_overdue,omitempty"`
	WithoutSpare bool   `json:"without_spare,omitempty"`
	NoQuorum     bool   `json:"no_quorum,omitempty"`

	FaultyPeers []string `json:"faulty_peers,omitempty"` // only names, since a peer may say anything
}

func newHealthAnswer(source nodeView) healthAnswer {
	health := source.Health()
	answer := healthAnswer{
		Version:      1,
		Nodes:        len(health.Nodes),
		Fault:        health.Fault(),
		NotAccepting: health.NotAccepting,
		Withheld:     health.Withheld,
		Overdue:      longestWait(source.Auctions()) > overdueAfter,
		WithoutSpare: withoutSpare(source.Cluster(), health),
		NoQuorum:     health.NoQuorum,
	}
	answer.Ready = health.HasKey && answer.Fault == "" && !answer.NoQuorum && !answer.Overdue
	for _, peer := range health.Nodes {
		answer.NodesUp += oneIf(peer.Up)
		if peer.Fault != "" && peer.Name != health.Name {
			answer.FaultyPeers = append(answer.FaultyPeers, peer.Name)
		}
	}
	return answer
}

// healthHandler answers 200 if the node holds its share of the cluster's key, reaches a
// quorum, and has no fault and no overdue auction, else 503. One peer of three or four that
// is down or faulty fails it only once that holds an auction up.
func healthHandler(source nodeView) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		answer := newHealthAnswer(source)
		w.Header().Set("Content-Type", "application/json")
		w.Header().Set("Cache-Control", "no-store")
		if !answer.Ready {
			w.WriteHeader(http.StatusServiceUnavailable)
		}
		_ = json.NewEncoder(w).Encode(answer) // it fails only if the caller has left
	})
}

// withoutSpare reports whether the cluster could do without one node, and has to.
func withoutSpare(c protocol.Cluster, h node.Health) bool {
	return c.HasSpare() && slices.ContainsFunc(h.Nodes, func(p node.Peer) bool { return !p.Ready() })
}

func longestWait(auctions []node.Auction) (longest time.Duration) {
	for _, a := range auctions {
		longest = max(longest, a.Waited)
	}
	return longest
}
