package node

import (
	"context"
	"math"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// Health reports on this node and its peers, as of the last look at each.
func (n *Node) Health() Health {
	h := n.monitor.Health(n.key)
	h.Displaced = n.store.Displaced()
	h.Withheld = n.countWithheld()
	h.Nodes[n.me.Self].Fault = h.Fault()
	return h
}

// Cluster is the description that the node runs on.
func (n *Node) Cluster() protocol.Cluster { return n.me.Cluster }

// Addrs are the multiaddrs on which the node listens.
func (n *Node) Addrs() []string { return n.host.Addrs() }

// Counters reads the counters.
func (n *Node) Counters() Counters { return n.me.Counts.Read() }

// Auctions lists every auction, in id order.
func (n *Node) Auctions() []Auction {
	var views []Auction
	for _, a := range n.auctions.all() {
		views = append(views, a.view())
	}
	return withWithheld(n, views, func(a Auction) string { return a.Terms.ID }, withheldView)
}

// Auction is one auction, or [protocol.ErrUnknownAuction].
func (n *Node) Auction(id string) (Auction, error) {
	c := n.mender.Withheld(id)
	if c != nil && c.ID == id && c.Announced() {
		return withheldView(*c), nil
	}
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
	encoded, size, err := n.mender.Read(id, wire.Outcome, 0, math.MaxInt)
	if size == 0 {
		return nil, err
	}
	return protocol.DecodeOutcome(encoded)
}

// AwaitKey waits until the node holds its share of the cluster's key.
func (n *Node) AwaitKey(ctx context.Context) error {
	select {
	case <-n.key.Made():
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-n.me.Ctx.Done():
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
	err = a.ledger.Await(ctx, state)
	return a.view(), err
}
