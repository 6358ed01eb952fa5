// Package protocols chooses between the two protocols that an auction can run on, and is all
// that the rest of a node knows of them.
//
//	Package   Is for                                              Goes on without a node
//	--------  --------------------------------------------------  ---------------------------
//	allnodes  Three replicated nodes, and any on lattice          Only by a recovery
//	anythree  Four replicated nodes                               By itself
//
// Each has its own state machine, its own part of the stored record, and its own calls. Neither
// imports the other.
package protocols

import (
	"sync"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/opening"
	"auctioneer/internal/cluster/node/protocols/allnodes"
	"auctioneer/internal/cluster/node/protocols/anythree"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// A Protocol is one way for the nodes to take an auction from its opening to its end.
type Protocol struct {
	Rules opening.Rules
	// New takes up an auction, whose ledger must have those rules.
	New func(clearing.Parts) Auction
}

// An Auction is one node's part in one auction. It is safe for concurrent use.
type Auction interface {
	// Run works until the auction is over, or the node stops.
	Run()

	// Obey carries out an order from the organiser.
	Obey(protocol.Order) error
	// Command carries out what the node's own operator asks.
	Command(protocol.Command) error
	// Vote gives a peer this node's vote to cancel, or nothing.
	Vote(peer int) (protocol.Hex, error)

	// Runner is the one that takes a peer's stream for the attempt.
	Runner(wire.Invitation) (*attempt.Runner, error)
	// CatchUp tries to come as far as the leader that invites this node.
	CatchUp(wire.Invitation)

	// Waiting says in words what holds up the auction with those contents, if anything does.
	Waiting(ledger.Contents) string
	// Progress is how far the attempt under way is, and what the successful one took.
	Progress() (clearing.Progress, *clearing.Run)
}

// Of is the protocol of the proposed auction in that cluster.
func Of(c protocol.Cluster, p protocol.Proposal) Protocol {
	if c.Spares(p) {
		return Protocol{anythree.Rules{}, func(p clearing.Parts) Auction { return anythree.New(p) }}
	}
	return Protocol{allnodes.Rules{}, func(p clearing.Parts) Auction { return allnodes.New(p) }}
}

// A Finder returns the auction with an id.
type Finder func(id string) (Auction, error)

// only narrows a finder to the auctions of one protocol.
func only[A Auction](find Finder) func(id string) (A, error) {
	return func(id string) (none A, _ error) {
		found, err := find(id)
		if err != nil {
			return none, err
		}
		a, fits := found.(A)
		if !fits {
			return none, protocol.ErrUnknownAuction
		}
		return a, nil
	}
}

// Route adds the calls that only one of the protocols has.
func Route(s *wire.Server, o *opening.Opener, find Finder) {
	allnodes.Route(s, o, only[*allnodes.Auction](find))
	anythree.Route(s, o, only[*anythree.Auction](find))
}

// Set returns a set of envelopes that the auction's protocol holds beside the node's own.
func (find Finder) Set(id string, digest protocol.Digest) (bidtable.Set, error) {
	a, err := only[*anythree.Auction](find)(id)
	if err != nil {
		return nil, err
	}
	return a.Set(digest)
}

// Listen keeps the conversation with one peer, until the node stops. In a cluster that can open
// an auction without this node, it also fetches from that peer those that the node has missed.
// It leaves alone an auction for which withheld reports true.
func Listen(f *feed.Feed, o *opening.Opener, peer int, withheld func(id string) bool) {
	if !o.Me.Cluster.HasSpare() {
		f.Listen(peer, func(wire.Change) {})
		return
	}
	discoverer := anythree.NewDiscoverer(o, peer, withheld)
	var fetching sync.WaitGroup
	fetching.Go(discoverer.Run)
	f.Listen(peer, discoverer.Named)
	fetching.Wait()
}
