package ledger

import (
	"errors"
	"time"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// A node closes at the latest deadline that it has obeyed, and never reopens. The organiser can
// give the nodes different extensions, which is as if their clocks differed. No argument for
// the guarantees uses a clock, or needs the nodes to close together:
//
//   - Nothing that a peer sends closes a node before its own deadline, but a decision of four
//     nodes. That takes three inventories, so two honest nodes have closed, and no further bid
//     could get three receipts.
//   - A node gives receipts only before its own close, and its part in the roster only after it.

// Due reports whether the record's deadline has come, by this node's clock.
func (s Scope) Due(record store.Auction) bool {
	deadline, timed := record.Deadline()
	return timed && !s.Me.Clock.Now().Before(deadline)
}

// Extend obeys an extension, whoever brings it. It is nil once the node has stored that
// deadline or a later one.
func (l *Ledger) Extend(e protocol.Extension) error {
	c := l.Read()
	if !c.Announced() {
		return c.Refusal()
	}
	if err := e.Verify(l.Me.Cluster, c.Announcement); err != nil {
		return err
	}
	moved := false
	err := l.update(func(record *store.Auction, _ *write) error {
		deadline, _ := record.Deadline()
		switch {
		case record.State == protocol.Cancelled:
			return protocol.ErrCancelled
		case !e.Deadline().After(deadline):
			return nil
		case record.State != protocol.Open:
			return Refusal(record.State)
		case l.Due(*record):
			return protocol.ErrClosed
		}
		record.Extensions = record.Extensions.With(e)
		moved = true
		return nil
	})
	if moved && err == nil {
		l.Log.Info("the deadline is extended", "closes_at", e.Deadline())
	}
	if errors.Is(err, protocol.ErrClosed) {
		l.noteMissed(e.Deadline())
	}
	return err
}

func (l *Ledger) noteMissed(deadline time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if deadline.After(l.contents.MissedDeadline) {
		l.contents.MissedDeadline = deadline
	}
}

// KeepDeadline closes the auction when it is due. A timer would sleep through a change of
// the time of day, so the signal must tell of that.
func (l *Ledger) KeepDeadline(clockMoved *core.Signal) {
	_, timed := l.Proposal.Terms.Deadline()
	if !timed || l.Await(l.Ctx, protocol.Open) != nil {
		return
	}
	for {
		moved := clockMoved.Next()
		err := l.closeIfDue()
		c := l.Read()
		if c.State != protocol.Open {
			return
		}
		deadline, _ := c.Deadline()
		wait := deadline.Sub(l.Me.Clock.Now())
		if err != nil {
			wait = l.Me.Timing.Relay // the disk may take it then
		}
		select {
		case <-time.After(wait):
		case <-moved:
		case <-l.Ctx.Done():
			return
		}
	}
}

// closeIfDue looks at the deadline in the same turn as it closes, since an extension may be on its way.
func (l *Ledger) closeIfDue() error {
	return l.update(func(record *store.Auction, _ *write) (err error) {
		if record.State == protocol.Open && l.Due(*record) {
			record.State, err = l.Rules.Machine().Next(record.State, CloseDue)
		}
		return err
	})
}

// CatchUpWithClose closes an open auction if it is due, or else obeys the order
// that a peer shows, if any.
func (l *Ledger) CatchUpWithClose(order *protocol.Order) error {
	c := l.Read()
	switch {
	case c.State != protocol.Open:
	case l.Due(c.Auction):
		return l.closeIfDue()
	case order != nil:
		return l.Obey(*order)
	}
	return nil
}
