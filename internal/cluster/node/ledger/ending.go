package ledger

import (
	"errors"

	"auctioneer/internal/cluster/node/core"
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
		err := MayCancel(l.Me, *record, order, words)
		if err == nil && record.State != protocol.Cancelled {
			record.State, record.Order, record.Cancellations = protocol.Cancelled, &order, words
		}
		return err
	})
}

// MayCancel reports why a node with that record may not follow a cancel. The order
// and the words must have been verified. A signed vote is as good as a word, since
// its node never draws.
func MayCancel(me *core.Member, record store.Auction, order protocol.Order, words protocol.Cancellations) error {
	if me.Cluster.Spares(record.Announcement.Proposal) && len(order.Decision) == 0 {
		return protocol.ErrUndecided
	} else if len(order.Decision) > 0 && record.State != protocol.Cleared {
		return nil // no roster is decided, so nothing was drawn
	}
	peers := 0
	for member, word := range words {
		if len(word) > 0 && member != me.Self { // a restored node may have forgotten giving its own
			peers++
		}
	}
	e := cancelOrdered
	switch voted := len(order.Votes) > 0; {
	case !record.Computed && (voted || peers == len(me.Others())):
		e = allCancelled
	case voted || peers > 0:
		e = peerCancelled
	}
	_, err := next(record.State, e)
	return err
}

// ErrVoted is why a node takes no part in an auction that is not cancelled yet.
var ErrVoted = errors.New("this node has signed a vote to cancel the auction, and will never draw it: " +
	"it ends once a majority of the operators has run ddsm-node cancel and their nodes are up")

// StartDrawing records that every party of an attempt is bound. From here on a
// cancel takes the word of every peer, or the votes of a majority.
func (l *Ledger) StartDrawing() error {
	l.drawing.Lock()
	defer l.drawing.Unlock()
	return l.apply(allBound, func(record *store.Auction, _ *write) error {
		if record.VoteSigned {
			return ErrVoted
		}
		return nil
	})
}

// HoldDraw keeps the node from starting to draw until f returns.
func (l *Ledger) HoldDraw(f func()) {
	l.drawing.Lock()
	defer l.drawing.Unlock()
	f()
}

// KeepCovered stores a covered outcome of the roster that this node draws on, unless it
// has one. That ends any request to recover, since two nodes can now do without.
func (l *Ledger) KeepCovered(covered *protocol.CoveredOutcome) error {
	c := l.Read()
	if err := covered.Verify(l.Me.Cluster, c.Digest); err != nil {
		return err
	}
	return l.update(func(record *store.Auction, _ *write) error {
		switch {
		case record.State != protocol.Drawing:
			return refusals[record.State]
		case record.Roster != covered.Envelopes:
			return errors.New("the covered outcome is of another roster than this node is bound to")
		case record.Covered == nil:
			record.Covered, record.Computed, record.Without, record.TrustPartner = covered, true, "", false
		}
		return nil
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
		record.Halt, record.TrustPartner, record.Broken, record.Recoveries, record.Computed, record.Covered = "", false, 0, 0, false, nil
		w.outcome = protocol.Encode(outcome)
		return nil
	})
}
