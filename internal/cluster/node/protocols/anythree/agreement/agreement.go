// Package agreement has four nodes decide, once, between a roster and a cancel. It brings
// package tendermint its messages, its timers, its disk and its values.
//
// Binding once would not do among four: a cheater could bind one honest node to one roster,
// and the other two to another. A value here is valid on one of two grounds:
//
//   - A cancel, if the organiser has ordered it or three operators have voted for it.
//   - A candidate for the roster, if it is the highest envelope of each key in three signed inventories. A
//     node's envelopes stop changing when it closes, and they are its inventory. A bid that
//     counts has three receipts, two of them honest, so one of any three inventories is
//     that of an honest node which holds it or a later one.
//
// A node votes for a candidate only once it holds every envelope, and locks on one only once
// they are on its disk. So two honest nodes can serve a roster that is decided.
package agreement

import (
	"context"
	"maps"
	"reflect"
	"slices"
	"sync"
	"time"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/cluster/wire"
)

// RosterDecided is the event of the decision for a roster.
const RosterDecided ledger.Event = "roster decided"

// Sets is what the agreement needs of a [relay.Relay].
type Sets interface {
	CopySet(ctx context.Context, peer int, digest protocol.Digest, known []bidtable.Set) (bidtable.Set, error)
}

// An Agreement is one node's part in the decision on one auction. It is safe for concurrent use.
type Agreement struct {
	ledger     *ledger.Ledger
	sets       Sets
	machine    tendermint.Machine
	candidates *candidates

	turn  core.Lock        // held while the state is used
	state tendermint.State // as stored, with what the peers have sent since
	wake  chan struct{}

	undecided context.Context // ends when the decision is carried out
	decided   context.CancelFunc

	topic feed.Topic
	told  standpoint // when the feed was last told; it needs turn held

	mu    sync.Mutex
	shown wire.Gossip
}

// A standpoint is what decides, beside its gossip, which of a peer's gossip a node can use.
type standpoint struct {
	state protocol.State
	round int64
}

// New takes up the agreement where the ledger has it.
func New(l *ledger.Ledger, sets Sets, topic feed.Topic) *Agreement {
	a := &Agreement{
		ledger:     l,
		sets:       sets,
		topic:      topic,
		candidates: newCandidates(l),
		turn:       core.NewLock(),
		wake:       make(chan struct{}, 1),
	}
	group := l.Me.Cluster.Agreement(l.Proposal.Digest())
	a.machine = tendermint.Machine{Group: group, Self: l.Me.Self, Key: l.Me.Key, Values: a.candidates}
	stored := l.Read().Agreement
	if stored != nil {
		a.state = stored.State
	}
	a.undecided, a.decided = context.WithCancel(l.Ctx)
	return a
}

// Wake says that the ledger or the values at hand have changed.
func (a *Agreement) Wake() {
	select {
	case a.wake <- struct{}{}:
	default:
	}
}

// timers say when each running wait ends.
type timers map[tendermint.Timeout]time.Time

// Run keeps the timers until the decision is carried out.
func (a *Agreement) Run() {
	l := a.ledger
	due := timers{}
	defer a.end()
	for l.Ctx.Err() == nil {
		state, err := a.advance(func(s tendermint.State) tendermint.State {
			for timeout, at := range due {
				if !time.Now().Before(at) {
					s = a.machine.Expire(s, timeout)
				}
			}
			return a.machine.Receive(s, nil)
		})
		if l.Read().State == protocol.Drawing {
			return
		}
		due = a.deadlines(state, due)
		var alarm <-chan time.Time
		switch {
		case err != nil:
			alarm = time.After(l.Me.Timing.Relay) // the disk may take it then
		case len(due) > 0:
			first := slices.MinFunc(slices.Collect(maps.Values(due)), time.Time.Compare)
			alarm = time.After(time.Until(first))
		}
		select {
		case <-a.wake:
		case <-alarm:
		case <-l.Ctx.Done():
		}
	}
}

