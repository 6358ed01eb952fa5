package store

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"maps"
	"slices"

	"auctioneer/internal/cluster/protocol"
)

// Held is what a node keeps of one participant.
type Held struct {
	_         struct{} `cbor:",toarray"`
	Envelope  protocol.Envelope
	Receipted protocol.Rank // the highest for which it gave a receipt, or zero
}

// A mark is a participant, a receipted rank, and the start of their hash.
type mark [4 + 8 + sha256.Size + 8]byte

func markOf(participant uint32, rank protocol.Rank) mark {
	m := binary.BigEndian.AppendUint32(nil, participant)
	m = binary.BigEndian.AppendUint64(m, rank.Sequence)
	m = append(m, rank.Hash[:]...)
	hash := sha256.Sum256(m)
	return mark(append(m, hash[:]...))
}

// A tally sums up an auction's receipts apart from their records. It shows that
// a record has gone and, if it is the only one, which receipt it held.
type tally struct {
	_        struct{} `cbor:",toarray"`
	Receipts int
	Marks    mark // the XOR of all
}

// count adds a receipt to the tally, or with a sign of −1 takes it out.
func (t *tally) count(sign int, participant uint32, rank protocol.Rank) {
	if rank != (protocol.Rank{}) {
		m := markOf(participant, rank)
		t.Receipts += sign
		subtle.XORBytes(t.Marks[:], t.Marks[:], m[:])
	}
}

// unknownTally stands for a lost one. No set of receipts adds up to it.
var unknownTally = tally{Marks: mark{0: 1}}

func (r records) tally(id string) tally {
	data, err := r.getTwice(talliesBucket, []byte(id))
	if data == nil && err == nil {
		return tally{}
	}
	t, err := protocol.Decode[tally](data)
	if err != nil {
		return unknownTally
	}
	return t
}

func envelopesOf(id string) Bucket { return Bucket{envelopesBucket.Name, id} }

func (r records) held(b Bucket, key, value []byte) (_ Held, sound bool) {
	data := r.unwrap(b, key, value)
	if data == nil || len(key) != 4 {
		return Held{}, false
	}
	h, err := protocol.Decode[Held](data)
	return h, err == nil
}

func (r records) dropEnvelopes(id string) error {
	if err := r.tx.Drop(envelopesOf(id)); err != nil {
		return err
	}
	return r.deleteTwice(talliesBucket, []byte(id))
}

func (r records) putEnvelopes(id string, envelopes map[uint32]*Held) (err error) {
	if len(envelopes) == 0 {
		return nil
	}
	b, t := envelopesOf(id), r.tally(id)
	for _, participant := range slices.Sorted(maps.Keys(envelopes)) {
		key := binary.BigEndian.AppendUint32(nil, participant)
		// The receipt in a damaged record stays in the tally, for the next start to find.
		old, sound := r.held(b, key, r.tx.Get(b, key))
		if sound {
			t.count(-1, participant, old.Receipted)
		}
		h := envelopes[participant]
		if h != nil {
			t.count(+1, participant, h.Receipted)
			err = r.put(b, key, protocol.Encode(h))
		} else {
			err = r.tx.Delete(b, key)
		}
		if err != nil {
			return err
		}
	}
	return r.putTwice(talliesBucket, []byte(id), protocol.Encode(t))
}

// A Loss is what is wrong with an auction's stored envelopes.
type Loss struct {
	Damaged int // records that cannot be read
	// Receipts were given, and are in no sound record.
	Receipts map[uint32]protocol.Rank
	// Untold says that receipts are lost, and nothing tells which. They were given
	// to at least Bidders participants who have no sound record with a receipt.
	Untold  bool
	Bidders int
}

// Envelopes visits an auction's sound envelopes, in the order of the participants,
// and says what has become of the rest.
func (s *Store) Envelopes(id string, visit func(participant uint32, h Held)) (loss Loss, err error) {
	err = s.view(func(r records) error {
		b, left := envelopesOf(id), r.tally(id)
		err := r.tx.ForEach(b, func(key, value []byte) error {
			h, sound := r.held(b, key, value)
			if sound {
				left.count(-1, binary.BigEndian.Uint32(key), h.Receipted)
				visit(binary.BigEndian.Uint32(key), h)
			} else {
				loss.Damaged++
			}
			return nil
		})
		participant := binary.BigEndian.Uint32(left.Marks[:])
		rank := protocol.Rank{Sequence: binary.BigEndian.Uint64(left.Marks[4:]), Hash: protocol.Digest(left.Marks[12:])}
		switch {
		case r.bare:
			loss.Untold = loss.Damaged > 0
		case left.Marks == markOf(participant, rank):
			loss.Receipts = map[uint32]protocol.Rank{participant: rank}
		case left != tally{}:
			loss.Untold, loss.Bidders = true, max(0, left.Receipts)
		}
		return err
	})
	return loss, err
}
