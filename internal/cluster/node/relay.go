package node

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
)

// A peerView is what a peer last said of an auction.
type peerView struct {
	standpoint
	cursor  wire.Cursor // up to which its envelopes have been taken in
	problem string      // why there is no news
}

// A standpoint is what decides whether an attempt with a peer can succeed.
type standpoint struct {
	state   protocol.State // empty if there is no news
	halted  bool
	without string
	epoch   protocol.Digest
}

// news answers a peer that follows this node.
func (a *auction) news(request wire.FollowRequest) wire.News {
	s := a.now()
	news := wire.News{State: s.State, Halted: s.Halt != "", Without: s.Without, Order: s.Order, Cursor: wire.Cursor{Epoch: a.n.epoch}}
	if request.Announcement && len(s.Announcement.Signatures) > 0 {
		news.Announcement = &s.Announcement
	}
	if request.Since.Epoch != a.n.epoch {
		request.Since.Changes = 0
	}
	if s.book != nil {
		news.Entries, news.Cursor.Changes = s.book.since(request.Since.Changes)
	}
	return news
}

// envelopes answers a peer that lacks some.
func (a *auction) envelopes(participants []uint32) ([]protocol.Envelope, error) {
	s := a.now()
	switch {
	case s.book == nil:
		return nil, refusals[s.State]
	case len(participants) > wire.PageEnvelopes:
		return nil, errors.New("too many envelopes in one request")
	}
	var envelopes []protocol.Envelope
	for _, participant := range participants {
		if participant >= uint32(len(s.book.slots)) {
			return nil, protocol.ErrUnlisted
		}
		if held := s.book.slot(participant).held; held != nil {
			envelopes = append(envelopes, held.Envelope)
		}
	}
	return envelopes, nil
}

// follow learns from one peer whatever this node has missed: the announcement,
// an order, envelopes, the outcome.
func (a *auction) follow(peer int) {
	var complained string
	for {
		news, err := a.ask(a.ctx, peer, a.cursor(peer))
		if a.ctx.Err() != nil {
			return
		}
		a.observe(peer, news, err)
		heard := err == nil
		if heard {
			err = a.learn(peer, news)
		}
		a.logWait()
		// The pause comes between hearing of envelopes and fetching them, because
		// most are on their way here from their bidders.
		if !pause(a.ctx, a.n.config.Timing.Relay) {
			return
		}
		if err == nil {
			err = a.takeIn(a.ctx, peer, news)
		}
		if heard && err != nil && a.ctx.Err() == nil && err.Error() != complained {
			complained = err.Error()
			a.log.Warn("cannot catch up with a peer", "peer", a.n.name(peer), "error", err)
		}
	}
}

func (a *auction) cursor(peer int) wire.Cursor {
	a.mu.RLock()
	defer a.mu.RUnlock()
	return a.peers[peer].cursor
}

func (a *auction) ask(ctx context.Context, peer int, since wire.Cursor) (wire.News, error) {
	request := wire.FollowRequest{Auction: a.id, Since: since, Announcement: a.now().State == protocol.Opening}
	news, err := wire.Follow.Do(ctx, a.n.caller, peer, request)
	listed := uint32(a.proposal.Buyers + a.proposal.Sellers)
	if err == nil && (!slices.Contains(protocol.States(), news.State) || len(news.Entries) > int(listed) ||
		slices.ContainsFunc(news.Entries, func(e wire.Entry) bool { return e.Participant >= listed })) {
		return wire.News{}, fmt.Errorf("%w: %s sent malformed news", mpc.ErrIntegrity, a.n.name(peer))
	}
	return news, err
}

// observe notes a peer's standpoint, and tries again at once if it has changed.
func (a *auction) observe(peer int, news wire.News, err error) {
	a.mu.Lock()
	view := &a.peers[peer]
	before := view.standpoint
	view.standpoint, view.problem = standpoint{news.State, news.Halted, news.Without, news.Cursor.Epoch}, ""
	if err != nil {
		view.standpoint, view.problem = standpoint{}, err.Error()
	}
	changed := err == nil && view.standpoint != before
	a.mu.Unlock()
	if changed {
		a.reconsider()
	}
}

