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

// A roster is a set of envelopes that may be decided.
type roster struct {
	digest protocol.Digest
	set    bidtable.Set
	basis  []inventory // the three that it is made of, if this node has checked that
}

func newRoster(basis []inventory) *roster {
	set := slices.Clone(basis[0].set)
	for _, i := range basis[1:] {
		for slot, e := range i.set {
			if e.Rank().Compare(set[slot].Rank()) > 0 {
				set[slot] = e
			}
		}
	}
	return &roster{set.Digest(), set, basis}
}

// rosters are the sets of envelopes that a node holds until the decision. Their number is
// fixed, whatever the peers send. They are the [tendermint.Values].
type rosters struct {
	ledger *ledger.Ledger

	mu          sync.Mutex
	inventories []inventory               // the first of each node
	own         *roster                   // of the first three of those
	proposed    [tendermint.Nodes]*roster // by the leader of a round; the last fetched from each peer
	vouched     [tendermint.Nodes]*roster // by a quorum's votes; the same
	valid       *roster                   // the one on disk
}

func newRosters(l *ledger.Ledger) *rosters {
	r, c := &rosters{ledger: l}, l.Read()
	if c.Agreement != nil && c.Agreement.Valid != nil && c.Table != nil {
		set := make(bidtable.Set, c.Table.Size())
		for _, slot := range c.Agreement.Valid.Inventoried {
			set[slot] = c.Table.Slot(slot).Envelope
		}
		for _, e := range c.Agreement.Valid.Others {
			slot, _ := c.Table.Find(e.Bidder)
			set[slot] = bidtable.New(slot, e)
		}
		r.valid = &roster{digest: set.Digest(), set: set}
	}
	return r
}

// Own implements [tendermint.Values]. A cancel comes first.
func (r *rosters) Own() (tendermint.Value, bool) {
	if r.ledger.Read().Motion != nil {
		return protocol.CancelValue(), true
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.own == nil {
		return tendermint.Value{}, false
	}
	return tendermint.Value(r.own.digest), true
}

// Valid implements [tendermint.Values].
func (r *rosters) Valid(v tendermint.Value, vouched bool) bool {
	if v == protocol.CancelValue() {
		return vouched || r.ledger.Read().Motion != nil
	}
	if vouched {
		_, held := r.find(protocol.Digest(v))
		return held
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.checked(v) != nil
}

// checked returns a roster with its basis, or nil. It needs r.mu held.
func (r *rosters) checked(v tendermint.Value) *roster {
	for _, held := range append([]*roster{r.own}, r.proposed[:]...) {
		if held != nil && held.digest == protocol.Digest(v) {
			return held
		}
	}
	return nil
}

// all lists every set. It needs r.mu held.
func (r *rosters) all() (all []roster) {
	inventories := r.inventories
	for _, held := range slices.Concat([]*roster{r.own, r.valid}, r.proposed[:], r.vouched[:]) {
		if held != nil {
			all, inventories = append(all, *held), slices.Concat(inventories, held.basis)
		}
	}
	for _, i := range inventories {
		all = append(all, roster{digest: i.Envelopes, set: i.set})
	}
	return all
}

func (r *rosters) find(digest protocol.Digest) (bidtable.Set, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, held := range r.all() {
		if held.digest == digest {
			return held.set, true
		}
	}
	return nil, false
}

// sets are those in which to look for an envelope before fetching it.
func (r *rosters) sets() (sets []bidtable.Set) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, held := range r.all() {
		sets = append(sets, held.set)
	}
	return sets
}

// takeInventory signs the node's own, once it has closed.
func (r *rosters) takeInventory() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if c, me := r.ledger.Read(), r.ledger.Me; c.State == protocol.Closed && r.inventoryOf(me.Self) == nil {
		set := c.Table.All()
		r.add(inventory{protocol.Inventory{Member: me.Self, Envelopes: set.Digest()}.Signed(me.Key, c.Digest), set})
	}
}

func (r *rosters) hasInventory(member int) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.inventoryOf(member) != nil
}

// inventoryOf needs r.mu held.
func (r *rosters) inventoryOf(member int) *inventory {
	if i := slices.IndexFunc(r.inventories, func(i inventory) bool { return i.Member == member }); i >= 0 {
		return &r.inventories[i]
	}
	return nil
}

// add is called once for each member. It needs r.mu held.
func (r *rosters) add(i inventory) {
	if r.inventories = append(r.inventories, i); len(r.inventories) == tendermint.Quorum {
		r.own = newRoster(slices.Clone(r.inventories))
	}
}

// keep returns the stored form of the valid value's envelopes, and holds on to them. A node
// that has locked on an earlier value can let that go: had it been decided, no quorum would
// have voted for another.
func (r *rosters) keep(valid *tendermint.Choice) *store.Roster {
	if valid == nil {
		return nil
	}
	set, held := r.find(protocol.Digest(valid.Value))
	if !held {
		return nil // it is the cancel
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.valid = &roster{digest: protocol.Digest(valid.Value), set: set}
	// Only an inventory never changes, so a node that is still open stores every envelope.
	own, stored := make(bidtable.Set, len(set)), new(store.Roster)
	if i := r.inventoryOf(r.ledger.Me.Self); i != nil {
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

// shown is the node's own inventory, and the basis of the proposed roster.
func (r *rosters) shown(proposed tendermint.Value) (own *protocol.Inventory, basis []protocol.Inventory) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if i := r.inventoryOf(r.ledger.Me.Self); i != nil {
		own = new(i.Inventory)
	}
	if held := r.checked(proposed); held != nil {
		for _, i := range held.basis {
			basis = append(basis, i.Inventory)
		}
	}
	return own, basis
}

// change alters the sets between two steps of the machine, so that a step finds again what
// it has found valid.
func (a *Agreement) change(alter func(*rosters)) {
	a.turn.Lock()
	defer a.turn.Unlock()
	if a.undecided.Err() == nil {
		a.rosters.mu.Lock()
		defer a.rosters.mu.Unlock()
		alter(a.rosters)
	}
}

func (r *rosters) forget() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.inventories, r.own, r.valid = nil, nil, nil
	clear(r.proposed[:])
	clear(r.vouched[:])
}
