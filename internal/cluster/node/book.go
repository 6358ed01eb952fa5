package node

import (
	"crypto/sha256"
	"encoding/binary"
	"sync"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/mpc/seal"
)

// A bidder may send revisionBurst envelopes at once, and then one every
// revisionEvery. That keeps a flood from one key off the disk.
const (
	revisionBurst = 20
	revisionEvery = time.Second
)

// A sealed is an envelope whose signature has been checked. It never changes.
type sealed struct {
	protocol.Envelope
	rank protocol.Rank

	once sync.Once
	pads [2]uint32 // this node's shares of the price; never stored
}

// open works out the pads, the first time that it is called.
func (s *sealed) open(keys []shareKey) [2]uint32 {
	s.once.Do(func() {
		for i, key := range keys {
			if !s.Withdrawal {
				s.pads[i] = key.Pad(s.Capsules[key.index], s.Context())
			}
		}
	})
	return s.pads
}

// A shareKey is a private share key with its place in the announcement.
type shareKey struct {
	*seal.Key
	index int
}

// ranked is the rank of s, which is lowest for nil.
func (s *sealed) ranked() protocol.Rank {
	if s == nil {
		return protocol.Rank{}
	}
	return s.rank
}

func (s *sealed) standing() bool { return s != nil && !s.Withdrawal }

// A roster is one envelope, or nil, for each listed participant. Withdrawals
// are part of it, since they too have receipts.
type roster []*sealed

func (r roster) digest() protocol.Digest {
	h := sha256.New()
	var entry [4 + sha256.Size]byte
	for participant, s := range r {
		if s != nil {
			binary.BigEndian.PutUint32(entry[:], uint32(participant))
			copy(entry[4:], s.rank.Hash[:])
			h.Write(entry[:])
		}
	}
	return protocol.Sum("roster", h.Sum(nil))
}

// A slot is what the node holds for one participant.
type slot struct {
	held      *sealed
	receipted protocol.Rank // the highest that has this node's receipt
}

// A book is a live auction's envelopes, as they are on disk.
type book struct {
	listing *market.Listing
	index   map[market.Key]uint32

	mu       sync.RWMutex
	slots    []slot
	changed  []uint64 // by participant: the value of changes after its envelope last changed
	changes  uint64
	standing int
	paidUp   []int64 // by participant: the Unix nanosecond until which its revisions are spent
}

func newBook(listing *market.Listing) *book {
	n := len(listing.Participants)
	b := &book{listing: listing, index: make(map[market.Key]uint32, n), slots: make([]slot, n), changed: make([]uint64, n), paidUp: make([]int64, n)}
	for i, p := range listing.Participants {
		b.index[p.Key] = uint32(i)
	}
	return b
}

func (b *book) slot(participant uint32) slot {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return b.slots[participant]
}

func (b *book) set(slots map[uint32]slot) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for participant, s := range slots {
		old := b.slots[participant].held
		if s.held != old {
			b.changes++
			b.changed[participant] = b.changes
		}
		if old.standing() {
			b.standing--
		}
		if s.held.standing() {
			b.standing++
		}
		b.slots[participant] = s
	}
}

func (b *book) bids() int {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return b.standing
}

func (b *book) snapshot() roster {
	b.mu.RLock()
	defer b.mu.RUnlock()
	r := make(roster, len(b.slots))
	for i, s := range b.slots {
		r[i] = s.held
	}
	return r
}

// since lists the envelopes that came after the book had seen so many changes,
// and returns the number of changes by now.
func (b *book) since(changes uint64) (entries []wire.Entry, now uint64) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	if changes < b.changes {
		for i, s := range b.slots {
			if b.changed[i] > changes && s.held != nil {
				entries = append(entries, wire.Entry{Participant: uint32(i), Rank: s.held.rank})
			}
		}
	}
	return entries, b.changes
}

// dropped finds a participant to whom this node gave a receipt for an envelope
// later than the one on r.
func (b *book) dropped(r roster) (market.Participant, bool) {
	b.mu.RLock()
	defer b.mu.RUnlock()
	for i, s := range b.slots {
		if r[i].ranked().Compare(s.receipted) < 0 {
			return b.listing.Participants[i], true
		}
	}
	return market.Participant{}, false
}

// allow spends one of a participant's revisions, if any is left.
func (b *book) allow(participant uint32, now time.Time) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	const burst = revisionBurst * int64(revisionEvery)
	owed := max(0, b.paidUp[participant]-now.UnixNano())
	if owed > burst {
		owed = 0 // the clock has gone back
	}
	if owed += int64(revisionEvery); owed > burst {
		return false
	}
	b.paidUp[participant] = now.UnixNano() + owed
	return true
}