func (a *auction) learn(peer int, news wire.News) error {
	if news.Announcement != nil && a.now().State == protocol.Opening {
		if err := a.publish(*news.Announcement); err != nil {
			return err
		}
	}
	if news.State == protocol.Cleared {
		return a.fetchOutcome(peer)
	}
	if news.Order != nil && (news.Order.Action == protocol.Cancel || a.now().State == protocol.Open) {
		// A deadline is this node's own business, whatever a peer was told.
		if err := a.obey(*news.Order, true); !errors.Is(err, protocol.ErrHasDeadline) {
			return err
		}
	}
	return nil
}

func (a *auction) fetchOutcome(peer int) error {
	// Most often this node is about to finish the same attempt.
	a.venue.awaitIdle(a.ctx, a.n.config.Timing.Silence)
	outcome, err := a.n.caller.FetchOutcome(a.ctx, peer, a.now().Announcement)
	if err != nil {
		return err
	}
	if err := a.finish(outcome); err != nil {
		return err
	}
	a.venue.abortUnless(nil, protocol.ErrCleared)
	return nil
}

// takeIn fetches and stores the envelopes in a peer's news that outrank this node's.
func (a *auction) takeIn(ctx context.Context, peer int, news wire.News) error {
	s := a.now()
	if s.State == protocol.Opening {
		return nil
	}
	for entries := news.Entries; len(entries) > 0 && a.accepts(a.now(), bidRelayed) == nil; {
		var wanted []uint32
		for ; len(entries) > 0 && len(wanted) < wire.PageEnvelopes; entries = entries[1:] {
			if e := entries[0]; e.Rank.Compare(s.book.slot(e.Participant).held.ranked()) > 0 {
				wanted = append(wanted, e.Participant)
			}
		}
		if len(wanted) == 0 {
			break
		}
		envelopes, err := a.fetch(ctx, peer, wanted)
		if err == nil {
			err = a.keepRelayed(s, peer, envelopes)
		}
		if err != nil {
			return err
		}
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	a.peers[peer].cursor = news.Cursor
	return nil
}

func (a *auction) fetch(ctx context.Context, peer int, participants []uint32) ([]protocol.Envelope, error) {
	envelopes, err := wire.Envelopes.Do(ctx, a.n.caller, peer, wire.EnvelopesRequest{Auction: a.id, Participants: participants})
	if len(envelopes) > len(participants) {
		return nil, fmt.Errorf("%w: %s sent envelopes that nobody asked for", mpc.ErrIntegrity, a.n.name(peer))
	}
	return envelopes, err
}

func (a *auction) keepRelayed(s snapshot, peer int, envelopes []protocol.Envelope) error {
	a.taking.Lock()
	defer a.taking.Unlock()
	batch, err := a.check(s, peer, envelopes, func(participant uint32, rank protocol.Rank) bool {
		return rank.Compare(s.book.slot(participant).held.ranked()) > 0
	})
	if err != nil || len(batch) == 0 {
		return err
	}
	if err := a.keep(bidRelayed, batch); err != nil {
		return err
	}
	a.n.counts.relayed.Add(int64(len(batch)))
	return nil
}

// check verifies and opens those of a peer's envelopes that are wanted. An
// honest peer has checked them all, so a bad one is a failure of integrity.
func (a *auction) check(s snapshot, peer int, envelopes []protocol.Envelope, wanted func(uint32, protocol.Rank) bool) ([]*deposit, error) {
	batch := make([]*deposit, len(envelopes))
	err := inParallel(len(envelopes), func(i int) error {
		e := &sealed{Envelope: envelopes[i], rank: envelopes[i].Rank()}
		participant, listed := s.book.index[e.Bidder]
		if !listed {
			return errors.New("its key is not listed")
		}
		if !wanted(participant, e.rank) {
			return nil
		}
		if err := e.Verify(s.digest, len(s.Announcement.ShareKeys)); err != nil {
			return err
		}
		e.open(s.keys)
		a.n.counts.checked.Add(1)
		batch[i] = &deposit{participant: participant, envelope: e}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("%w: %s relayed a forged envelope: %w", mpc.ErrIntegrity, a.n.name(peer), err)
	}
	return slices.DeleteFunc(batch, func(d *deposit) bool { return d == nil }), nil
}
