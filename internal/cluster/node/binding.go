package node

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
)

var (
	errRostersDiffer = errors.New("the nodes offer different rosters")
	errDropsReceipt  = errors.New("it drops a bid that has this node's receipt")
)

// A claim is what a party holds at the start of an attempt.
type claim struct {
	bound  bool
	roster protocol.Digest
}

func (c claim) bytes() []byte {
	if c.bound {
		return append([]byte{1}, c.roster[:]...)
	}
	return append([]byte{0}, c.roster[:]...)
}

// bind agrees on a roster with the other parties. When it returns one, every
// honest party is bound to it on disk, and past the reach of a cancel.
func (a *auction) bind(ctx context.Context, m *meeting, s snapshot) (roster, protocol.Digest, error) {
	offer := s.book.snapshot()
	own := claim{s.State.Fixed(), offer.digest()}
	said, err := m.exchange("claim a roster", own.bytes())
	if err != nil {
		return nil, own.roster, err
	}
	claims := map[int]claim{}
	for party, member := range m.inv.Parties {
		if party != m.Self() {
			claims[member] = claim{said[party][0] == 1, protocol.Digest(said[party][1:])}
		}
	}
	if !own.bound {
		if offer, err = a.reconcile(ctx, s, offer, own.roster, claims); err != nil {
			return nil, own.roster, err
		}
	}

	digest := offer.digest()
	dissenter, err := m.compare("offer a roster", digest)
	if err == nil && dissenter != "" {
		err = fmt.Errorf("%w: %s has another", errRostersDiffer, dissenter)
	}
	if err != nil {
		return nil, digest, err
	}
	reach(a.log, StepAgreed)
	if err := a.bindTo(offer, digest); err != nil {
		return nil, digest, err
	}

	if err := m.confirm("confirm the binding", digest); err != nil {
		return nil, digest, err
	}
	if err := a.apply(allBound, nil); err != nil {
		return nil, digest, err
	}
	// One honest share gives a cheater the beacon, and with it the random groups.
	// It must not be able to pass a cancel to the other honest node after that.
	return offer, digest, m.confirm("start the draw", digest)
}

// confirm has every party say again the roster that it offered.
func (m *meeting) confirm(step mpc.Step, roster protocol.Digest) error {
	dissenter, err := m.compare(step, roster)
	if err == nil && dissenter != "" {
		err = fmt.Errorf("%w: %s confirms another roster than it offered", mpc.ErrIntegrity, dissenter)
	}
	return err
}

// reconcile finds the roster that an unbound node offers: a peer's bound one if
// there is one that honours this node's receipts, or else the latest envelopes
// that any party holds.
func (a *auction) reconcile(ctx context.Context, s snapshot, own roster, digest protocol.Digest, claims map[int]claim) (roster, error) {
	var refused error
	for _, peer := range a.n.others() {
		if c := claims[peer]; c.bound && c.roster == digest {
			return own, nil
		} else if c.bound {
			theirs, err := a.copyRoster(ctx, s, peer, own)
			if !errors.Is(err, errDropsReceipt) {
				return theirs, err
			}
			refused = err
		}
	}
	if refused != nil {
		return nil, refused
	}
	for _, peer := range a.n.others() {
		if c, present := claims[peer]; present && c.roster != digest {
			news, err := a.ask(ctx, peer, a.cursor(peer))
			if err == nil {
				err = a.takeIn(ctx, peer, news)
			}
			if err != nil {
				return nil, err
			}
		}
	}
	return s.book.snapshot(), nil
}

// copyRoster fetches where a peer's roster differs from own. It stores nothing.
func (a *auction) copyRoster(ctx context.Context, s snapshot, peer int, own roster) (roster, error) {
	news, err := a.ask(ctx, peer, wire.Cursor{})
	if err != nil {
		return nil, err
	}
	theirs := make(roster, len(own))
	var wanted []uint32
	for _, e := range news.Entries {
		if held := own[e.Participant]; held.ranked() == e.Rank {
			theirs[e.Participant] = held
		} else {
			wanted = append(wanted, e.Participant)
		}
	}
	for page := range slices.Chunk(wanted, wire.PageEnvelopes) {
		envelopes, err := a.fetch(ctx, peer, page)
		if err != nil {
			return nil, err
		}
		batch, err := a.check(s, peer, envelopes, func(uint32, protocol.Rank) bool { return true })
		if err != nil {
			return nil, err
		}
		for _, d := range batch {
			theirs[d.participant] = d.envelope
		}
	}
	if p, dropped := s.book.dropped(theirs); dropped {
		return nil, fmt.Errorf("cannot take the roster of %s: %w, that of %q", a.n.name(peer), errDropsReceipt, p.ID)
	}
	return theirs, nil
}

// bindTo stores the binding and makes the book equal to the roster, in one
// transaction. The book never changes again.
func (a *auction) bindTo(r roster, digest protocol.Digest) error {
	err := a.apply(rosterAgreed, func(record *store.Auction, w *write) error {
		book := a.now().book
		record.Roster, w.slots = digest, map[uint32]slot{}
		for i, held := range book.snapshot() {
			if held != r[i] {
				w.slots[uint32(i)] = slot{r[i], book.slot(uint32(i)).receipted}
			}
		}
		return nil
	})
	if err == nil && a.now().Roster != digest {
		return errors.New("this node is bound to another roster")
	}
	return err
}
