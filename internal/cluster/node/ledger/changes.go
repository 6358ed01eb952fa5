package ledger

import (
	"errors"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// ErrSignedOther refuses a second announcement of one auction.
var ErrSignedOther = errors.New("this node has signed another announcement of the auction")

// Endorse records that this node signs an unsigned announcement, whose keys it must hold.
func (l *Ledger) Endorse(a protocol.Announcement) error {
	return l.update(func(record *store.Auction, _ *write) error {
		if len(record.Announcement.ShareKeys) == 0 {
			record.Announcement = a
			return l.checkKeys(l.Read().Keys, a)
		}
		if record.Announcement.Digest() != a.Digest() {
			return ErrSignedOther
		}
		return nil
	})
}

// ErrOtherAnnouncement is the lot of a node that was restored from before an
// auction's opening, and made new share keys when the opening was repeated.
var ErrOtherAnnouncement = errors.New("the auction was opened with other share keys than this node has: " +
	"restore a newer backup of its folder. " + store.RestoreCost)

// Publish opens the auction on an announcement that the nodes have signed.
func (l *Ledger) Publish(announcement protocol.Announcement) error {
	if err := l.checkAnnouncement(announcement); err != nil {
		return err
	}
	return l.apply(Announced, func(record *store.Auction, _ *write) error { return l.Rules.Open(record, announcement) })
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
	if order.Action == protocol.Cancel {
		return l.update(func(record *store.Auction, _ *write) error { return l.Rules.ObeyCancel(record, order) })
	}
	return l.update(func(record *store.Auction, _ *write) error {
		_, timed := record.Deadline()
		if timed && !l.Due(*record) {
			return protocol.ErrHasDeadline
		}
		// Four nodes' decision may have overtaken the order, whose time the outcome will show.
		if record.State.Fixed() && record.Order == nil && order.Closing != nil {
			record.Order = &order
		}
		return l.Rules.Machine().Obey(record, CloseDue, order)
	})
}

// Amend changes what the protocol keeps for itself, such as a halt or a vote. The
// announcement, the state and the roster change by events alone.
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
	record := l.Read().Auction
	_ = amendFreeFields(&record, always) // that change has no error
	l.show(record)
}

func amendFreeFields(record *store.Auction, amend func(*store.Auction) error) error {
	before := *record
	err := amend(record)
	record.Announcement = before.Announcement
	record.State = before.State
	record.Roster = before.Roster
	record.Admissions, record.Pledge = before.Admissions, before.Pledge
	return err
}
