// Package relay keeps one auction in step between nodes. When a peer says that
// it has news, a node asks for it, and fetches whatever it has missed: the announcement, an
// order, envelopes, the outcome. All of that is signed, and verified on arrival.
package relay

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
)

// Attempts are this node's own attempts at the auction, which news may affect.
type Attempts interface {
	// Hear is told what came of each look at a peer.
	Hear(peer int, h Heard)
	// Reconsider hears that a peer's [PeerState] has changed.
	Reconsider()
	// LogWait is called after each look at a peer.
	LogWait()
	// AwaitIdle gives the attempt under way some time to end.
	AwaitIdle()
	// Abort drops it.
	Abort(cause error)
}

// A Relay follows one auction at the peers. It is safe for concurrent use.
type Relay struct {
	ledger.Scope
	ledger *ledger.Ledger
	news   feed.Topic
	taking core.Lock // held while relayed envelopes are checked, so that none is checked twice

	probes []probes // by member

	leftOut atomic.Bool // the auction is open on another announcement than this node signed

	mu      sync.RWMutex
	heard   []Heard                // by member
	cursors []wire.Cursor          // by member: up to which its envelopes have been taken in
	words   protocol.Cancellations // the valid ones that any peer has shown
}

// New returns a relay that has heard nothing yet.
func New(l *ledger.Ledger, news feed.Topic) *Relay {
	members := len(l.Me.Cluster.Members)
	return &Relay{
		Scope: l.Scope, ledger: l, news: news, taking: core.NewLock(), probes: newProbes(members),
		heard: make([]Heard, members), cursors: make([]wire.Cursor, members),
	}
}

// Unable is why this node can take no part in the auction, or nil.
func (r *Relay) Unable(c ledger.Contents) error {
	if c.State == protocol.Opening && r.leftOut.Load() {
		return ledger.ErrOtherAnnouncement
	}
	return c.KeysErr
}

// Follow learns from one peer until the auction is over.
func (r *Relay) Follow(peer int, attempts Attempts) {
	complainer := core.Complainer{Log: r.Log.With("peer", r.Me.Name(peer)), Message: "cannot catch up with a peer"}
	r.news.Follow(r.Ctx, peer, func(unreachable error) error {
		missed := r.probes[peer].missed.Load()
		news, err := wire.News{}, unreachable
		if unreachable == nil {
			news, err = r.ask(r.Ctx, peer, r.cursor(peer))
		}
		if r.Ctx.Err() != nil {
			return nil //nolint:nilerr // the auction is over
		}
		r.note(peer, hear(news, err), missed, attempts)
		switch {
		case err == nil:
			err = r.actOn(peer, news, attempts)
			complainer.Note(r.Ctx, err)
			return err
		case unreachable != nil, errors.Is(err, protocol.ErrUnknownAuction):
			err = nil // the feed says when that is over
		}
		attempts.LogWait()
		return err
	})
}

// actOn does all that follows from a peer's news.
func (r *Relay) actOn(peer int, news wire.News, attempts Attempts) error {
	err := r.learn(peer, news, attempts)
	attempts.LogWait()
	// The pause comes between hearing of envelopes and fetching them, because
	// most are on their way here from their bidders.
	if wire.Pause(r.Ctx, r.Me.Timing.Relay) && err == nil {
		err = r.takeIn(r.Ctx, peer, news)
	}
	if errors.Is(err, mpc.ErrIntegrity) {
		attempts.Hear(peer, hear(news, err))
	}
	return err
}

func (r *Relay) cursor(peer int) wire.Cursor {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return r.cursors[peer]
}

func (r *Relay) ask(ctx context.Context, peer int, since wire.Cursor) (wire.News, error) {
	request := wire.FollowRequest{Auction: r.ID, Since: since, Announcement: !r.ledger.Read().Announced()}
	news, err := wire.Follow.Do(ctx, r.Me.Caller, peer, request)
	if err == nil && (!slices.Contains(protocol.States(), news.State) || !r.listed(news.Entries)) {
		return wire.News{}, fmt.Errorf("%w: %s sent malformed news", mpc.ErrIntegrity, r.Me.Name(peer))
	}
	return news, err
}

// listed reports whether the entries fit the auction's list.
func (r *Relay) listed(entries []wire.Entry) bool {
	size := protocol.Slots(r.Proposal.Terms, r.Proposal.Buyers+r.Proposal.Sellers)
	beyond := func(e wire.Entry) bool { return e.Participant >= uint32(size) }
	return len(entries) <= size && !slices.ContainsFunc(entries, beyond)
}

// learn acts on news. The end of the auction comes first, since it holds whatever
// else is amiss.
func (r *Relay) learn(peer int, news wire.News, attempts Attempts) error {
	switch {
	case news.State == protocol.Cleared:
		attempts.AwaitIdle() // most often this node is about to finish the same attempt
		if r.ledger.Read().State == protocol.Cleared {
			return nil
		}
		err := r.fetchOutcome(peer, news)
		if err == nil {
			attempts.Abort(protocol.ErrCleared)
		}
		return err
	case news.Order != nil && news.Order.Action == protocol.Cancel:
		return r.ledger.FollowCancel(*news.Order, r.gather(news.Cancellations))
	case news.Announcement != nil && r.ledger.Read().State == protocol.Opening:
		err := r.ledger.Publish(*news.Announcement)
		if errors.Is(err, ledger.ErrOtherAnnouncement) && !r.leftOut.Swap(true) {
			r.news.Changed()
		}
		if err != nil {
			return err
		}
	}
	return errors.Join(r.takeExtensions(news.Extensions), r.takeClose(news.Order))
}

// takeExtensions obeys those of a peer's extensions that are later than this node's deadline.
func (r *Relay) takeExtensions(shown protocol.Extensions) error {
	for _, e := range shown[:min(len(shown), protocol.MaxExtensions)] {
		c := r.ledger.Read()
		deadline, _ := c.Deadline()
		usable := c.State == protocol.Open || c.State == protocol.Closed
		if !usable || !e.Deadline().After(deadline) || !e.Deadline().After(c.MissedDeadline) {
			continue
		}
		err := r.ledger.Extend(e)
		if err != nil && !errors.Is(err, protocol.ErrClosed) {
			return err
		}
	}
	return nil
}

// takeClose obeys the order to close that a peer shows, if any.
func (r *Relay) takeClose(order *protocol.Order) error {
	c := r.ledger.Read()
	overtaken := c.State.Fixed() && c.Order == nil
	if order == nil || c.State != protocol.Open && !overtaken {
		return nil
	}
	err := r.ledger.Obey(*order)
	if errors.Is(err, protocol.ErrHasDeadline) {
		return nil // a deadline is this node's own business, whatever a peer was told
	}
	return err
}
