package relay

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
)

// CatchUp takes in, at once, those of a peer's envelopes that outrank this node's.
// With afresh it goes through all of them, whatever the peer has said before.
func (r *Relay) CatchUp(ctx context.Context, peer int, afresh bool) error {
	since := r.cursor(peer)
	if afresh {
		since = wire.Cursor{}
	}
	news, err := r.ask(ctx, peer, since)
	if err != nil {
		return err
	}
	return r.takeIn(ctx, peer, news)
}

// Copy returns a peer's envelopes, and fetches those that are not in own. It
// stores nothing.
func (r *Relay) Copy(ctx context.Context, c ledger.Contents, peer int, own bidtable.Set) (bidtable.Set, error) {
	news, err := r.ask(ctx, peer, wire.Cursor{})
	if err != nil {
		return nil, err
	}
	return r.copyEntries(ctx, c, peer, nil, news.Entries, []bidtable.Set{own})
}

// CopySet is [Relay.Copy] for a set that the peer holds under that digest. It fetches only
// the envelopes that are neither in the node's table nor in any of the known sets.
func (r *Relay) CopySet(
	ctx context.Context, peer int, digest protocol.Digest, known []bidtable.Set,
) (bidtable.Set, error) {
	c := r.ledger.Read()
	if c.Table == nil {
		return nil, c.Refusal()
	}
	entries, err := wire.Index.Do(ctx, r.Me.Caller, peer, wire.IndexRequest{Auction: r.ID, Set: digest})
	if err != nil {
		return nil, err
	}
	if !r.listed(entries) {
		return nil, fmt.Errorf("%w: %s sent malformed news", mpc.ErrIntegrity, r.Me.Name(peer))
	}
	set, err := r.copyEntries(ctx, c, peer, &digest, entries, append(known, c.Table.All()))
	if err == nil && set.Digest() != digest {
		err = fmt.Errorf("%w: %s sent envelopes that are not the set that it names", mpc.ErrIntegrity, r.Me.Name(peer))
	}
	return set, err
}

func (r *Relay) copyEntries(
	ctx context.Context, c ledger.Contents, peer int, from *protocol.Digest, entries []wire.Entry, known []bidtable.Set,
) (bidtable.Set, error) {
	theirs := make(bidtable.Set, c.Table.Size())
	var wanted []uint32
	for _, entry := range entries {
		holds := func(s bidtable.Set) bool { return s[entry.Participant].Rank() == entry.Rank }
		i := slices.IndexFunc(known, holds)
		if i >= 0 {
			theirs[entry.Participant] = known[i][entry.Participant]
		} else {
			wanted = append(wanted, entry.Participant)
		}
	}
	for page := range slices.Chunk(wanted, wire.PageEnvelopes) {
		envelopes, err := r.fetch(ctx, peer, from, page)
		if err != nil {
			return nil, err
		}
		batch, err := r.check(c, peer, envelopes, func(uint32, protocol.Rank) bool { return true })
		if err != nil {
			return nil, err
		}
		for _, e := range batch {
			theirs[e.Participant] = e
		}
	}
	return theirs, nil
}

// takeIn fetches and stores the envelopes in a peer's news that outrank this node's.
func (r *Relay) takeIn(ctx context.Context, peer int, news wire.News) error {
	c := r.ledger.Read()
	if c.State == protocol.Opening {
		return nil
	}
	if news.Admissions > len(c.Admissions) && !c.State.Final() {
		if err := r.takeAdmissions(ctx, peer); err != nil {
			return err
		}
	}
	for entries := news.Entries; len(entries) > 0 && r.Accepts(r.ledger.Read(), ledger.Relayed) == nil; {
		var wanted []uint32
		for ; len(entries) > 0 && len(wanted) < wire.PageEnvelopes; entries = entries[1:] {
			e := entries[0]
			if c.Table.Outranked(e.Participant, e.Rank) {
				wanted = append(wanted, e.Participant)
			}
		}
		if len(wanted) == 0 {
			break
		}
		envelopes, err := r.fetch(ctx, peer, nil, wanted)
		if err == nil {
			err = r.keep(c, peer, envelopes)
		}
		if err != nil {
			return err
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cursors[peer] = news.Cursor
	return nil
}

// fetch gets envelopes, unverified, and stores any admission that they name.
func (r *Relay) fetch(
	ctx context.Context, peer int, from *protocol.Digest, participants []uint32,
) ([]protocol.Envelope, error) {
	request := wire.EnvelopesRequest{Auction: r.ID, Participants: participants, Set: from}
	envelopes, err := wire.Envelopes.Do(ctx, r.Me.Caller, peer, request)
	if len(envelopes) > len(participants) {
		return nil, fmt.Errorf("%w: %s sent envelopes that nobody asked for", mpc.ErrIntegrity, r.Me.Name(peer))
	}
	table := r.ledger.Read().Table
	if err == nil && table != nil && table.LacksAdmission(envelopes) {
		err = r.takeAdmissions(ctx, peer)
	}
	return envelopes, err
}

// takeAdmissions fetches and stores those of a peer that this node lacks.
func (r *Relay) takeAdmissions(ctx context.Context, peer int) error {
	c := r.ledger.Read()
	later, err := r.Me.Caller.FetchAdmissions(ctx, peer, c.Announcement, len(c.Admissions))
	if len(later) == 0 {
		return err
	}
	return errors.Join(err, r.ledger.KeepAdmissions(later...))
}

func (r *Relay) keep(c ledger.Contents, peer int, envelopes []protocol.Envelope) error {
	r.taking.Lock()
	defer r.taking.Unlock()
	batch, err := r.check(c, peer, envelopes, c.Table.Outranked)
	if err != nil || len(batch) == 0 {
		return err
	}
	if err := r.ledger.Keep(ledger.Relayed, batch); err != nil {
		return err
	}
	r.Me.Counts.Relayed.Add(int64(len(batch)))
	return nil
}

// check verifies those of a peer's envelopes that are wanted, and works out their
// pads. An honest peer has checked them all, so a bad one is a failure of integrity.
func (r *Relay) check(
	c ledger.Contents, peer int, envelopes []protocol.Envelope, wanted func(uint32, protocol.Rank) bool,
) ([]*bidtable.Envelope, error) {
	batch, shape := make([]*bidtable.Envelope, len(envelopes)), c.Announcement.Shape()
	err := bidtable.InParallel(len(envelopes), func(i int) error {
		participant, listed := c.Table.Find(envelopes[i].Bidder)
		if !listed {
			return errors.New("its key is not listed")
		}
		e := bidtable.New(participant, envelopes[i])
		if !wanted(participant, e.Rank()) {
			return nil
		}
		if err := c.Table.Verify(shape, e.Envelope); err != nil {
			return err
		}
		e.Pads(c.Keys)
		r.Me.Counts.Checked.Add(1)
		batch[i] = e
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("%w: %s relayed a forged envelope: %w", mpc.ErrIntegrity, r.Me.Name(peer), err)
	}
	return slices.DeleteFunc(batch, func(e *bidtable.Envelope) bool { return e == nil }), nil
}
