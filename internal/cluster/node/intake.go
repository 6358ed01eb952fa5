package node

import (
	"context"
	"sync"
	"time"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

const (
	// maxBatch bounds the envelopes in one transaction.
	maxBatch = 1024
	// commitEvery is the least time between the starts of two transactions. A fast
	// disk would otherwise be given one for every second or third envelope.
	commitEvery = 8 * time.Millisecond
)

// An intake takes one auction's envelopes from its bidders, and signs a receipt for each
// once it is on disk. It is safe for concurrent use.
type intake struct {
	ledger.Scope
	ledger *ledger.Ledger
	queue  chan queued
	shape  func() protocol.Shape // called only once the auction is open
}

// A queued is an envelope on its way to the disk.
type queued struct {
	envelope *bidtable.Envelope
	stored   chan error
}

// newIntake returns an intake, which gives receipts while [intake.Run] runs.
func newIntake(l *ledger.Ledger) *intake {
	shape := sync.OnceValue(func() protocol.Shape { return l.Read().Announcement.Shape() })
	return &intake{Scope: l.Scope, ledger: l, queue: make(chan queued), shape: shape}
}

// Submit returns the signature of a receipt, once the envelope is on disk. The
// costly work is done here, in the caller's goroutine, and only once for an
// envelope however often it comes.
func (in *intake) Submit(envelope protocol.Envelope) (protocol.Hex, error) {
	c := in.ledger.Read()
	if err := in.Accepts(c, ledger.Direct); err != nil {
		return nil, err
	}
	participant, listed := c.Table.Find(envelope.Bidder)
	switch {
	case c.Table.LacksAdmission([]protocol.Envelope{envelope}):
		return nil, protocol.ErrUnknownAdmission
	case !listed:
		return nil, protocol.ErrUnlisted
	}
	e, slot := bidtable.New(participant, envelope), c.Table.Slot(participant)
	if e.Rank() == slot.Envelope.Rank() {
		e = slot.Envelope
	} else if err := in.check(c, e, slot.Envelope); err != nil {
		return nil, err
	}
	if e.Rank() != slot.Receipted {
		if err := in.store(e); err != nil {
			return nil, err
		}
	}
	core.Reach(in.Log, core.StepReceipt)
	return envelope.Receipt(in.Me.Name(in.Me.Self)).Endorse(in.Me.Key), nil
}

// check reports why e may not replace the current envelope, or works out its pads.
func (in *intake) check(c ledger.Contents, e, current *bidtable.Envelope) error {
	if err := c.Table.Verify(in.shape(), e.Envelope); err != nil {
		return err
	}
	if e.Rank().Compare(current.Rank()) < 0 {
		return &wire.SupersededError{Held: current.Envelope}
	}
	if !c.Table.Allow(e.Participant, in.Me.Clock.Now()) {
		return protocol.ErrTooFast
	}
	e.Pads(c.Keys)
	in.Me.Counts.Checked.Add(1)
	return nil
}

func (in *intake) store(e *bidtable.Envelope) error {
	q := queued{e, make(chan error, 1)}
	select {
	case in.queue <- q:
		return <-q.stored
	case <-in.Ctx.Done():
		return context.Cause(in.Ctx)
	}
}

// Run writes the envelopes that came during one transaction together in the
// next, so that the disk's latency does not limit the rate of bids.
func (in *intake) Run() {
	for {
		var waiting []queued
		select {
		case q := <-in.queue:
			waiting = append(waiting, q)
		case <-in.Ctx.Done():
			return
		}
		for more := true; more && len(waiting) < maxBatch; {
			select {
			case q := <-in.queue:
				waiting = append(waiting, q)
			default:
				more = false
			}
		}
		next, batch := time.Now().Add(commitEvery), make([]*bidtable.Envelope, len(waiting))
		for i, q := range waiting {
			batch[i] = q.envelope
		}
		err := in.ledger.Keep(ledger.Direct, batch)
		for _, q := range waiting {
			q.stored <- err
		}
		wire.Pause(in.Ctx, time.Until(next))
	}
}
