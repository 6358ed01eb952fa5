// Package allnodes is the protocol in which every node takes part: that of three nodes on the
// replicated engine, and of any number on the lattice engine. The nodes bind themselves to one
// roster in an attempt, and go on to compute on it. One that fails halts the auction, until it
// returns or two of three recover without it. design.go has the arguments.
//
// It stores its own state in [store.AllNodes].
package allnodes

import (
	"slices"
	"sync"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/ballot"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/clusterkey"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/opening"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// An Auction is one node's part in one auction, and the [attempt.Task] of clearing it. It is
// safe for concurrent use.
type Auction struct {
	*clearing.Clearer
	ledger *ledger.Ledger
	peers  clearing.Peers
	key    clusterkey.Source
	runner *attempt.Runner

	ballot     *ballot.Ballot
	askers     askers
	drawing    core.Lock // held by whoever starts the draw, or asks a peer for its vote
	uncovering uncovering

	// differed is set once the offers of an attempt have differed. Only attempts use
	// it, and they never overlap.
	differed bool
}

// New takes up an auction where its ledger has it.
func New(p clearing.Parts) *Auction {
	a := &Auction{
		Clearer:    clearing.New(p),
		ledger:     p.Ledger,
		peers:      p.Peers,
		key:        p.Key,
		runner:     attempt.NewRunner(p.Ledger.Me),
		drawing:    core.NewLock(),
		uncovering: uncovering{turn: core.NewLock(), topic: p.Topic(wire.UncoveringTopic)},
	}
	a.runner.Task = a
	// A peer signs its vote on the strength of the question, so this node must stay able to cancel.
	a.ballot = ballot.New(p.Ledger, p.Topic(wire.NewsTopic), a.drawing)
	p.Ledger.Changed = a.ledgerChanged
	return a
}

// Run works until the auction is over here, and cannot end otherwise at a peer.
func (a *Auction) Run() {
	var workers sync.WaitGroup
	defer workers.Wait()
	workers.Go(func() { a.runner.Run(a.Ctx) })
	workers.Go(a.Prepare)
	workers.Go(a.ballot.Canvass)
	if a.Me.Cluster.Follows(a.Proposal.Cluster) && a.ledger.Read().State.Final() {
		return // the history has settled it
	}
	for _, peer := range a.Me.Others() {
		workers.Go(func() {
			a.peers.Follow(peer, a)
			a.peers.Settle(peer)
		})
		workers.Go(func() { a.uncover(peer) })
	}
}

// Obey carries out an order from the organiser.
func (a *Auction) Obey(order protocol.Order) error { return a.ledger.Obey(order) }

// Runner is the one that takes a peer's stream, for any attempt.
func (a *Auction) Runner(wire.Invitation) (*attempt.Runner, error) { return a.runner, nil }

// CatchUp closes the auction, if the leader that invites this node is a moment ahead.
func (a *Auction) CatchUp(inv wire.Invitation) {
	_ = a.ledger.CatchUpWithClose(inv.Order) // if that fails, the runner refuses
}

func (a *Auction) ledgerChanged(from, to protocol.State) {
	if to == protocol.Cancelled {
		a.Abort(protocol.ErrCancelled)
	}
	if to == protocol.Closed && from != to {
		a.runner.Wake()
	}
}

// Reconsider looks again at whether to make an attempt. An agreed recovery does
// not wait for one that involves the lost node, and one that this node's operator
// no longer asks for does not go on.
func (a *Auction) Reconsider() {
	c := a.ledger.Read()
	if !c.State.Final() {
		_, recovery := a.parties(c, a.peers.Heard())
		a.runner.AbortIf(func(parties []int) bool {
			if slices.Equal(parties, a.Me.Everyone()) {
				return recovery
			}
			return !slices.Equal(parties, a.survivors(c))
		}, attempt.ErrReplaced)
	}
	a.runner.Wake()
}

// AwaitIdle implements [relay.Attempts].
func (a *Auction) AwaitIdle() { a.runner.AwaitIdle(a.Ctx, a.Me.Timing.Silence) }

// Abort implements [relay.Attempts].
func (a *Auction) Abort(cause error) { a.runner.Abort(cause) }

// Route adds the calls that only this protocol has. The function finds an auction that runs on it.
func Route(s *wire.Server, o *opening.Opener, find func(id string) (*Auction, error)) {
	keys := keyMaker{o}
	wire.Prepare.HandleOrganiser(s, keys.prepare)
	wire.Contribute.HandleMembers(s, keys.contribute)
	wire.Uncover.HandleMembers(s, func(_ *wire.Request, request wire.UncoverRequest) (wire.Uncovering, error) {
		a, err := find(request.Auction)
		if err != nil {
			return wire.Uncovering{}, err
		}
		return a.uncovering.answer(request), nil
	})
}
