package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"

	"auctioneer/internal/cluster/protocol"
)

// An Auction is how far an auction has come at this node.
type Auction struct {
	// Announcement has only its Proposal until the node endorses it, and no
	// signatures until the auction opens.
	Announcement protocol.Announcement
	State        protocol.State
	Order        *protocol.Order // the last one obeyed
	Roster       protocol.Digest // from Bound on
	Counted      int             // bids in the outcome, once Cleared
	Halt         string          // the integrity failure that waits for the operator
	Without      string          // the node without which the operator has asked to recover

	// Each of the rest is left out while zero.
	FailedCheck  bool `cbor:",omitempty"` // in any attempt so far; nothing clears it
	TrustPartner bool `cbor:",omitempty"` // the request to recover stands whatever speaks against it
	Computed     bool `cbor:",omitempty"` // an attempt has reached the circuit, so there may have been a draw
	Broken       int  `cbor:",omitempty"` // such attempts of all the nodes, since the operator last allowed more
	Recoveries   int  `cbor:",omitempty"` // the same for attempts of two

	Cancellations protocol.Cancellations `cbor:",omitempty"` // of the peers that this node followed
}

// ID is the auction's id.
func (a Auction) ID() string { return a.Announcement.Proposal.Terms.ID }

// Held is what a node keeps of one participant.
type Held struct {
	_         struct{} `cbor:",toarray"`
	Envelope  protocol.Envelope
	Receipted protocol.Rank // the highest for which it gave a receipt, or zero
}

// A Change is written to one auction all at once or not at all. Nil fields
// change nothing. A final state also deletes the auction's envelopes.
type Change struct {
	Auction   *Auction
	Listing   []byte           // encoded
	Outcome   []byte           // encoded
	Envelopes map[uint32]*Held // by participant; nil deletes
}

// Write applies a change.
func (s *Store) Write(id string, c Change) error {
	key := []byte(id)
	return s.db.Update(func(tx Tx) (err error) {
		put := func(bucket Bucket, value []byte) {
			if value != nil && err == nil {
				err = tx.Put(bucket, key, value)
			}
		}
		put(listingsBucket, c.Listing)
		put(outcomesBucket, c.Outcome)
		if c.Auction != nil {
			put(auctionsBucket, protocol.Encode(c.Auction))
		}
		switch {
		case err != nil:
			return err
		case c.Auction != nil && c.Auction.State.Final():
			return tx.Drop(envelopesOf(id))
		}
		return putEnvelopes(tx, envelopesOf(id), c.Envelopes)
	})
}

func envelopesOf(id string) Bucket { return Bucket{envelopesBucket.Name, id} }

func putEnvelopes(tx Tx, b Bucket, envelopes map[uint32]*Held) (err error) {
	for _, participant := range slices.Sorted(maps.Keys(envelopes)) {
		key := binary.BigEndian.AppendUint32(nil, participant)
		if held := envelopes[participant]; held != nil {
			err = tx.Put(b, key, protocol.Encode(held))
		} else {
			err = tx.Delete(b, key)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Auctions returns every auction, in id order.
func (s *Store) Auctions() (auctions []Auction, err error) {
	err = s.db.View(func(tx Tx) error {
		return tx.ForEach(auctionsBucket, func(id, value []byte) error {
			a, err := protocol.Decode[Auction](value)
			if err != nil {
				return fmt.Errorf("auction %q: %w", id, err)
			}
			auctions = append(auctions, a)
			return nil
		})
	})
	return auctions, err
}

// Envelopes visits an auction's envelopes, in the order of the participants.
func (s *Store) Envelopes(id string, visit func(participant uint32, held Held) error) error {
	return s.db.View(func(tx Tx) error {
		return tx.ForEach(envelopesOf(id), func(key, value []byte) error {
			held, err := protocol.Decode[Held](value)
			if err != nil || len(key) != 4 {
				return errors.Join(errors.New("a stored envelope is damaged"), err)
			}
			return visit(binary.BigEndian.Uint32(key), held)
		})
	})
}

// Listing returns up to limit bytes of an encoded listing, and its whole size.
func (s *Store) Listing(id string, offset, limit int) ([]byte, int, error) {
	return s.read(listingsBucket, id, offset, limit)
}

// Outcome is [Store.Listing] for the outcome. The size is 0 if there is none.
func (s *Store) Outcome(id string, offset, limit int) ([]byte, int, error) {
	return s.read(outcomesBucket, id, offset, limit)
}

func (s *Store) read(bucket Bucket, id string, offset, limit int) (part []byte, size int, err error) {
	err = s.db.View(func(tx Tx) error {
		value := tx.Get(bucket, []byte(id))
		if size = len(value); offset < 0 || offset > size {
			return fmt.Errorf("offset %d is outside a document of %d bytes", offset, size)
		}
		part = slices.Clone(value[offset:][:min(limit, size-offset)])
		return nil
	})
	return part, size, err
}
