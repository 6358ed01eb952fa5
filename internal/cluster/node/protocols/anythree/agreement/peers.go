package agreement

import (
	"errors"
	"slices"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/cluster/wire"
)

// Follow learns from one peer until the decision is carried out. It fetches envelopes from
// that peer alone, so one that is slow or lies holds up nothing but itself.
func (a *Agreement) Follow(peer int) {
	l := a.ledger
	complainer := core.Complainer{
		Log:     l.Log.With("peer", l.Me.Name(peer)),
		Message: "cannot follow a peer in the agreement",
	}
	a.topic.Follow(a.undecided, peer, func(unreachable error) error {
		if unreachable != nil {
			return nil //nolint:nilerr // the feed reports a peer that is away, once for all auctions
		}
		gossip, err := wire.Agree.Do(a.undecided, l.Me.Caller, peer, wire.AgreeRequest{Auction: l.ID})
		if errors.Is(err, protocol.ErrUnknownAuction) {
			return nil // the feed says when it has the auction
		}
		if err != nil {
			return err // the relay reports a peer that does not answer
		}
		err = a.learn(peer, gossip)
		complainer.Note(a.undecided, err)
		return err
	})
}

// learn takes in a peer's gossip. A part that fails does not keep the node from the rest.
func (a *Agreement) learn(peer int, gossip wire.Gossip) error {
	defer a.Wake()
	receive := func(s tendermint.State) tendermint.State { return a.machine.Receive(s, gossip.Messages) }

	failed := a.takeMotion(gossip.Motion)
	state, err := a.advance(receive)
	failed = errors.Join(failed, err)
	c := a.ledger.Read()
	if c.State != protocol.Open && c.State != protocol.Closed {
		return failed
	}
	failed = errors.Join(failed, a.fetchInventory(peer, gossip.Inventory))
	failed = errors.Join(failed, a.fetchProposed(peer, state, gossip.Basis))
	failed = errors.Join(failed, a.fetchVouched(peer, state, gossip))
	_, err = a.advance(receive)
	return errors.Join(failed, err)
}

func (a *Agreement) takeMotion(motion *protocol.Order) error {
	c := a.ledger.Read()
	if motion == nil || c.Motion != nil || c.State.Compare(protocol.Closed) > 0 {
		return nil
	}
	return a.ledger.Obey(*motion)
}

func (a *Agreement) fetchInventory(peer int, signed *protocol.Inventory) error {
	if signed == nil || signed.Member != peer || a.candidates.hasInventory(peer) {
		return nil
	}
	i, err := a.fetchSigned(peer, *signed)
	if err == nil {
		a.change(func(cs *candidates) { cs.add(i) })
	}
	return err
}

// fetchProposed checks the candidate that the leader has proposed.
func (a *Agreement) fetchProposed(peer int, state tendermint.State, basis []protocol.Inventory) error {
	proposed := state.Proposed()
	if len(basis) != tendermint.Quorum || proposed == (tendermint.Value{}) || a.candidates.Valid(proposed, false) {
		return nil
	}
	var inventories []inventory
	for _, signed := range basis {
		if slices.ContainsFunc(inventories, func(i inventory) bool { return i.Member == signed.Member }) {
			return errors.New("a roster rests on fewer than three nodes' inventories")
		}
		i, err := a.fetchSigned(peer, signed)
		if err != nil {
			return err
		}
		inventories = append(inventories, i)
	}
	// The peer may be in another round, so a candidate that differs is no lie. It is kept even if
	// this node's round has moved on, since the next proposal will have most of its envelopes.
	checked := newCandidate(inventories)
	a.change(func(cs *candidates) { cs.proposed[peer] = checked })
	return nil
}

// fetchVouched gets a candidate for which a quorum has voted, from a peer that has voted for it
// or has seen those votes.
func (a *Agreement) fetchVouched(peer int, state tendermint.State, gossip wire.Gossip) error {
	v := state.Vouched()
	peerKnows := slices.ContainsFunc(gossip.Messages, func(m tendermint.Message) bool { return m.Value == v })
	if v == (tendermint.Value{}) || a.candidates.Valid(v, true) || !peerKnows {
		return nil
	}
	set, err := a.fetch(peer, protocol.Digest(v))
	if err == nil {
		a.change(func(cs *candidates) { cs.vouched[peer] = &candidate{digest: protocol.Digest(v), set: set} })
	}
	return err
}

func (a *Agreement) fetchSigned(peer int, signed protocol.Inventory) (i inventory, err error) {
	if err := signed.Verify(a.ledger.Me.Cluster, a.ledger.Read().Digest); err != nil {
		return i, err
	}
	i.Inventory = signed
	i.set, err = a.fetch(peer, signed.Envelopes)
	return i, err
}

func (a *Agreement) fetch(peer int, digest protocol.Digest) (bidtable.Set, error) {
	if set, held := a.candidates.find(digest); held {
		return set, nil
	}
	return a.sets.CopySet(a.undecided, peer, digest, a.candidates.sets())
}

// Set returns a set of envelopes that this node holds, for a peer that asks for it by its digest.
func (a *Agreement) Set(digest protocol.Digest) (bidtable.Set, error) {
	if set, held := a.candidates.find(digest); held {
		return set, nil
	}
	c := a.ledger.Read()
	if c.State == protocol.Drawing && c.Roster == digest {
		return c.Table.All(), nil
	}
	return nil, errors.New("this node holds no such set of envelopes")
}
