package agreement

import (
	"slices"
	"sync"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/tendermint"
)

// An inventory is a verified one, with all its envelopes.
type inventory struct {
	protocol.Inventory
	set bidtable.Set
}

// A candidate is a set of envelopes that may become the roster.
type candidate struct {
	digest protocol.Digest
	set    bidtable.Set
	basis  []inventory // the three that it is made of, if this node has checked that
}

func newCandidate(basis []inventory) *candidate {
	set := slices.Clone(basis[0].set)
	for _, i := range basis[1:] {
		for slot, e := range i.set {
			if e.Rank().Compare(set[slot].Rank()) > 0 {
				set[slot] = e
			}
		}
	}
	return &candidate{set.Digest(), set, basis}
}

// candidates are the sets of envelopes that a node holds until the decision. Their number is
// fixed, whatever the peers send. They are the [tendermint.Values].
type candidates struct {
	ledger *ledger.Ledger

	mu          sync.Mutex
	inventories []inventory                  // the first of each node
	own         *candidate                   // of the first three of those
	proposed    [tendermint.Nodes]*candidate // by the leader of a round; the last fetched from each peer
	vouched     [tendermint.Nodes]*candidate // by a quorum's votes; the same
	valid       *candidate                   // the one on disk
}

func newCandidates(l *ledger.Ledger) *candidates {
	cs := &candidates{ledger: l}
	c := l.Read()
	if c.Agreement != nil && c.Agreement.Valid != nil && c.Table != nil {
		set := make(bidtable.Set, c.Table.Size())
		for _, slot := range c.Agreement.Valid.Inventoried {
			set[slot] = c.Table.Slot(slot).Envelope
		}
		for _, e := range c.Agreement.Valid.Others {
			slot, _ := c.Table.Find(e.Bidder)
			set[slot] = bidtable.New(slot, e)
		}
		cs.valid = &candidate{digest: set.Digest(), set: set}
	}
	return cs
}

// Own implements [tendermint.Values]. A cancel comes first.
func (cs *candidates) Own() (tendermint.Value, bool) {
	if cs.ledger.Read().Motion != nil {
		return protocol.CancelValue(), true
	}
	cs.mu.Lock()
	defer cs.mu.Unlock()
	if cs.own == nil {
		return tendermint.Value{}, false
	}
	return tendermint.Value(cs.own.digest), true
}

// Valid implements [tendermint.Values].
func (cs *candidates) Valid(v tendermint.Value, vouched bool) bool {
	if v == protocol.CancelValue() {
		return vouched || cs.ledger.Read().Motion != nil
	}
	if vouched {
		_, held := cs.find(protocol.Digest(v))
		return held
	}
	cs.mu.Lock()
	defer cs.mu.Unlock()
	return cs.checked(v) != nil
}

// checked returns a candidate with its basis, or nil. It needs cs.mu held.
func (cs *candidates) checked(v tendermint.Value) *candidate {
	for _, held := range append([]*candidate{cs.own}, cs.proposed[:]...) {
		if held != nil && held.digest == protocol.Digest(v) {
			return held
		}
	}
	return nil
}

// all lists every set. It needs cs.mu held.
func (cs *candidates) all() (all []candidate) {
	inventories := cs.inventories
	for _, held := range slices.Concat([]*candidate{cs.own, cs.valid}, cs.proposed[:], cs.vouched[:]) {
		if held != nil {
			all, inventories = append(all, *held), slices.Concat(inventories, held.basis)
		}
	}
	for _, i := range inventories {
		all = append(all, candidate{digest: i.Envelopes, set: i.set})
	}
	return all
}

func (cs *candidates) find(digest protocol.Digest) (bidtable.Set, bool) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	for _, held := range cs.all() {
		if held.digest == digest {
			return held.set, true
		}
	}
	return nil, false
}

// sets are those in which to look for an envelope before fetching it.
func (cs *candidates) sets() (sets []bidtable.Set) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	for _, held := range cs.all() {
		sets = append(sets, held.set)
	}
	return sets
}

// takeInventory signs the node's own, once it has closed.
func (cs *candidates) takeInventory() {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	c, me := cs.ledger.Read(), cs.ledger.Me
	if c.State == protocol.Closed && cs.inventoryOf(me.Self) == nil {
		set := c.Table.All()
		cs.add(inventory{protocol.Inventory{Member: me.Self, Envelopes: set.Digest()}.Signed(me.Key, c.Digest), set})
	}
}

func (cs *candidates) hasInventory(member int) bool {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	return cs.inventoryOf(member) != nil
}

// inventoryOf needs cs.mu held.
func (cs *candidates) inventoryOf(member int) *inventory {
	i := slices.IndexFunc(cs.inventories, func(i inventory) bool { return i.Member == member })
	if i >= 0 {
		return &cs.inventories[i]
	}
	return nil
}

// add is called once for each member. It needs cs.mu held.
func (cs *candidates) add(i inventory) {
	cs.inventories = append(cs.inventories, i)
	if len(cs.inventories) == tendermint.Quorum {
		cs.own = newCandidate(slices.Clone(cs.inventories))
	}
}

// keep returns the stored form of the valid value's envelopes, and holds on to them. A node
// that has locked on an earlier value can let that go: had it been decided, no quorum would
// have voted for another.
func (cs *candidates) keep(valid *tendermint.Choice) *store.Candidate {
	if valid == nil {
		return nil
	}
	set, held := cs.find(protocol.Digest(valid.Value))
	if !held {
		return nil // it is the cancel
	}
	cs.mu.Lock()
	defer cs.mu.Unlock()
	cs.valid = &candidate{digest: protocol.Digest(valid.Value), set: set}
	// Only an inventory never changes, so a node that is still open stores every envelope.
	own, stored := make(bidtable.Set, len(set)), new(store.Candidate)
	i := cs.inventoryOf(cs.ledger.Me.Self)
	if i != nil {
		own = i.set
	}
	for slot, e := range set {
		if e != nil && e.Rank() == own[slot].Rank() {
			stored.Inventoried = append(stored.Inventoried, uint32(slot))
		} else if e != nil {
			stored.Others = append(stored.Others, e.Envelope)
		}
	}
	return stored
}

// shown is the node's own inventory, and the basis of the proposed candidate.
func (cs *candidates) shown(proposed tendermint.Value) (own *protocol.Inventory, basis []protocol.Inventory) {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	i := cs.inventoryOf(cs.ledger.Me.Self)
	if i != nil {
		own = new(i.Inventory)
	}
	held := cs.checked(proposed)
	if held != nil {
		for _, i := range held.basis {
			basis = append(basis, i.Inventory)
		}
	}
	return own, basis
}

// change alters the sets between two steps of the machine, so that a step finds again what
// it has found valid.
func (a *Agreement) change(alter func(*candidates)) {
	a.turn.Lock()
	defer a.turn.Unlock()
	if a.undecided.Err() == nil {
		a.candidates.mu.Lock()
		defer a.candidates.mu.Unlock()
		alter(a.candidates)
	}
}

func (cs *candidates) forget() {
	cs.mu.Lock()
	defer cs.mu.Unlock()
	cs.inventories, cs.own, cs.valid = nil, nil, nil
	clear(cs.proposed[:])
	clear(cs.vouched[:])
}
