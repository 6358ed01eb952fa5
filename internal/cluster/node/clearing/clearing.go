// Package clearing takes one closed auction to a certified outcome: the nodes
// bind themselves to one set of envelopes, group the buyers, compute on shares
// and sign. It decides who takes part in an attempt, and when to stop trying.
package clearing

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/clusterkey"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/relay"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// Ledger is what clearing needs of a [ledger.Ledger].
type Ledger interface {
	Read() ledger.Contents
	Bind(set bidtable.Set, digest protocol.Digest) error
	StartDrawing() error
	Await(context.Context, protocol.State) error
	KeepCovered(*protocol.CoveredOutcome) error
	Finish(*protocol.Outcome) error
	Amend(func(*store.Auction) error) error
	Insist(func(*store.Auction))
}

// Peers is what clearing needs of a [relay.Relay].
type Peers interface {
	Heard() []relay.Heard
	Probe(peer int, attempts relay.Attempts) (gone bool)
	Unable(ledger.Contents) error
	CatchUp(ctx context.Context, peer int, afresh bool) error
	Copy(ctx context.Context, c ledger.Contents, peer int, own bidtable.Set) (bidtable.Set, error)
}

// A Clearer is the [attempt.Task] of clearing one auction. It is safe for
// concurrent use.
type Clearer struct {
	ledger.Scope
	// Runner makes the attempts of all nodes, and recoveries. Among four nodes each of
	// the trios has a runner of its own instead.
	Runner *attempt.Runner
	trios  []*trio
	turns  atomic.Int32 // how many trios have had their turn to start

	ledger Ledger
	peers  Peers
	key    clusterkey.Source
	watch  func(Progress)

	opened   chan struct{} // signalled when the auction opens
	prepared atomic.Pointer[preparedBeacon]

	uncovering uncovering

	// differed is set once the offers of an attempt have differed. Only attempts use
	// it, and they never overlap.
	differed bool

	mu       sync.RWMutex
	failure  string // of the last attempt
	told     string // the last wait that was logged
	progress Progress
	run      *Run
}

// New returns a clearer. If watch is not nil, it is told how each attempt goes.
func New(scope ledger.Scope, l Ledger, peers Peers, uncovering feed.Topic, key clusterkey.Source, watch func(Progress)) *Clearer {
	cl := &Clearer{Scope: scope, Runner: attempt.NewRunner(scope.Me), ledger: l, peers: peers, key: key, watch: watch, opened: make(chan struct{}, 1)}
	cl.Runner.Task, cl.uncovering.turn = cl, core.NewLock()
	cl.uncovering.topic = uncovering
	if cl.Spare {
		cl.trios = cl.newTrios()
	}
	return cl
}

func (cl *Clearer) runners() (runners []*attempt.Runner) {
	if !cl.Spare {
		return []*attempt.Runner{cl.Runner}
	}
	for _, t := range cl.trios {
		runners = append(runners, t.runner)
	}
	return runners
}

// RunnerFor is the runner that takes a peer's stream for the attempt.
func (cl *Clearer) RunnerFor(inv wire.Invitation) (*attempt.Runner, error) {
	if !cl.Spare {
		return cl.Runner, nil
	}
	for _, t := range cl.trios {
		if slices.Equal(inv.Parties, protocol.Trio(t.absent)) {
			return t.runner, nil
		}
	}
	return nil, errors.New("this node is in no such trio")
}

// Run makes attempts until the auction is over.
func (cl *Clearer) Run() {
	var running sync.WaitGroup
	for _, r := range cl.runners() {
		running.Go(func() { r.Run(cl.Ctx) })
	}
	if cl.Spare {
		cl.staggerTrios()
	}
	running.Wait()
}

// Shut takes the place of [Clearer.Run] for an auction that is over.
func (cl *Clearer) Shut() {
	for _, r := range cl.runners() {
		r.Shut()
	}
}

func (cl *Clearer) wake() {
	for _, r := range cl.runners() {
		r.Wake()
	}
}

// LedgerChanged hears of each change to the auction's record.
func (cl *Clearer) LedgerChanged(from, to protocol.State) {
	if to == protocol.Cancelled {
		cl.Abort(protocol.ErrCancelled)
	}
	if to == protocol.Open {
		select {
		case cl.opened <- struct{}{}:
		default:
		}
	}
	if to == protocol.Closed && from != to {
		cl.wake()
	}
}

// Reconsider looks again at whether to make an attempt. An agreed recovery does
// not wait for one that involves the lost node, and one that this node's operator
// no longer asks for does not go on.
func (cl *Clearer) Reconsider() {
	if c := cl.ledger.Read(); !c.State.Final() && !cl.Spare {
		_, recovery := cl.parties(c, cl.peers.Heard())
		cl.Runner.AbortIf(func(parties []int) bool {
			if slices.Equal(parties, cl.Me.Everyone()) {
				return recovery
			}
			return !slices.Equal(parties, cl.survivors(c))
		}, attempt.ErrReplaced)
	}
	cl.wake()
}

// AwaitIdle implements [relay.Attempts]. Among four nodes, the attempt may be with a peer
// who draws it out.
func (cl *Clearer) AwaitIdle() {
	limit := cl.Me.Timing.Silence
	if cl.Spare {
		limit = cl.Me.Timing.Relay
	}
	for _, r := range cl.runners() {
		r.AwaitIdle(cl.Ctx, limit)
	}
}

// Abort implements [relay.Attempts].
func (cl *Clearer) Abort(cause error) {
	for _, r := range cl.runners() {
		r.Abort(cause)
	}
}
