package ledger

import (
	"errors"
	"slices"
	"strings"
	"time"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market/private"
	"auctioneer/mpc"
)

// Endorse records that this node signs an unsigned announcement with its keys in
// it, and refuses a second one. Private terms come with the organiser's seeds.
func (l *Ledger) Endorse(announcement protocol.Announcement, seeds ...private.Seed) error {
	return l.update(func(record *store.Auction, _ *write) error {
		switch {
		case len(record.Announcement.ShareKeys) == 0:
			record.Announcement = announcement
			return l.adoptSeeds(announcement, seeds)
		case record.Announcement.Digest() != announcement.Digest():
			return errors.New("this node has signed another announcement of the auction: cancel it, and open one with a new id")
		}
		return nil
	})
}

// ErrOtherAnnouncement is the lot of a node that was restored from before an
// auction's opening, and made new share keys when the opening was repeated.
var ErrOtherAnnouncement = errors.New("the auction was opened with other share keys than this node has: restore a newer backup of its folder. " + store.RestoreCost)

// Publish opens the auction on an announcement that the nodes have signed.
func (l *Ledger) Publish(announcement protocol.Announcement) error {
	if err := l.checkAnnouncement(announcement); err != nil {
		return err
	}
	return l.apply(announced, func(record *store.Auction, _ *write) error {
		// Among four nodes there is only one with three signatures, whatever this node has signed.
		if !l.Spare && announcement.Digest() != record.Announcement.Digest() {
			return ErrOtherAnnouncement
		}
		record.Announcement, record.Draft = announcement, nil
		return nil
	})
}

func (l *Ledger) checkAnnouncement(announcement protocol.Announcement) error {
	if announcement.Proposal.Digest() != l.Proposal.Digest() {
		return errors.New("the announcement is of another auction")
	}
	return announcement.Verify(l.Me.Cluster)
}

func (l *Ledger) checkOrder(order protocol.Order) error {
	if err := order.Verify(l.Me.Cluster); err != nil {
		return err
	}
	if order.Auction != l.ID || order.Proposal != l.Proposal.Digest() {
		return errors.New("the order is for another auction")
	}
	return nil
}

// Obey carries out an order, whoever brings it.
func (l *Ledger) Obey(order protocol.Order) error {
	if err := l.checkOrder(order); err != nil {
		return err
	}
	e := closeDue
	switch _, timed := l.Proposal.Terms.Deadline(); {
	case l.Spare && order.Action == protocol.Cancel && len(order.Decision) == 0:
		return l.move(order)
	case len(order.Votes) > 0:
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

// KeepDeadline closes the auction when it is due. A timer would sleep through a change of
// the time of day, so the signal must tell of that.
func (l *Ledger) KeepDeadline(clockMoved *core.Signal) {
	deadline, timed := l.Proposal.Terms.Deadline()
	if !timed || l.Await(l.Ctx, protocol.Open) != nil {
		return
	}
	for l.Read().State == protocol.Open {
		moved := clockMoved.Next()
		wait := deadline.Sub(l.Me.Clock.Now())
		if wait <= 0 {
			if l.apply(closeDue, nil) == nil {
				return
			}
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

// CatchUpWithClose closes an open auction if it is due, or else obeys the order
// that a peer shows, if any.
func (l *Ledger) CatchUpWithClose(order *protocol.Order) error {
	switch {
	case l.Read().State != protocol.Open:
	case l.Due():
		return l.apply(closeDue, nil)
	case order != nil:
		return l.Obey(*order)
	}
	return nil
}

// CheckFailed reports whether a check has failed that either peer may have spoilt. A
// record from before there were fields for that shows it in its halt.
func CheckFailed(record store.Auction) bool {
	return record.FailedCheck || len(record.Suspicions) == 0 && strings.Contains(record.Halt, mpc.ErrIntegrity.Error())
}

// HasFinding reports whether any check of this node's own has failed.
func HasFinding(record store.Auction) bool {
	return CheckFailed(record) || slices.ContainsFunc(record.Suspicions, func(s store.Suspicion) bool { return s.Reporter == "" })
}

// Amend changes what the record says about attempts, such as a halt. The
// announcement, the state, the binding and the covered outcome change by events alone.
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
	record.Announcement, record.State, record.Roster, record.Covered = before.Announcement, before.State, before.Roster, before.Covered
	return err
}
