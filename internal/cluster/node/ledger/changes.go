package ledger

import (
	"errors"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// Endorse records that this node signs an unsigned announcement with its keys in
// it, and refuses a second one.
func (l *Ledger) Endorse(announcement protocol.Announcement) error {
	return l.update(func(record *store.Auction, _ *write) error {
		switch {
		case len(record.Announcement.ShareKeys) == 0:
			record.Announcement = announcement
			return l.checkKeys(l.Read().Keys, announcement)
		case record.Announcement.Digest() != announcement.Digest():
			return errors.New("this node has signed another announcement of the auction: cancel it, and open one with a new id")
		}
		return nil
	})
}

// Publish opens the auction on an announcement that every node has signed.
func (l *Ledger) Publish(announcement protocol.Announcement) error {
	if err := announcement.Verify(l.Me.Cluster); err != nil {
		return err
	}
	return l.apply(announced, func(record *store.Auction, _ *write) error {
		if announcement.Digest() != record.Announcement.Digest() {
			return errors.New("this is not the announcement that this node signed")
		}
		record.Announcement = announcement
		return nil
	})
}

// Obey carries out an organiser's order.
func (l *Ledger) Obey(order protocol.Order, from Source) error {
	if err := order.Verify(l.Me.Cluster); err != nil {
		return err
	}
	e := closeDue
	switch _, timed := l.Proposal.Terms.Deadline(); {
	case order.Auction != l.ID || order.Proposal != l.Proposal.Digest():
		return errors.New("the order is for another auction")
	case order.Action == protocol.Cancel && from == Relayed:
		e = peerCancelled
	case order.Action == protocol.Cancel:
		e = cancelOrdered
	case timed && !l.Due():
		return protocol.ErrHasDeadline
	}
	return l.apply(e, func(record *store.Auction, _ *write) error {
		record.Order = &order
		return nil
	})
}

// Due reports whether the deadline has come, by this node's clock.
func (s Scope) Due() bool {
	deadline, timed := s.Proposal.Terms.Deadline()
	return timed && !s.Me.Clock.Now().Before(deadline)
}

// KeepDeadline closes the auction when it is due. It reads the clock again and
// again, since one long timer would sleep through a change of the time of day.
func (l *Ledger) KeepDeadline() {
	deadline, timed := l.Proposal.Terms.Deadline()
	for timed && l.Read().State.Compare(protocol.Closed) < 0 {
		wait := l.Me.Timing.Relay
		if left := deadline.Sub(l.Me.Clock.Now()); left > 0 {
			wait = min(wait, left)
		} else if l.apply(closeDue, nil) == nil {
			return
		}
		if !wire.Pause(l.Ctx, wait) {
			return
		}
	}
}

// CatchUpWithClose closes an open auction if it is due, or else obeys the order
// that a peer shows, if any.
func (l *Ledger) CatchUpWithClose(order *protocol.Order) error {
	switch {
	case l.Read().State != protocol.Open:
	case l.Due():
		return l.apply(closeDue, nil)
	case order != nil:
		return l.Obey(*order, Relayed)
	}
	return nil
}

// StartDrawing records that every party of an attempt is bound. No cancel is
// obeyed from here on.
func (l *Ledger) StartDrawing() error { return l.apply(allBound, nil) }

// Finish stores a certified outcome, after which the share keys are deleted.
func (l *Ledger) Finish(outcome *protocol.Outcome) error {
	return l.apply(certified, func(record *store.Auction, w *write) error {
		record.Counted, record.Halt, record.Without = len(outcome.Roster), "", outcome.RecoveredWithout
		w.outcome = protocol.Encode(outcome)
		return nil
	})
}

// Amend changes what the record says about attempts, such as a halt. The
// announcement, the state and the binding change by events alone.
func (l *Ledger) Amend(amend func(record *store.Auction) error) error {
	return l.update(func(record *store.Auction, _ *write) error { return amendFreeFields(record, amend) })
}

// Insist is [Ledger.Amend] for a change that holds for this run even if the disk
// is full.
func (l *Ledger) Insist(amend func(record *store.Auction)) {
	always := func(record *store.Auction) error {
		amend(record)
		return nil
	}
	if l.Amend(always) == nil {
		return
	}
	l.writing.Lock()
	defer l.writing.Unlock()
	if record := l.Read().Auction; amendFreeFields(&record, always) == nil {
		l.show(record)
	}
}

func amendFreeFields(record *store.Auction, amend func(*store.Auction) error) error {
	before := *record
	err := amend(record)
	record.Announcement, record.State, record.Roster = before.Announcement, before.State, before.Roster
	return err
}
