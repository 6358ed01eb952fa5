package ledger

import (
	"errors"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// FollowCancel obeys a cancel that a peer passes on. How late it may come depends
// on how many of the other nodes have signed that they obeyed it. Their words are
// kept, since a peer that is one state further needs them and this node's too.
func (l *Ledger) FollowCancel(order protocol.Order, words protocol.Cancellations) error {
	if err := l.checkOrder(order); err != nil {
		return err
	}
	if order.Action != protocol.Cancel {
		return errors.New("the order is not a cancel")
	}
	words, _ = words.Valid(l.Me.Cluster, l.Proposal)
	return l.update(func(record *store.Auction, _ *write) error {
		err := l.Rules.MayFollowCancel(l.Me, *record, order, words)
		if err == nil && record.State != protocol.Cancelled {
			record.State = protocol.Cancelled
			record.Order = &order
			record.Cancellations = words
		}
		return err
	})
}

// Finish stores a certified outcome, after which the share keys are deleted.
func (l *Ledger) Finish(outcome *protocol.Outcome) error {
	return l.finish(l.Read().Announcement, outcome)
}

// Adopt is [Ledger.Finish] for a verified outcome from a peer. Its announcement
// replaces this node's, which after a restore may be another of the same proposal.
func (l *Ledger) Adopt(announcement protocol.Announcement, outcome *protocol.Outcome) error {
	if err := l.checkAnnouncement(announcement); err != nil {
		return err
	}
	return l.finish(announcement, outcome)
}

func (l *Ledger) finish(announcement protocol.Announcement, outcome *protocol.Outcome) error {
	return l.apply(Certified, func(record *store.Auction, w *write) error {
		w.outcome = protocol.Encode(outcome.WithClosing(l.Me.Cluster, record.Order))
		if record.Order != nil && record.Order.Action == protocol.Cancel {
			record.Order, record.Cancellations = nil, nil
		}
		record.Announcement = announcement
		record.Counted = len(outcome.Roster)
		record.Computed = false
		record.AllNodes.Clear(outcome.RecoveredWithout) //nolint:staticcheck // says whose state this is
		return nil
	})
}

var errDiscarded = errors.New("three nodes have announced another auction under this id")

// Discard deletes an auction that has never opened, so that an announced one can have its id.
func (l *Ledger) Discard() error {
	l.writing.Lock()
	defer l.writing.Unlock()
	if l.Read().Announced() {
		return protocol.ErrIDUsed
	}
	l.mu.Lock()
	l.contents.Discarded = true
	l.mu.Unlock()
	l.keysLeft.Store(false)
	l.end(errDiscarded)
	if err := errors.Join(l.store.DeleteSecrets(l.ID), l.store.Discard(l.ID)); err != nil {
		return l.Me.DiskFailed(l.Log, err)
	}
	return nil
}
