package feed

import (
	"context"
	"time"

	"auctioneer/internal/cluster/wire"
)

// A Topic is one topic of one auction, as the part of the node that works on it sees the feed.
type Topic struct {
	feed      *Feed
	subject   subject
	announced func() bool
}

// Topic returns a topic of the auction with that id. The function reports whether this node
// holds its signed announcement.
func (f *Feed) Topic(id string, topic wire.Topic, announced func() bool) Topic {
	return Topic{f, subject{id, topic}, announced}
}

// Changed says that this node has something new to show, which the peers then fetch. Its own
// followers look again too, since what a peer has shown before may be of use now.
func (t Topic) Changed() {
	t.feed.changes.add(wire.Change{Auction: t.subject.auction, Topic: t.subject.topic, Announced: t.announced()})
	t.LookAgain()
}

// LookAgain wakes this node's followers of the topic.
func (t Topic) LookAgain() {
	for _, p := range t.feed.peers {
		p.wake(t.subject)
	}
}

// A Look fetches a topic from one peer, and acts on it. If the peer does not answer, it is
// given the reason, and should make no call. After an error it is repeated.
type Look func(unreachable error) error

// Follow looks once, and then whenever the topic changes here or at the peer, or the peer
// goes or returns. It sleeps in between, and returns when ctx ends.
func (t Topic) Follow(ctx context.Context, member int, look Look) {
	p, timing := t.feed.peers[member], t.feed.me.Timing
	woken := p.join(t.subject)
	defer p.leave(t.subject, woken)
	for backoff := timing.Relay; p.looks[t.subject.topic].Wait(ctx); {
		var again <-chan time.Time
		err := look(p.lastProblem())
		if err == nil {
			backoff = timing.Relay
		} else {
			again = time.After(backoff)
			backoff = min(2*backoff, timing.MaxBackoff)
		}
		select {
		case <-woken:
		case <-again:
		case <-ctx.Done():
		}
	}
}
