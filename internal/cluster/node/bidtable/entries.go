package bidtable

import (
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
)

// Find returns the position of a key's first entry, which is that of its slot.
func (t *Table) Find(key market.Key) (participant uint32, listed bool) {
	if owned := t.owned[key]; len(owned) > 0 {
		return owned[0], true
	}
	return 0, false
}

// Keys counts the listed keys.
func (t *Table) Keys() int { return len(t.owned) }

// Entries returns up to limit of a key's entries, after the first skip.
func (t *Table) Entries(key market.Key, skip, limit int) (entries []market.Participant) {
	owned := t.owned[key]
	for _, i := range owned[min(skip, len(owned)):min(skip+limit, len(owned))] {
		entries = append(entries, t.Listing.Participants[i])
	}
	return entries
}

// Verify checks an envelope against the announcement's shape and the list.
func (t *Table) Verify(shape protocol.Shape, e protocol.Envelope) error {
	owned := t.owned[e.Bidder]
	if len(owned) == 0 {
		return protocol.ErrUnlisted
	}
	return e.Verify(shape, len(owned))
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

// Prices spreads a set's envelopes over the entries, in the order of the list.
func (t *Table) Prices(set Set) []Price {
	prices := make([]Price, len(set))
	for _, e := range set {
		if e.Standing() {
			owned := t.owned[e.Bidder]
			for i, p := range e.Sealed() {
				prices[owned[p.Entry]] = Price{p.Masked, e, i}
			}
		}
	}
	return prices
}
