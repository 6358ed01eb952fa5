// Package anythree is the protocol of four nodes on the replicated engine, in which any three
// open an auction and finish it. The nodes first decide, in package agreement, between a roster
// and a cancel. Trios then compute on the roster, until one of them has the outcome. Nothing
// halts, and no operator has to act. The arguments stand at the top of keys.go and trio.go.
//
// It stores its own state in [store.AnyThree].
package anythree

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/ballot"
	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/clusterkey"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/opening"
	"auctioneer/internal/cluster/node/protocols/anythree/agreement"
	"auctioneer/internal/cluster/node/relay"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

var (
	errDecided = errors.New("the roster is decided, and a cancel never follows a draw: " +
		"any three nodes that are up finish the auction")
	errNoRecovery = errors.New("there is no recovery among four nodes: " +
		"any three finish the auction by themselves, so start a third")
)

// An Auction is one node's part in one auction. It is safe for concurrent use.
type Auction struct {
	*clearing.Clearer
	ledger *ledger.Ledger
	peers  clearing.Peers
	key    clusterkey.Source

	ballot    *ballot.Ballot
	agreement *agreement.Agreement
	trios     []*trio
	turns     atomic.Int32 // how many trios have had their turn to start
}

// New takes up an auction where its ledger has it.
func New(p clearing.Parts) *Auction {
	a := &Auction{
		Clearer:   clearing.New(p),
		ledger:    p.Ledger,
		peers:     p.Peers,
		key:       p.Key,
		ballot:    ballot.New(p.Ledger, p.Topic(wire.NewsTopic), core.NewLock()),
		agreement: agreement.New(p.Ledger, p.Peers, p.Topic(wire.AgreementTopic)),
	}
	a.trios = a.newTrios()
	p.Ledger.Changed = func(_, _ protocol.State) { a.agreement.Wake() }
	return a
}

// Run works until the auction is over.
func (a *Auction) Run() {
	var workers sync.WaitGroup
	defer workers.Wait()
	for _, t := range a.trios {
		workers.Go(func() { t.runner.Run(a.Ctx) })
	}
	if a.ledger.Read().State.Final() {
		return
	}
	workers.Go(a.staggerTrios)
	workers.Go(a.Prepare)
	workers.Go(a.keepKeys)
	workers.Go(a.agreement.Run)
	workers.Go(a.ballot.Canvass)
	for _, peer := range a.Me.Others() {
		workers.Go(func() { a.peers.Follow(peer, a) })
		workers.Go(func() { a.agreement.Follow(peer) })
	}
}

// Obey carries out an order from the organiser. A cancel succeeds only if the nodes decide on it.
func (a *Auction) Obey(order protocol.Order) error {
	err := a.ledger.Obey(order)
	if err != nil || order.Action != protocol.Cancel {
		return err
	}
	state := a.awaitDecision()
	switch {
	case state == protocol.Cancelled:
		return nil
	case state.Compare(protocol.Closed) <= 0:
		return protocol.ErrUndecided
	}
	return ledger.Refusal(state)
}

// awaitDecision gives the agreement a while to end, and returns the state by then.
func (a *Auction) awaitDecision() protocol.State {
	ctx, cancel := context.WithTimeout(a.Me.Ctx, a.Me.Timing.Hold())
	defer cancel()
	_ = a.ledger.Await(ctx, protocol.Drawing) // the state says what came of it
	return a.ledger.Read().State
}

// Command carries out what the node's own operator asks.
func (a *Auction) Command(c protocol.Command) error {
	if c.Action == protocol.Cancel {
		return a.ballot.Cast(errDecided)
	}
	defer a.wake()
	return a.CarryOut(c, func(record *store.Auction) error {
		switch c.Action {
		case protocol.Retry:
			bringTriosBack(record)
			return nil
		case protocol.Recover:
			return errNoRecovery
		case protocol.Withdraw:
			return nil // there is no request to take back
		}
		return fmt.Errorf("there is no command %.40q", c.Action)
	})
}

// bringTriosBack forgets no failed check.
func bringTriosBack(record *store.Auction) {
	for absent := range record.Trios {
		record.AmendTrio(absent, func(t *store.Trio) { t.Retired, t.Broken = false, 0 })
	}
}

// Vote answers a peer whose operator has voted. A vote binds nobody, and only lets the nodes
// decide on a cancel, so it is given freely.
func (a *Auction) Vote(int) (protocol.Hex, error) {
	if !ballot.Voting(a.ledger.Read().Auction) {
		return nil, nil
	}
	return a.ballot.Signature(), nil
}

// Runner is the one of the trio that takes a peer's stream for the attempt.
func (a *Auction) Runner(inv wire.Invitation) (*attempt.Runner, error) {
	for _, t := range a.trios {
		if slices.Equal(inv.Parties, protocol.Trio(t.absent)) {
			return t.runner, nil
		}
	}
	return nil, errors.New("this node is in no such trio")
}

// CatchUp waits a while for the decision, which the leader that invites this node has already.
func (a *Auction) CatchUp(wire.Invitation) { a.awaitDecision() }

func (a *Auction) wake() {
	for _, t := range a.trios {
		t.runner.Wake()
	}
}

// Hear implements [relay.Attempts]. Only what happens inside an attempt retires a trio.
func (a *Auction) Hear(int, relay.Heard) {}

// Reconsider implements [relay.Attempts].
func (a *Auction) Reconsider() { a.wake() }

// AwaitIdle implements [relay.Attempts]. It is brief, since a peer may be drawing the attempt out.
func (a *Auction) AwaitIdle() {
	for _, t := range a.trios {
		t.runner.AwaitIdle(a.Ctx, a.Me.Timing.Relay)
	}
}

// Abort implements [relay.Attempts].
func (a *Auction) Abort(cause error) {
	for _, t := range a.trios {
		t.runner.Abort(cause)
	}
}

// Set returns a set of envelopes that this node holds for the agreement.
func (a *Auction) Set(digest protocol.Digest) (bidtable.Set, error) { return a.agreement.Set(digest) }

// Route adds the calls that only this protocol has. The function finds an auction that runs on it.
func Route(s *wire.Server, o *opening.Opener, find func(id string) (*Auction, error)) {
	keys := keyMaker{o}
	wire.Offer.HandleOrganiser(s, keys.offer)
	wire.Hold.HandleOrganiser(s, keys.hold)
	wire.ShareKeys.HandleMembers(s, keys.share)
	wire.Agree.HandleMembers(s, func(_ *wire.Request, request wire.AgreeRequest) (wire.Gossip, error) {
		a, err := find(request.Auction)
		if err != nil {
			return wire.Gossip{}, err
		}
		return a.agreement.Gossip(), nil
	})
	wire.Index.HandleMembers(s, func(_ *wire.Request, request wire.IndexRequest) ([]wire.Entry, error) {
		a, err := find(request.Auction)
		if err != nil {
			return nil, err
		}
		set, err := a.Set(request.Set)
		return set.Index(), err
	})
}
