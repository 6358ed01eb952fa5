package node

import (
	"errors"
	"slices"
	"sync"
	"time"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

var errDrawn = errors.New("the auction may have been drawn, and a cancel never follows a draw: finish it, by a recovery if need be; " +
	"if that can never be done, a succession gives it up with ddsm-node run --abandon")

var errDecided = errors.New("the roster is decided, and a cancel never follows a draw: any three nodes that are up finish the auction")

// A ballot is one node's part in the vote by which a majority of the operators call off an
// auction without its organiser. It is safe for concurrent use.
//
// A node whose operator has voted asks its peers for their votes, and so tells them
// of its own. It signs its vote only once a majority has voted, so that one operator
// holds nothing up. A node that has signed never draws. A majority of signed votes is
// therefore an order that even a drawing node can follow.
type ballot struct {
	ledger *ledger.Ledger
	news   feed.Topic

	mu    sync.Mutex
	asked map[int]time.Time // when each peer last asked for this node's vote
}

// newBallot returns a ballot that has heard from no peer.
func newBallot(l *ledger.Ledger, news feed.Topic) *ballot {
	return &ballot{ledger: l, news: news, asked: map[int]time.Time{}}
}

// Ask records that the node's own operator votes to cancel, and reports whether that is new.
func (b *ballot) Ask() (fresh bool, err error) {
	err = b.ledger.Amend(func(record *store.Auction) error {
		switch record.State {
		case protocol.Drawing:
			if b.ledger.Spare {
				return errDecided
			}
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

// voting reports whether the operator has voted, and the node has not drawn since.
func voting(record store.Auction) bool {
	return record.CancelAsked && record.State != protocol.Drawing && record.State != protocol.Cleared
}

// Vote answers a peer whose operator has voted. It gives this node's signed vote, once
// that is on disk, or nothing.
func (b *ballot) Vote(peer int) (protocol.Hex, error) {
	l, signed := b.ledger, false
	if !voting(l.Read().Auction) {
		return nil, nil
	}
	if l.Spare { // a vote binds nobody there: it only lets the nodes decide on a cancel
		return protocol.NewMotion(l.Me.Cluster, l.Proposal).Vote(l.Me.Key), nil
	}
	majority := b.countAskers(peer)+1 >= l.Me.Cluster.Majority()
	err := l.Amend(func(record *store.Auction) error {
		signed = voting(*record) && (majority || record.VoteSigned)
		record.VoteSigned = record.VoteSigned || signed
		return nil
	})
	if err != nil || !signed {
		return nil, err
	}
	return protocol.NewMotion(l.Me.Cluster, l.Proposal).Vote(l.Me.Key), nil
}

// countAskers notes that a peer asks, and counts those that have of late.
func (b *ballot) countAskers(peer int) (n int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if peer != b.ledger.Me.Self {
		b.asked[peer] = time.Now()
	}
	for _, last := range b.asked {
		if time.Since(last) < 2*b.ledger.Me.Timing.Silence {
			n++
		}
	}
	return n
}

// Canvass asks the peers for their votes while this node has one to give, and
// cancels the auction once a majority has signed.
//
// A peer signs only when a majority has asked it of late. So news from any peer, such as that
// of a new voter, makes this node ask them all again.
func (b *ballot) Canvass() {
	l := b.ledger
	if !b.canvassing() {
		return
	}
	// This node's own signature leaves it only in an order that it has obeyed.
	motion := protocol.NewMotion(l.Me.Cluster, l.Proposal)
	motion.Votes[l.Me.Self] = motion.Vote(l.Me.Key)
	turn := core.NewLock()
	askAll := func(error) (err error) {
		turn.Lock()
		defer turn.Unlock()
		for _, peer := range l.Me.Others() {
			// A peer signs on the strength of the question, so this node must stay able to cancel.
			l.HoldDraw(func() { err = errors.Join(err, b.collect(motion, peer)) })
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

func (b *ballot) canvassing() bool {
	c := b.ledger.Read()
	return b.ledger.Ctx.Err() == nil && voting(c.Auction) && c.Motion == nil
}

// collect adds a peer's vote to the motion, and obeys that if it has enough.
func (b *ballot) collect(motion protocol.Order, peer int) error {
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
