package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"

	"go.etcd.io/bbolt"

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
	return s.db.Update(func(tx *bbolt.Tx) (err error) {
		put := func(bucket, value []byte) {
			if value != nil && err == nil {
				err = tx.Bucket(bucket).Put(key, value)
			}
		}
		put(listingsBucket, c.Listing)
		put(outcomesBucket, c.Outcome)
		if c.Auction != nil {
			put(auctionsBucket, protocol.Encode(c.Auction))
		}
		switch all := tx.Bucket(envelopesBucket); {
		case err != nil:
			return err
		case c.Auction != nil && c.Auction.State.Final() && all.Bucket(key) != nil:
			return all.DeleteBucket(key)
		case len(c.Envelopes) > 0:
			return putEnvelopes(all, key, c.Envelopes)
		}
		return nil
	})
}

func putEnvelopes(all *bbolt.Bucket, auction []byte, envelopes map[uint32]*Held) error {
	b, err := all.CreateBucketIfNotExists(auction)
	if err != nil {
		return err
	}
	for _, participant := range slices.Sorted(maps.Keys(envelopes)) {
		key := binary.BigEndian.AppendUint32(nil, participant)
		if held := envelopes[participant]; held != nil {
			err = b.Put(key, protocol.Encode(held))
		} else {
			err = b.Delete(key)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Auctions returns every auction, in id order.
func (s *Store) Auctions() (auctions []Auction, err error) {
	err = s.db.View(func(tx *bbolt.Tx) error {
		return tx.Bucket(auctionsBucket).ForEach(func(id, value []byte) error {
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
	return s.db.View(func(tx *bbolt.Tx) error {
		b := tx.Bucket(envelopesBucket).Bucket([]byte(id))
		if b == nil {
			return nil
		}
		return b.ForEach(func(key, value []byte) error {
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

func (s *Store) read(bucket []byte, id string, offset, limit int) (part []byte, size int, err error) {
	err = s.db.View(func(tx *bbolt.Tx) error {
		value := tx.Bucket(bucket).Get([]byte(id))
		if size = len(value); offset < 0 || offset > size {
			return fmt.Errorf("offset %d is outside a document of %d bytes", offset, size)
		}
		part = slices.Clone(value[offset:][:min(limit, size-offset)])
		return nil
	})
	return part, size, err
}
