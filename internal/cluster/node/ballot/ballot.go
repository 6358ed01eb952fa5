// Package ballot is the vote by which a majority of the operators call off an auction without
// its organiser. A node whose operator has voted asks its peers for their votes, and so tells
// them of its own. When a node signs, and what a majority's votes then do, is its protocol's rule.
package ballot

import (
	"errors"
	"slices"
	"sync"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// A Ballot is one node's part in the vote on one auction. It is safe for concurrent use.
type Ballot struct {
	ledger *ledger.Ledger
	news   feed.Topic
	asking core.Lock
	voted  chan struct{} // closed when the operator votes in this run of the node
}

// New returns a ballot that holds the lock while it asks a peer, and acts on the answer.
func New(l *ledger.Ledger, news feed.Topic, asking core.Lock) *Ballot {
	return &Ballot{ledger: l, news: news, asking: asking, voted: make(chan struct{})}
}

// Cast records that the node's own operator votes to cancel. A node that is drawing refuses
// that with tooLate.
func (b *Ballot) Cast(tooLate error) error {
	fresh := false
	err := b.ledger.Amend(func(record *store.Auction) error {
		switch record.State {
		case protocol.Drawing:
			return tooLate
		case protocol.Cleared:
			return protocol.ErrCleared
		case protocol.Cancelled:
			return nil
		}
		fresh = !record.CancelAsked
		record.CancelAsked = true
		return nil
	})
	if fresh && err == nil {
		b.ledger.Log.Info("the operator votes to cancel the auction")
		close(b.voted)
	}
	return err
}

// Voting reports whether the operator has voted, and the node has not drawn since.
func Voting(record store.Auction) bool {
	return record.CancelAsked && record.State != protocol.Drawing && record.State != protocol.Cleared
}

// Signature is this node's vote.
func (b *Ballot) Signature() protocol.Hex {
	l := b.ledger
	return protocol.NewMotion(l.Me.Cluster, l.Proposal).Vote(l.Me.Key)
}

// Canvass asks the peers for their votes while this node has one to give, and obeys the
// motion once a majority has signed. It returns when the auction is over.
//
// A peer signs only when a majority has asked it of late. So news from any peer, such as that
// of a new voter, makes this node ask them all again.
func (b *Ballot) Canvass() {
	l := b.ledger
	if !Voting(l.Read().Auction) {
		select {
		case <-b.voted:
		case <-l.Ctx.Done():
			return
		}
	}
	// This node's own signature leaves it only in an order that it has obeyed.
	motion := protocol.NewMotion(l.Me.Cluster, l.Proposal)
	motion.Votes[l.Me.Self] = b.Signature()
	turn := core.NewLock()
	askAll := func(error) (err error) {
		turn.Lock()
		defer turn.Unlock()
		for _, peer := range l.Me.Others() {
			b.asking.Lock()
			err = errors.Join(err, b.collect(motion, peer))
			b.asking.Unlock()
		}
		wire.Pause(l.Ctx, l.Me.Timing.Relay)
		return err
	}
	var followers sync.WaitGroup
	for _, peer := range l.Me.Others() {
		followers.Go(func() { b.news.Follow(l.Ctx, peer, askAll) })
	}
	followers.Wait()
}

func (b *Ballot) canvassing() bool {
	c := b.ledger.Read()
	return b.ledger.Ctx.Err() == nil && Voting(c.Auction) && c.Motion == nil
}

// collect adds a peer's vote to the motion, and obeys that if it has enough.
func (b *Ballot) collect(motion protocol.Order, peer int) error {
	l := b.ledger
	if !b.canvassing() {
		return nil
	}
	vote, unanswered := wire.Vote.Do(l.Ctx, l.Me.Caller, peer, wire.VoteRequest{Auction: l.ID})
	if unanswered == nil && motion.VerifyVote(l.Me.Cluster, peer, vote) == nil {
		motion.Votes[peer] = vote
	}
	if motion.Verify(l.Me.Cluster) != nil { // it has too few votes
		return unanswered
	}
	motion.Votes = slices.Clone(motion.Votes)
	err := l.Obey(motion)
	if err == nil {
		l.Log.Info("a majority of the operators has voted to cancel the auction")
	}
	return err
}