// deadlines says when each of the state's waits ends. One that was running keeps its time.
func (a *Agreement) deadlines(state tendermint.State, running timers) timers {
	due := timers{}
	for _, timeout := range state.Timeouts() {
		due[timeout] = running[timeout]
		if due[timeout].IsZero() {
			due[timeout] = time.Now().Add(a.lasts(timeout))
		}
	}
	return due
}

// end lets go of every set of envelopes, between two steps of the machine. None follows.
func (a *Agreement) end() {
	a.decided()
	a.turn.Lock()
	defer a.turn.Unlock()
	a.candidates.forget()
}

// lasts grows with the round, so that in the end it covers any delay and any fetching.
func (a *Agreement) lasts(t tendermint.Timeout) time.Duration {
	d := time.Duration(t.Round+1) * a.ledger.Me.Timing.Relay
	if t.Step == tendermint.Propose {
		d *= 2
	}
	return d
}

// advance takes one step of the machine. Whatever this node has signed or locked in it is
// on disk before any of it is shown, and a step that cannot be stored is not taken.
func (a *Agreement) advance(step func(tendermint.State) tendermint.State) (tendermint.State, error) {
	a.turn.Lock()
	defer a.turn.Unlock()
	defer a.show()
	if a.ledger.Read().State.Compare(protocol.Closed) > 0 || a.undecided.Err() != nil {
		return a.state, nil
	}
	a.candidates.takeInventory()
	after := step(a.state)
	if promises(a.state, after, a.ledger.Me.Self) {
		if err := a.keep(after); err != nil {
			return a.state, err
		}
		core.Reach(a.ledger.Log, core.StepVoted)
	}
	a.state = after
	return after, a.carryOut()
}

// keep stores the node's votes and locks.
func (a *Agreement) keep(state tendermint.State) error {
	stored := &store.Agreement{State: state, Valid: a.candidates.keep(state.Valid)}
	return a.ledger.Amend(func(record *store.Auction) error {
		if record.State.Compare(protocol.Closed) > 0 {
			return ledger.Refusal(record.State)
		}
		record.Agreement = stored
		return nil
	})
}

// promises reports whether a step did more than take in the messages of peers.
func promises(before, after tendermint.State, self int) bool {
	signed := slices.ContainsFunc(after.Messages, func(m tendermint.Message) bool {
		return m.Sender == self && !slices.Contains(before.Messages, m)
	})
	return signed || after.Round != before.Round || after.Valid != before.Valid
}

// carryOut stores the decision, once there is one and the node holds its roster.
func (a *Agreement) carryOut() error {
	l := a.ledger
	value, proof := a.state.Decision()
	if proof == nil {
		return nil
	}
	if value == protocol.CancelValue() {
		return l.Obey(protocol.NewDecidedCancel(l.Proposal, proof))
	}
	set, held := a.candidates.find(protocol.Digest(value))
	if !held {
		return nil
	}
	core.Reach(l.Log, core.StepAgreed)
	return l.Bind(RosterDecided, set, protocol.Digest(value), func(record *store.Auction) {
		record.Agreement = &store.Agreement{State: a.state} // which holds the proof
		record.Motion = nil
	})
}

// show lets the peers see what has changed. It needs a.turn held.
//
// One peer's messages alone start nothing, so nobody is told of them. Otherwise a cheater
// could make the honest nodes call each other about every open auction.
func (a *Agreement) show() {
	c := a.ledger.Read()
	next := wire.Gossip{Messages: a.state.Messages, Motion: c.Motion}
	next.Inventory, next.Basis = a.candidates.shown(a.state.Proposed())
	a.mu.Lock()
	changed := !reflect.DeepEqual(next, a.shown)
	a.shown = next
	a.mu.Unlock()

	_, proof := a.state.Decision()
	started := a.state.Step != 0 || proof != nil || next.Inventory != nil || next.Motion != nil
	now := standpoint{c.State, a.state.Round}
	if changed && started || now != a.told {
		a.told = now
		a.topic.Changed()
	}
}

// Gossip answers a peer.
func (a *Agreement) Gossip() wire.Gossip {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.shown
}
