package agreement

import (
	"errors"
	"slices"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/cluster/wire"
)

// idleRelays is the time between two looks at a peer while this node has nothing to decide,
// in units of [core.Timing.Relay].
const idleRelays = 2

func (a *Agreement) active() bool {
	shown := a.read()
	return shown.Inventory != nil || shown.Motion != nil || len(shown.Messages) > 0
}

// Follow learns from one peer until the decision is carried out. It fetches envelopes from
// that peer alone, so one that is slow or lies holds up nothing but itself.
func (a *Agreement) Follow(peer int) {
	l := a.ledger
	var since wire.Cursor
	var complained string
	burst := 0
	l.Me.Timing.Poll(a.undecided, func() (progress bool) {
		// An auction may be open for weeks. Until there is something to decide, no request is kept waiting.
		if a.changed.Await(a.undecided, idleRelays*l.Me.Timing.Relay, a.active); !a.active() {
			since = wire.Cursor{}
		}
		gossip, err := wire.Agree.Do(a.undecided, l.Me.Caller, peer, wire.AgreeRequest{Auction: l.ID, Since: since})
		if err != nil {
			return false // the relay reports a peer that does not answer
		}
		before := a.read().Cursor
		err = a.learn(peer, gossip)
		if err != nil && a.undecided.Err() == nil && err.Error() != complained {
			complained = err.Error()
			l.Log.Warn("cannot follow a peer in the agreement", "peer", l.Me.Name(peer), "error", err)
		}
		// A peer mostly changes by what this node has heard already, so some answers bring
		// nothing new. An endless run of them is paced.
		if burst++; a.read().Cursor != before {
			burst = 0
		}
		if since = gossip.Cursor; err != nil {
			since = wire.Cursor{}
		}
		return err == nil && burst < tendermint.MaxMessages
	})
}

func (a *Agreement) learn(peer int, gossip wire.Gossip) error {
	l := a.ledger
	var failed error
	if c := l.Read(); gossip.Motion != nil && c.Motion == nil && c.State.Compare(protocol.Closed) <= 0 {
		failed = l.Obey(*gossip.Motion)
	}
	receive := func(s tendermint.State) tendermint.State { return a.machine.Receive(s, gossip.Messages) }
	state, err := a.advance(receive)
	defer a.Wake()
	if c := l.Read(); c.State != protocol.Open && c.State != protocol.Closed {
		return errors.Join(failed, err)
	}
	failed = errors.Join(failed, err, a.fetchInventory(peer, gossip.Inventory), a.fetchProposed(peer, state, gossip.Basis), a.fetchVouched(peer, state, gossip))
	_, err = a.advance(receive)
	return errors.Join(failed, err)
}

func (a *Agreement) fetchInventory(peer int, signed *protocol.Inventory) error {
	if signed == nil || signed.Member != peer || a.rosters.hasInventory(peer) {
		return nil
	}
	i, err := a.fetchSigned(peer, *signed)
	if err == nil {
		a.change(func(r *rosters) { r.add(i) })
	}
	return err
}

// fetchProposed checks the roster that the leader has proposed.
func (a *Agreement) fetchProposed(peer int, state tendermint.State, basis []protocol.Inventory) error {
	proposed := state.Proposed()
	if len(basis) != tendermint.Quorum || proposed == (tendermint.Value{}) || a.rosters.Valid(proposed, false) {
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
	// The peer may be in another round, so a roster that differs is no lie.
	if checked := newRoster(inventories); checked.digest == protocol.Digest(proposed) {
		a.change(func(r *rosters) {
			if a.state.Proposed() == proposed {
				r.proposed = checked
			}
		})
	}
	return nil
}

// fetchVouched gets a roster for which a quorum has voted, from a peer that has voted for it
// or has seen those votes.
func (a *Agreement) fetchVouched(peer int, state tendermint.State, gossip wire.Gossip) error {
	v := state.Vouched()
	if v == (tendermint.Value{}) || a.rosters.Valid(v, true) || !slices.ContainsFunc(gossip.Messages, func(m tendermint.Message) bool { return m.Value == v }) {
		return nil
	}
	set, err := a.fetch(peer, protocol.Digest(v))
	if err == nil {
		a.change(func(r *rosters) {
			if a.state.Vouched() == v {
				r.vouched = &roster{digest: protocol.Digest(v), set: set}
			}
		})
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
	if set, held := a.rosters.find(digest); held {
		return set, nil
	}
	return a.relay.CopySet(a.undecided, peer, digest, a.rosters.sets())
}

// Set returns a set of envelopes that this node holds, for a peer that asks for it by its digest.
func (a *Agreement) Set(digest protocol.Digest) (bidtable.Set, error) {
	if set, held := a.rosters.find(digest); held {
		return set, nil
	}
	if c := a.ledger.Read(); c.State == protocol.Drawing && c.Roster == digest {
		return c.Table.All(), nil
	}
	return nil, errors.New("this node holds no such set of envelopes")
}
