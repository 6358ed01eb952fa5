// Package ledger is what one node has stored of one auction: its state, its
// envelopes and its share keys.
//
// Every change is checked against the [Rules] of the auction's protocol, written to disk, and
// only then seen. The package calls no peer and decides nothing about attempts.
package ledger

import (
	"context"
	"log/slog"
	"reflect"
	"sync"
	"sync/atomic"
	"time"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// Store is the part of a node's folder that holds auctions.
type Store interface {
	Write(id string, c store.Change) error
	Discard(id string) error
	Secrets(id string) (store.Secrets, error)
	PutSecrets(id string, secrets store.Secrets) error
	DeleteSecrets(id string) error
}

// A Scope is what never changes about an auction at a node.
type Scope struct {
	Me       *core.Member
	ID       string
	Proposal protocol.Proposal
	Rules    Rules
	Log      *slog.Logger
	Ctx      context.Context // ends with the node, or when the state is final
}

// Contents are a ledger at one instant. Only the Table goes on changing.
type Contents struct {
	store.Auction
	Digest   protocol.Digest     // of the announcement
	Table    *bidtable.Table     // nil once the state is final
	Keys     []bidtable.ShareKey // empty before they are made, and once the state is final
	KeysErr  error               // why there are none although there should be
	ClosedAt time.Time           // or when the node started, if later; for elapsed times only

	// MissedDeadline is that of the latest extension that came too late. It only explains a wait.
	MissedDeadline time.Time

	Discarded bool // another auction has taken its id, and nothing more is written
}

// Announced reports whether the node holds the announcement with its signatures.
func (c Contents) Announced() bool { return len(c.Announcement.Signatures) > 0 }

// Refusal is why the state turns down what it does not allow.
func (c Contents) Refusal() error { return Refusal(c.State) }

// A Ledger is one auction at one node. It is safe for concurrent use.
type Ledger struct {
	Scope
	// Changed is called after each change of the record, before any other is made.
	// It is set before the ledger is shared, and must not write to it.
	Changed func(from, to protocol.State)
	// Shown is called, in the same way, whenever the contents or the envelopes have changed.
	Shown func()

	store   Store
	end     context.CancelCauseFunc
	writing core.Lock // held from the check of the state until memory matches the disk again

	keysLeft atomic.Bool // the state is final, and deleting the share keys has failed

	mu       sync.RWMutex
	contents Contents
	moved    chan struct{} // closed and replaced when the state changes
}

func newLedger(me *core.Member, s Store, rules Rules, record store.Auction) *Ledger {
	l := &Ledger{
		Scope: Scope{
			Me:       me,
			ID:       record.ID(),
			Proposal: record.Announcement.Proposal,
			Rules:    rules,
			Log:      me.Log.With("auction", record.ID()),
		},
		Changed:  func(_, _ protocol.State) {},
		Shown:    func() {},
		store:    s,
		writing:  core.NewLock(),
		moved:    make(chan struct{}),
		contents: Contents{Auction: record, Digest: record.Announcement.Digest(), ClosedAt: time.Now()},
	}
	l.Ctx, l.end = context.WithCancelCause(me.Ctx)
	return l
}

// Read returns the contents as they are now.
func (l *Ledger) Read() Contents {
	l.mu.RLock()
	defer l.mu.RUnlock()
	return l.contents
}

// Await waits until the state is the given one or a later one.
func (l *Ledger) Await(ctx context.Context, state protocol.State) error {
	for {
		l.mu.RLock()
		reached := l.contents.State.Compare(state) >= 0
		moved := l.moved
		l.mu.RUnlock()
		if reached {
			return nil
		}
		select {
		case <-moved:
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-l.Me.Ctx.Done():
			return context.Cause(l.Me.Ctx)
		}
	}
}

// An edit amends the record that is about to be stored, and may add to the
// same transaction.
type edit func(record *store.Auction, w *write) error

// A write is what goes to disk along with the record.
type write struct {
	outcome []byte
	slots   map[uint32]bidtable.Slot
}

// apply puts an event through the state machine. If that moves the state, it stores the edit too.
func (l *Ledger) apply(e Event, amend edit) error {
	return l.update(func(record *store.Auction, w *write) error {
		to, err := l.Rules.Machine().Next(record.State, e)
		if err != nil || to == record.State {
			return err
		}
		record.State = to
		if amend == nil {
			return nil
		}
		return amend(record, w)
	})
}

// Apply is for one of the protocol's own events. If the event would move the state, check may refuse that.
func (l *Ledger) Apply(e Event, check func(store.Auction) error) error {
	return l.apply(e, func(record *store.Auction, _ *write) error { return check(*record) })
}

// update stores an edit and only then lets it be seen.
func (l *Ledger) update(amend edit) error {
	l.writing.Lock()
	defer l.writing.Unlock()
	before := l.Read()
	if before.Discarded {
		return errDiscarded
	}
	record := before.Auction
	var w write
	if err := amend(&record, &w); err != nil {
		return err
	}
	if reflect.DeepEqual(record, before.Auction) {
		return nil
	}
	if record.State.Final() {
		record.AnyThree.End() //nolint:staticcheck // says whose state this is
		record.Admissions, record.Pledge, record.MoreBuyers = nil, nil, before.AdmittedBuyers()
	}
	change := store.Change{Auction: &record, Outcome: w.outcome, Envelopes: stored(w.slots)}
	if err := l.store.Write(l.ID, change); err != nil {
		return l.Me.DiskFailed(l.Log, err)
	}
	if len(record.Admissions) > len(before.Admissions) {
		before.Table.Admit(record.Admissions...)
		l.Log.Info("an admission is stored", "number", len(record.Admissions))
	}
	if w.slots != nil {
		before.Table.Put(w.slots)
	}
	if record.State != before.State {
		l.entered(before.State, record.State)
	}
	l.show(record)
	if record.State.Final() {
		l.end(Refusal(record.State))
	}
	l.Changed(before.State, record.State)
	return nil
}

// show makes the record the one that is read. It needs l.writing held.
func (l *Ledger) show(record store.Auction) {
	defer l.Shown()
	l.mu.Lock()
	defer l.mu.Unlock()
	c := &l.contents
	opened := c.State == protocol.Opening && record.State == protocol.Open
	if record.State != c.State {
		close(l.moved)
		l.moved = make(chan struct{})
		if record.State == protocol.Closed {
			c.ClosedAt = time.Now()
		}
	}
	c.Auction, c.Digest = record, record.Announcement.Digest()
	if opened && l.Rules.FetchesKeys() && l.checkKeys(c.Keys, c.Announcement) != nil {
		c.Keys, c.KeysErr = nil, errFetchingKeys // it has none, or those of a draft that came to nothing
	}
	if record.State.Final() {
		c.Table, c.Keys, c.KeysErr = nil, nil, nil
	}
}

// entered does what follows from a state that has just reached the disk.
func (l *Ledger) entered(from, state protocol.State) {
	l.Log.Info("auction is " + string(state))
	switch {
	case state == protocol.Closed:
		core.Reach(l.Log, core.StepClosed)
	case state.Fixed() && !from.Fixed():
		core.Reach(l.Log, core.StepBound)
	case state.Final():
		core.Reach(l.Log, core.StepFinal)
		l.deleteKeys()
	}
}
