package bidtable

import (
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
)

// Find returns a key's slot.
func (t *Table) Find(key market.Key) (participant uint32, listed bool) {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return t.find(key)
}

func (t *Table) find(key market.Key) (participant uint32, listed bool) {
	owned, offered := t.owned[key], t.offered[key]
	switch {
	case len(owned) > 0:
		return owned[0], true
	case len(offered) > 0:
		return uint32(len(t.Listing.Participants) + offered[0].Number - 1), true
	}
	return 0, false
}

// FirstEntry names the key of a slot to people.
func (t *Table) FirstEntry(participant uint32) market.Participant {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return t.firstEntry(participant)
}

func (t *Table) firstEntry(participant uint32) market.Participant {
	added := int(participant) - len(t.Listing.Participants)
	switch {
	case added < 0:
		return t.Listing.Participants[participant]
	case added < len(t.log):
		return t.log[added].Rows[0]
	}
	return market.Participant{}
}

// Keys counts the keys that are listed or admitted.
func (t *Table) Keys() int {
	t.mu.RLock()
	defer t.mu.RUnlock()
	keys := len(t.owned)
	for key := range t.offered {
		if len(t.owned[key]) == 0 {
			keys++
		}
	}
	return keys
}

// Entries returns up to limit of a key's entries in the list, after the first skip.
func (t *Table) Entries(key market.Key, skip, limit int) (entries []market.Participant) {
	owned := t.owned[key]
	for _, i := range owned[min(skip, len(owned)):min(skip+limit, len(owned))] {
		entries = append(entries, t.Listing.Participants[i])
	}
	return entries
}

// Verify checks an envelope against the announcement's shape and the rows that it names.
func (t *Table) Verify(shape protocol.Shape, e protocol.Envelope) error {
	rows := len(t.owned[e.Bidder])
	if e.Admission != (protocol.Digest{}) {
		a := t.named(e)
		if a == nil || a.Key() != e.Bidder {
			return protocol.ErrUnknownAdmission
		}
		rows = len(a.Rows)
	}
	if rows == 0 {
		return protocol.ErrUnlisted
	}
	return e.Verify(shape, rows)
}

// A Price is one entry's sealed price. The zero Price is that of an entry that takes no part.
type Price struct {
	Masked uint32

	envelope *Envelope
	index    int // among its envelope's prices
}

// Standing reports whether the entry takes part.
func (p Price) Standing() bool { return p.envelope != nil }

// Pad is the share of a standing price that keys[k] gives.
func (p Price) Pad(keys []ShareKey, k int) uint32 { return p.envelope.Pads(keys)[k][p.index] }

// Seed is the seed for private results that keys[k] gives, of a standing price's bidder.
func (p Price) Seed(keys []ShareKey, k int) private.Seed {
	p.envelope.Pads(keys)
	return p.envelope.seeds[k]
}

// Slot is that of a standing price's envelope.
func (p Price) Slot() uint32 { return p.envelope.Participant }

// Prices spreads a set's envelopes over the rows of the list, and then those of each admission.
func (t *Table) Prices(set Set) []Price {
	t.mu.RLock()
	defer t.mu.RUnlock()
	prices := make([]Price, t.rows)
	for _, e := range set {
		if !e.Standing() {
			continue
		}
		owned, named := t.owned[e.Bidder], t.byDigest[e.Admission]
		for i, p := range e.Sealed() {
			if named != nil {
				prices[named.firstRow+int(p.Entry)] = Price{p.Masked, e, i}
			} else {
				prices[owned[p.Entry]] = Price{p.Masked, e, i}
			}
		}
	}
	return prices
}
