package node

import (
	"context"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

// Nothing in this file is secret. But its texts quote errors and addresses, which
// a public page should put in words of its own.

// Health is how the cluster looks from one node.
type Health struct {
	Name    string
	HasKey  bool
	Waiting string // what keeps the key from being made
	Nodes   []Peer // by member, this node included
}

// A Peer is how one member looks from a node.
type Peer struct {
	Name     string
	Up       bool
	HasKey   bool
	LastSeen time.Time // zero if never
	Problem  string    // why it is not up; may name addresses
}

// Health reports on this node and its peers, as of the last look at each.
func (n *Node) Health() Health {
	h := Health{Name: n.name(n.self), HasKey: n.keyring.made.Load() != nil, Waiting: n.keyring.waiting()}
	n.mu.RLock()
	defer n.mu.RUnlock()
	h.Nodes = slices.Clone(n.peers)
	h.Nodes[n.self] = Peer{Name: h.Name, Up: true, HasKey: h.HasKey, LastSeen: n.config.Clock.Now()}
	return h
}

// Cluster is the description that the node runs on.
func (n *Node) Cluster() protocol.Cluster { return n.cluster }

// Addrs are the multiaddrs on which the node listens.
func (n *Node) Addrs() []string { return n.host.Addrs() }

// Auction is how one auction stands at a node.
type Auction struct {
	Terms           market.Terms
	Buyers, Sellers int // listed
	State           protocol.State
	Bids            int      // standing ones held here or, once cleared, that counted
	Halted          bool     // after a failed integrity check, until the operator's retry
	Without         string   // the node without which it is to be, or was, recovered
	Waiting         string   // what holds it up, in words
	Progress        Progress // zero unless an attempt is under way
	Run             *Run     // nil unless this process computed the outcome
}

func (a *auction) view() Auction {
	v := Auction{Terms: a.proposal.Terms, Buyers: a.proposal.Buyers, Sellers: a.proposal.Sellers, Waiting: a.waiting()}
	a.mu.RLock()
	defer a.mu.RUnlock()
	v.State, v.Bids, v.Halted, v.Without, v.Run = a.State, a.Counted, a.Halt != "" && !a.State.Final(), a.Without, a.run
	if a.book != nil {
		v.Bids, v.Progress = a.book.bids(), a.progress
	}
	return v
}

// Auctions lists every auction, in id order.
func (n *Node) Auctions() []Auction {
	var views []Auction
	for _, a := range n.all() {
		views = append(views, a.view())
	}
	return views
}

// Auction is one auction, or [protocol.ErrUnknownAuction].
func (n *Node) Auction(id string) (Auction, error) {
	a, err := n.find(id)
	if err != nil {
		return Auction{}, err
	}
	return a.view(), nil
}

// Outcome is an auction's certified outcome, read from disk, or nil if it has none.
func (n *Node) Outcome(id string) (*protocol.Outcome, error) {
	if _, err := n.find(id); err != nil {
		return nil, err
	}
	encoded, size, err := n.store.Outcome(id, 0, math.MaxInt)
	if size == 0 {
		return nil, err
	}
	return protocol.DecodeOutcome(encoded)
}

// AwaitKey waits until the node holds its share of the cluster's key.
func (n *Node) AwaitKey(ctx context.Context) error {
	select {
	case <-n.keyring.ready:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-n.ctx.Done():
		return ErrStopped
	}
}

// Await waits until an auction that the node knows is in the given state or a
// later one. Cancelled is later than all others.
func (n *Node) Await(ctx context.Context, id string, state protocol.State) (Auction, error) {
	a, err := n.find(id)
	if err != nil {
		return Auction{}, err
	}
	err = a.await(ctx, state)
	return a.view(), err
}

// Counters count what has happened since the node started.
type Counters struct {
	Receipts          int64 // given
	Refusals          int64 // of envelopes from bidders
	Relayed           int64 // envelopes taken from peers
	Checked           int64 // envelopes verified and opened
	Attempts          int64 // at clearing, for which all parties met
	FailedAttempts    int64 // those for which they did not meet included
	IntegrityFailures int64
	DiskErrors        int64
	Rounds            int64 // of successful attempts, like the next two
	Ands              int64
	BytesSent         int64
}

type counts struct {
	receipts, refusals, relayed, checked        atomic.Int64
	attempts, failedAttempts, integrityFailures atomic.Int64
	diskErrors, rounds, ands, bytesSent         atomic.Int64
}

// Counters reads the counters.
func (n *Node) Counters() Counters {
	c := &n.counts
	return Counters{
		Receipts: c.receipts.Load(), Refusals: c.refusals.Load(), Relayed: c.relayed.Load(), Checked: c.checked.Load(),
		Attempts: c.attempts.Load(), FailedAttempts: c.failedAttempts.Load(), IntegrityFailures: c.integrityFailures.Load(),
		DiskErrors: c.diskErrors.Load(), Rounds: c.rounds.Load(), Ands: c.ands.Load(), BytesSent: c.bytesSent.Load(),
	}
}
