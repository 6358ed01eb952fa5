// Package clearing has the steps of an attempt that do not depend on the protocol: once the
// roster is fixed, the parties group the buyers, compute on shares and sign. It also keeps what
// a node shows of its attempts. Who takes part, and when, is for package protocols to say.
package clearing

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/clusterkey"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/relay"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// Parts are what a protocol is given to run one auction.
type Parts struct {
	Ledger *ledger.Ledger
	Peers  Peers
	Topic  func(wire.Topic) feed.Topic
	Key    clusterkey.Source
	Watch  func(Progress) // may be nil
}

// Peers is what a protocol needs of a [relay.Relay].
type Peers interface {
	Follow(peer int, attempts relay.Attempts)
	Settle(peer int)
	Heard() []relay.Heard
	Probe(peer int, attempts relay.Attempts) (gone bool)
	Unable(ledger.Contents) error
	CatchUp(ctx context.Context, peer int, afresh bool) error
	Copy(ctx context.Context, c ledger.Contents, peer int, own bidtable.Set) (bidtable.Set, error)
	CopySet(ctx context.Context, peer int, digest protocol.Digest, known []bidtable.Set) (bidtable.Set, error)
}

// A Clearer takes the steps of one auction's attempts. It is safe for concurrent use.
type Clearer struct {
	ledger.Scope
	ledger *ledger.Ledger
	key    clusterkey.Source
	watch  func(Progress)

	prepared atomic.Pointer[preparedBeacon]

	mu       sync.RWMutex
	failure  string // of the last attempt
	told     string // the last wait that was logged
	progress Progress
	run      *Run
}

// New returns a clearer that has made no attempt.
func New(p Parts) *Clearer {
	return &Clearer{Scope: p.Ledger.Scope, ledger: p.Ledger, key: p.Key, watch: p.Watch}
}

// NoteFailure keeps why an attempt did not come about, or did not finish.
func (cl *Clearer) NoteFailure(err error) {
	cl.mu.Lock()
	defer cl.mu.Unlock()
	cl.failure = err.Error()
}

// TurnedAway implements a part of [attempt.Task].
func (cl *Clearer) TurnedAway(err error) { cl.NoteFailure(err) }

// Attempting reports whether an attempt is under way, and why the last one failed.
func (cl *Clearer) Attempting() (underWay bool, lastFailure string) {
	cl.mu.RLock()
	defer cl.mu.RUnlock()
	return cl.progress.Phase != "", cl.failure
}

// NoteWait logs what holds the auction up, when that changes.
func (cl *Clearer) NoteWait(waiting func(ledger.Contents) string) {
	c := cl.ledger.Read()
	reason := waiting(c)
	cl.mu.Lock()
	changed := reason != cl.told && c.State != protocol.Opening
	cl.told = reason
	cl.mu.Unlock()
	if changed && reason != "" {
		cl.Log.Info("auction is held up", "reason", reason)
	}
}

// Commandable reports why an operator can do nothing about the attempts in that state.
func Commandable(state protocol.State, action protocol.Action) error {
	err := ledger.Clearable(state)
	if errors.Is(err, protocol.ErrStillOpen) {
		return fmt.Errorf("%w: there is nothing to %.40s before it closes", err, action)
	}
	return err
}

// CarryOut stores the change that an operator's command asks for.
func (cl *Clearer) CarryOut(c protocol.Command, change func(*store.Auction) error) error {
	err := cl.ledger.Amend(func(record *store.Auction) error {
		if err := Commandable(record.State, c.Action); err != nil {
			return err
		}
		return change(record)
	})
	if err == nil {
		cl.Log.Info("the operator gave a command",
			"command", c.Action, "without", c.Without, "trust_partner", c.TrustPartner)
	}
	return err
}
