package node

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"reflect"
	"sync"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
)

// An auction is one auction at one node. Every change goes through apply or
// keep, which hold writing from the check of the state until memory matches
// the disk again.
type auction struct {
	n        *Node
	id       string
	proposal protocol.Proposal
	log      *slog.Logger
	venue    *venue
	deposits chan *deposit

	ctx context.Context // ends with the node, or when the state is final
	end context.CancelCauseFunc

	writing sync.Mutex
	taking  sync.Mutex // held while relayed envelopes are checked, so that none is checked twice

	mu sync.RWMutex
	snapshot
	changed  chan struct{} // closed and replaced when the state changes
	peers    []peerView    // by member
	failure  string        // of the last attempt
	computed int           // attempts that reached the circuit, since the start or the last retry
	told     string        // the last wait that was logged
	closedAt time.Time
	progress Progress
	run      *Run
}

// A snapshot is an auction at one instant.
type snapshot struct {
	store.Auction
	digest  protocol.Digest // of the announcement
	book    *book           // nil once the state is final
	keys    []shareKey      // empty before they are made, and once the state is final
	keysErr error           // why there are none although there should be
}

func newAuction(n *Node, record store.Auction) *auction {
	a := &auction{
		n: n, id: record.ID(), proposal: record.Announcement.Proposal, log: n.log.With("auction", record.ID()),
		deposits: make(chan *deposit), changed: make(chan struct{}), peers: make([]peerView, len(n.cluster.Members)),
		snapshot: snapshot{Auction: record, digest: record.Announcement.Digest()}, closedAt: time.Now(),
	}
	a.venue = newVenue(n, a)
	a.ctx, a.end = context.WithCancelCause(n.ctx)
	return a
}

func loadAuction(n *Node, record store.Auction) (*auction, error) {
	a := newAuction(n, record)
	if record.State.Final() {
		a.deleteKeys() // in case the last run stopped just short of it
		return a, nil
	}
	listing, err := a.loadListing()
	if err != nil {
		return nil, err
	}
	a.book = newBook(listing)
	slots := map[uint32]slot{}
	err = n.store.Envelopes(a.id, func(participant uint32, h store.Held) error {
		if i, listed := a.book.index[h.Envelope.Bidder]; !listed || i != participant ||
			!h.Envelope.Withdrawal && len(h.Envelope.Capsules) != len(n.cluster.Members) {
			return errors.New("a stored envelope is damaged")
		}
		slots[participant] = slot{&sealed{Envelope: h.Envelope, rank: h.Envelope.Rank()}, h.Receipted}
		return nil
	})
	if err != nil {
		return nil, err
	}
	a.book.set(slots)
	if record.State.Fixed() && a.book.snapshot().digest() != record.Roster {
		return nil, errors.New("the stored envelopes are not the roster that this node is bound to")
	}
	if a.keys, err = a.loadKeys(); err != nil {
		a.log.Error("the auction's share keys are missing: stop the node and restore its whole folder", "error", err)
		a.keysErr = fmt.Errorf("%w: the auction's file in %s is missing or damaged, and its operator must restore it", protocol.ErrStorage, store.KeysFolder)
	}
	return a, nil
}

func (a *auction) loadListing() (*market.Listing, error) {
	encoded, _, err := a.n.store.Listing(a.id, 0, a.proposal.ListingBytes)
	if err != nil {
		return nil, err
	}
	return a.proposal.DecodeListing(encoded)
}

// start sets a live auction's goroutines going.
func (a *auction) start() {
	s := a.now()
	if s.State.Final() {
		a.end(refusals[s.State])
		a.venue.shutDown()
		return
	}
	workers := &a.n.workers
	workers.Go(func() { a.venue.run(a.ctx) })
	workers.Go(a.commitDeposits)
	workers.Go(a.keepDeadline)
	workers.Go(func() { _ = openAll(a.ctx, s.book.snapshot(), s.keys) }) // the draw finishes what this does not
	for _, peer := range a.n.others() {
		workers.Go(func() { a.follow(peer) })
	}
}

func (a *auction) now() snapshot {
	a.mu.RLock()
	defer a.mu.RUnlock()
	return a.snapshot
}

// An edit amends the record that is about to be stored, and may add to the
// same transaction.
type edit func(record *store.Auction, w *write) error

