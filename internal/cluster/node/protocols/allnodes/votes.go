package allnodes

import (
	"errors"
	"sync"
	"time"

	"auctioneer/internal/cluster/node/ballot"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// A node signs its vote to cancel only once a majority has voted, so that one operator holds
// nothing up. A node that has signed never draws. A majority of signed votes is therefore an
// order that even a drawing node can follow.

var (
	errDrawn = errors.New("the auction may have been drawn, and a cancel never follows a draw: " +
		"finish it, by a recovery if need be; " +
		"if that can never be done, a succession gives it up with ddsm-node run --abandon")
	errVoted = errors.New("this node has signed a vote to cancel the auction, and will never draw it: " +
		"it ends once a majority of the operators has run ddsm-node cancel and their nodes are up")
)

// Vote answers a peer whose operator has voted. It gives this node's signed vote, once
// that is on disk, or nothing.
func (a *Auction) Vote(peer int) (protocol.Hex, error) {
	if !ballot.Voting(a.ledger.Read().Auction) {
		return nil, nil
	}
	if peer != a.Me.Self {
		a.askers.add(peer)
	}
	majority := a.askers.within(2*a.Me.Timing.Silence)+1 >= a.Me.Cluster.Majority()
	signed := false
	err := a.ledger.Amend(func(record *store.Auction) error {
		signed = ballot.Voting(*record) && (majority || record.VoteSigned)
		record.VoteSigned = record.VoteSigned || signed
		return nil
	})
	if err != nil || !signed {
		return nil, err
	}
	return a.ballot.Signature(), nil
}

// askers are the peers that have asked for this node's vote.
type askers struct {
	mu   sync.Mutex
	last [protocol.MaxNodes]time.Time // by member
}

func (s *askers) add(peer int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.last[peer] = time.Now()
}

// within counts those that have asked of late.
func (s *askers) within(age time.Duration) (n int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, last := range s.last {
		if time.Since(last) < age {
			n++
		}
	}
	return n
}

// startDrawing records that every party of an attempt is bound. From here on a
// cancel takes the word of every peer, or the votes of a majority.
func (a *Auction) startDrawing() error {
	a.drawing.Lock()
	defer a.drawing.Unlock()
	return a.ledger.Apply(allBound, func(record store.Auction) error {
		if record.VoteSigned {
			return errVoted
		}
		return nil
	})
}
