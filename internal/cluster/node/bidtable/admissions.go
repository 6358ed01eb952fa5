package bidtable

import (
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// An admitted is an admission with its place in the table.
type admitted struct {
	protocol.Admission
	encoded  []byte
	firstRow int // among the rows of [market.Amended]
}

// Admit adds those of the auction's admissions that follow on from the ones held. They must be verified.
func (t *Table) Admit(admissions ...protocol.Admission) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, a := range admissions {
		if a.Number != len(t.log)+1 {
			continue
		}
		held := &admitted{Admission: a, encoded: protocol.Encode(a), firstRow: t.rows}
		t.rows += len(a.Rows)
		t.log = append(t.log, held)
		t.byDigest[a.Digest()] = held
		t.offered[a.Key()] = append(t.offered[a.Key()], held)
	}
}

// Admissions are all that are held.
func (t *Table) Admissions() (all protocol.Admissions) {
	t.mu.RLock()
	defer t.mu.RUnlock()
	for _, a := range t.log {
		all = append(all, a.Admission)
	}
	return all
}

// EncodedAdmission is the one of that number, or nil. It must not be changed.
func (t *Table) EncodedAdmission(number int) []byte {
	t.mu.RLock()
	defer t.mu.RUnlock()
	if number < 1 || number > len(t.log) {
		return nil
	}
	return t.log[number-1].encoded
}

// named is the admission that e names, if it is held.
func (t *Table) named(e protocol.Envelope) *admitted {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return t.byDigest[e.Admission]
}

// LacksAdmission reports whether any of the envelopes names one that is not held.
func (t *Table) LacksAdmission(envelopes []protocol.Envelope) bool {
	return t.Listing.Terms.Amendable && slices.ContainsFunc(envelopes, func(e protocol.Envelope) bool {
		return e.Admission != protocol.Digest{} && t.named(e) == nil
	})
}

// AdmissionIndex counts the admissions, and tells of one key's.
func (t *Table) AdmissionIndex(key market.Key) wire.AdmissionIndex {
	t.mu.RLock()
	defer t.mu.RUnlock()
	index, offered := wire.AdmissionIndex{Count: len(t.log)}, t.offered[key]
	if len(offered) == 0 {
		return index
	}
	index.First, index.Last = offered[0].Number, offered[len(offered)-1].Number
	slot, _ := t.find(key)
	e := t.slots[slot].Envelope
	if e != nil && t.byDigest[e.Admission] != nil {
		index.Named = t.byDigest[e.Admission].Number
	}
	return index
}

// MoreBuyers is what admissions add to the listed buyers, as [market.Present] has them. It may be negative.
func (t *Table) MoreBuyers() (more int) {
	t.mu.RLock()
	defer t.mu.RUnlock()
	for key, offered := range t.offered {
		slot, _ := t.find(key)
		rows := offered[len(offered)-1]
		e := t.slots[slot].Envelope
		if e.Standing() {
			rows = t.byDigest[e.Admission]
		}
		if rows != nil {
			more += len(rows.Rows) - len(t.owned[key])
		}
	}
	return more
}

// Counted is what a set of envelopes makes of the list.
type Counted struct {
	Listing    *market.Listing     // in which each key has the rows that its standing bid names
	Prices     []Price             // of its entries
	Admissions protocol.Admissions // that those bids name, unsigned
}

// Count depends on no admission but those that the set names. Nodes may hold one with different
// signatures, and must arrive at the same outcome.
func (t *Table) Count(set Set) (c Counted) {
	choice := market.RowChoice{}
	for _, e := range set {
		if e.Standing() && e.Admission != (protocol.Digest{}) {
			choice[e.Bidder] = t.named(e.Envelope).Number
		}
	}
	all := t.Admissions()
	for _, a := range all {
		if choice[a.Key()] == a.Number {
			c.Admissions = append(c.Admissions, a.Unsigned())
		}
	}
	listing, rows := all.Of(t.Listing).With(choice)
	prices := t.Prices(set)
	c.Listing, c.Prices = listing, make([]Price, len(rows))
	for entry, row := range rows {
		c.Prices[entry] = prices[row]
	}
	return c
}