// A write is what goes to disk along with the record.
type write struct {
	outcome []byte
	slots   map[uint32]slot
}

// apply puts an event through the state machine, and stores what follows.
func (a *auction) apply(e event, amend edit) error {
	return a.update(func(record *store.Auction, w *write) (err error) {
		from := record.State
		if record.State, err = next(from, e); err != nil || record.State == from || amend == nil {
			return err
		}
		return amend(record, w)
	})
}

// update stores an edit and only then lets it be seen.
func (a *auction) update(amend edit) error {
	a.writing.Lock()
	defer a.writing.Unlock()
	before := a.now()
	record, w := before.Auction, write{}
	if err := amend(&record, &w); err != nil || reflect.DeepEqual(record, before.Auction) {
		return err
	}
	if err := a.n.store.Write(a.id, store.Change{Auction: &record, Outcome: w.outcome, Envelopes: stored(w.slots)}); err != nil {
		return a.n.diskFailed(a.log, err)
	}
	if w.slots != nil {
		before.book.set(w.slots)
	}
	moved := record.State != before.State
	if moved {
		a.entered(record.State)
	}

	a.mu.Lock()
	a.Auction, a.digest = record, record.Announcement.Digest()
	if moved {
		close(a.changed)
		a.changed = make(chan struct{})
	}
	if moved && record.State == protocol.Closed {
		a.closedAt = time.Now()
	}
	if record.State.Final() {
		a.book, a.keys, a.keysErr = nil, nil, nil
	}
	a.mu.Unlock()

	if record.State.Final() {
		a.end(refusals[record.State])
	}
	if record.State == protocol.Cancelled {
		a.venue.abortUnless(nil, protocol.ErrCancelled)
	}
	if !moved || record.State == protocol.Closed {
		a.venue.wake()
	}
	return nil
}

// entered does what follows from a state that has just reached the disk.
func (a *auction) entered(state protocol.State) {
	a.log.Info("auction is " + string(state))
	switch state {
	case protocol.Closed:
		reach(a.log, StepClosed)
	case protocol.Bound:
		reach(a.log, StepBound)
	case protocol.Cleared, protocol.Cancelled:
		reach(a.log, StepFinal)
		a.deleteKeys()
	}
}

func (a *auction) deleteKeys() {
	if err := a.n.store.DeleteSecrets(a.id); err != nil {
		a.log.Error("cannot delete the share keys of a finished auction: remove the file by hand", "error", err)
	}
}

// obey carries out an organiser's order. A peer has obeyed it already if it is relayed.
func (a *auction) obey(order protocol.Order, relayed bool) error {
	if err := order.Verify(a.n.cluster); err != nil {
		return err
	}
	e := closeDue
	switch _, timed := a.proposal.Terms.Deadline(); {
	case order.Auction != a.id || order.Proposal != a.proposal.Digest():
		return errors.New("the order is for another auction")
	case order.Action == protocol.Cancel && relayed:
		e = peerCancelled
	case order.Action == protocol.Cancel:
		e = cancelOrdered
	case timed && !a.due():
		return protocol.ErrHasDeadline
	}
	return a.apply(e, func(record *store.Auction, _ *write) error {
		record.Order = &order
		return nil
	})
}

// due reports whether the deadline has come, by this node's clock.
func (a *auction) due() bool {
	deadline, timed := a.proposal.Terms.Deadline()
	return timed && !a.n.config.Clock.Now().Before(deadline)
}

// keepDeadline reads the clock again and again, since one long timer would
// sleep through a change of the time of day.
func (a *auction) keepDeadline() {
	deadline, timed := a.proposal.Terms.Deadline()
	for timed && a.now().State.Compare(protocol.Closed) < 0 {
		wait := a.n.config.Timing.Relay
		if left := a.n.config.Clock.Until(deadline); left > 0 {
			wait = min(wait, left)
		} else if a.apply(closeDue, nil) == nil {
			return
		}
		if !pause(a.ctx, wait) {
			return
		}
	}
}

// await waits until the state is the given one or a later one.
func (a *auction) await(ctx context.Context, state protocol.State) error {
	for {
		a.mu.RLock()
		reached, changed := a.State.Compare(state) >= 0, a.changed
		a.mu.RUnlock()
		if reached {
			return nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-a.n.ctx.Done():
			return ErrStopped
		}
	}
}
