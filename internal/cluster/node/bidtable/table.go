package bidtable

import (
	"sync"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// A bidder may send revisionBurst envelopes at once, and then one every
// revisionEvery. That keeps a flood from one key off the disk.
const (
	revisionBurst = 20
	revisionEvery = time.Second
)

// A Slot is what the node holds for one key. [protocol.Slots] says where it stands.
type Slot struct {
	Envelope  *Envelope
	Receipted protocol.Rank // the highest that has this node's receipt
}

// A Table is a live auction's slots, as they are on disk. It is safe for
// concurrent use.
type Table struct {
	Listing  *market.Listing
	owned    map[market.Key][]uint32 // positions in the list
	standing keptStanding

	mu      sync.RWMutex
	slots   []Slot
	changed []uint64 // by participant: the value of changes after its envelope last changed
	changes uint64
	bids    int     // entries with a standing price
	bidders int     // their keys
	paidUp  []int64 // by participant: the Unix nanosecond until which its revisions are spent

	log      []*admitted // by number
	byDigest map[protocol.Digest]*admitted
	offered  map[market.Key][]*admitted
	rows     int // of the list and the admissions
}

// NewTable returns a table of empty slots.
func NewTable(listing *market.Listing) *Table {
	n := protocol.Slots(listing.Terms, len(listing.Participants))
	t := &Table{
		Listing: listing, owned: map[market.Key][]uint32{},
		slots: make([]Slot, n), changed: make([]uint64, n), paidUp: make([]int64, n),
		byDigest: map[protocol.Digest]*admitted{}, offered: map[market.Key][]*admitted{},
		rows: len(listing.Participants),
	}
	for i, p := range listing.Participants {
		t.owned[p.Key] = append(t.owned[p.Key], uint32(i))
	}
	return t
}

// Size is the number of slots.
func (t *Table) Size() uint32 { return uint32(len(t.slots)) }

// Outranked reports whether the rank is above that of the participant's envelope.
func (t *Table) Outranked(participant uint32, by protocol.Rank) bool {
	return by.Compare(t.Slot(participant).Envelope.Rank()) > 0
}

// Slot is what is held for a participant.
func (t *Table) Slot(participant uint32) Slot {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return t.slots[participant]
}

// Put replaces slots, by participant. They must be on disk already.
func (t *Table) Put(slots map[uint32]Slot) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for participant, s := range slots {
		old := t.slots[participant].Envelope
		if s.Envelope != old {
			t.changes++
			t.changed[participant] = t.changes
		}
		if old.Standing() {
			t.bids, t.bidders = t.bids-len(old.Sealed()), t.bidders-1
		}
		if s.Envelope.Standing() {
			t.bids, t.bidders = t.bids+len(s.Envelope.Sealed()), t.bidders+1
		}
		t.slots[participant] = s
	}
}

// Bids counts the entries with a standing price, and the keys that own them.
func (t *Table) Bids() (entries, keys int) {
	t.mu.RLock()
	defer t.mu.RUnlock()
	return t.bids, t.bidders
}

// All is the envelopes that are held now.
func (t *Table) All() Set {
	t.mu.RLock()
	defer t.mu.RUnlock()
	set := make(Set, len(t.slots))
	for i, s := range t.slots {
		set[i] = s.Envelope
	}
	return set
}

// Since lists the envelopes that came after the table had seen so many changes,
// and returns the number of changes by now.
func (t *Table) Since(changes uint64) (entries []wire.Entry, now uint64) {
	t.mu.RLock()
	defer t.mu.RUnlock()
	if changes < t.changes {
		for i, s := range t.slots {
			if t.changed[i] > changes && s.Envelope != nil {
				entries = append(entries, wire.Entry{Participant: uint32(i), Rank: s.Envelope.rank})
			}
		}
	}
	return entries, t.changes
}

// Dropped finds a participant to whom this node gave a receipt for an envelope
// later than the one on set.
func (t *Table) Dropped(set Set) (market.Participant, bool) {
	t.mu.RLock()
	defer t.mu.RUnlock()
	for i, s := range t.slots {
		if set[i].Rank().Compare(s.Receipted) < 0 {
			return t.firstEntry(uint32(i)), true
		}
	}
	return market.Participant{}, false
}

// Allow spends one of a participant's revisions, if any is left.
func (t *Table) Allow(participant uint32, now time.Time) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	const burst = revisionBurst * int64(revisionEvery)
	owed := max(0, t.paidUp[participant]-now.UnixNano())
	if owed > burst {
		owed = 0 // the clock has gone back
	}
	owed += int64(revisionEvery)
	if owed > burst {
		return false
	}
	t.paidUp[participant] = now.UnixNano() + owed
	return true
}
