// Package cancelling lets a majority of the operators call off an auction without
// its organiser.
//
// A node whose operator has asked gives its signed vote to any peer, for as long as
// it is not drawing. A majority of votes is an order to cancel, which the ledger
// obeys and the relay passes on like the organiser's.
package cancelling

import (
	"errors"

	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

var errDrawn = errors.New("the auction may have been drawn, and a cancel never follows a draw: finish it, by a recovery if need be; " +
	"if that can never be done, a succession gives it up with ddsm-node run --abandon")

// Ask records that the node's own operator votes to cancel, and reports whether that is new.
func Ask(l *ledger.Ledger) (fresh bool, err error) {
	err = l.Amend(func(record *store.Auction) error {
		switch record.State {
		case protocol.Drawing:
			return errDrawn
		case protocol.Cleared:
			return protocol.ErrCleared
		case protocol.Cancelled:
		default:
			fresh, record.CancelAsked = !record.CancelAsked, true
		}
		return nil
	})
	return fresh && err == nil, err
}

// Vote is the node's vote, or empty.
func Vote(l *ledger.Ledger) protocol.Hex {
	if c := l.Read(); !c.CancelAsked || c.State == protocol.Drawing || c.State == protocol.Cleared {
		return nil
	}
	return protocol.NewMotion(l.Me.Cluster, l.Proposal).Vote(l.Me.Key)
}

// Canvass asks the peers for their votes while this node has one to give, and
// cancels the auction once a majority has.
func Canvass(l *ledger.Ledger) {
	me := l.Me
	for l.Ctx.Err() == nil {
		motion := protocol.NewMotion(me.Cluster, l.Proposal)
		if motion.Votes[me.Self] = Vote(l); len(motion.Votes[me.Self]) == 0 {
			return
		}
		for _, peer := range me.Others() {
			vote, err := wire.Vote.Do(l.Ctx, me.Caller, peer, wire.VoteRequest{Auction: l.ID})
			if err != nil || motion.VerifyVote(me.Cluster, peer, vote) != nil {
				continue
			}
			if motion.Votes[peer] = vote; l.Obey(motion) == nil { // it refuses too few votes
				l.Log.Info("a majority of the operators has cancelled the auction")
				return
			}
		}
		wire.Pause(l.Ctx, me.Timing.Relay)
	}
}
