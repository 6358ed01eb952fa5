package simulation

import (
	"math"
	"slices"

	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/cluster/wire"
)

// An inventory is a signed one, with its envelopes.
type inventory struct {
	protocol.Inventory
	set bidtable.Set
}

// forgedInventory is the liar's for one peer. It drops every honest bid, and may have a late one
// of the liar's ally, which differs for each peer.
func (t *tap) forgedInventory() inventory {
	w, a := t.w, t.w.announced()
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.lies.inventories[t.peer].set == nil {
		d, set := newRNG(w.seed, uint64(300+t.peer)), make(bidtable.Set, w.slots())
		if b := w.bidders[slices.IndexFunc(w.bidders, func(b bidder) bool { return b.hostile })]; d.percent(70) {
			e := b.forge(d, a, math.MaxUint64, w.prices(d, b.rows))
			set[b.slot], w.sent[e.Rank()] = bidtable.New(uint32(b.slot), e), e
		}
		signed := protocol.Inventory{Member: t.member, Envelopes: set.Digest()}.Signed(nodeKeys[t.member], a.Digest())
		w.lies.inventories[t.peer], w.lies.sets = inventory{signed, set}, append(w.lies.sets, set)
	}
	return w.lies.inventories[t.peer]
}

var forgeInventory = inAnswer("signs another inventory for each peer", agreeCall, func(t *tap, _ rng, gossip *wire.Gossip) {
	gossip.Inventory = new(t.forgedInventory().Inventory)
})

// forgeRoster rests a roster on the liar's forged inventory. The other two are honest nodes', which
// makes it valid, or else the liar's again, under its own name or theirs.
func (t *tap) forgeRoster(d rng) (_ tendermint.Value, basis []protocol.Inventory) {
	own, w := t.forgedInventory(), t.w
	roster, valid := slices.Clone(own.set), newRNG(w.seed, 400).percent(60)
	w.mu.Lock()
	defer w.mu.Unlock()
	basis = append(basis, own.Inventory)
	for member, theirs := range w.inventories {
		switch {
		case len(basis) == tendermint.Quorum || theirs.set == nil:
		case valid:
			basis = append(basis, theirs.Inventory)
			for slot, e := range theirs.set {
				if e.Rank().Compare(roster[slot].Rank()) > 0 {
					roster[slot] = e
				}
			}
		default:
			own.Member = pick(d, t.member, member)
			basis = append(basis, own.Inventory)
		}
	}
	w.lies.sets = append(w.lies.sets, roster)
	return tendermint.Value(roster.Digest()), basis
}

// forgedSet is a set that the liar has made up, or an honest node's inventory.
func (w *world) forgedSet(digest *protocol.Digest) bidtable.Set {
	w.mu.Lock()
	defer w.mu.Unlock()
	sets := slices.Clone(w.lies.sets)
	for _, theirs := range w.inventories {
		sets = append(sets, theirs.set)
	}
	for _, set := range sets {
		if set != nil && digest != nil && set.Digest() == *digest {
			return set
		}
	}
	return nil
}

var serveForgedSets = callLie{"serves its forged sets", func(t *tap, _ rng, payload []byte) []byte {
	switch {
	case t.dialled:
	case t.call == indexCall:
		request, _ := protocol.Decode[wire.IndexRequest](t.body) // an honest node sent it
		if set := t.w.forgedSet(&request.Set); set != nil {
			return protocol.Encode(reply[[]wire.Entry]{Answer: set.Index()})
		}
	case t.call == envelopesCall:
		request, _ := protocol.Decode[wire.EnvelopesRequest](t.body)
		if set := t.w.forgedSet(request.Set); set != nil {
			envelopes, _ := set.Page(request.Participants)
			return protocol.Encode(reply[[]protocol.Envelope]{Answer: envelopes})
		}
	}
	return payload
}}

var withholdEnvelopes = callLie{"withholds the envelopes that it names", func(t *tap, d rng, payload []byte) []byte {
	if t.dialled || t.call != envelopesCall {
		return payload
	}
	return pick(d, nil, protocol.Encode(reply[[]protocol.Envelope]{}))
}}
