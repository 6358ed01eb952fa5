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
	words, peers := words.Valid(l.Me.Cluster, l.Proposal)
	if len(words[l.Me.Self]) > 0 { // this node was restored, and has forgotten giving it
		peers--
	}
	return l.update(func(record *store.Auction, _ *write) error {
		e := cancelOrdered
		switch {
		case peers == len(l.Me.Others()) && !record.Computed:
			e = allCancelled
		case peers > 0 || len(order.Votes) > 0:
			e = peerCancelled
		}
		to, err := next(record.State, e)
		if err == nil && to != record.State {
			record.State, record.Order, record.Cancellations = to, &order, words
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
	return l.apply(certified, func(record *store.Auction, w *write) error {
		if record.Order != nil && record.Order.Action == protocol.Cancel {
			record.Order, record.Cancellations = nil, nil
		}
		record.Announcement, record.Counted, record.Without = announcement, len(outcome.Roster), outcome.RecoveredWithout
		record.Halt, record.TrustPartner, record.Broken, record.Recoveries, record.Computed = "", false, 0, 0, false
		w.outcome = protocol.Encode(outcome)
		return nil
	})
}
