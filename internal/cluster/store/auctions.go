package store

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"auctioneer/internal/cluster/protocol"
)

// An Auction is how far an auction has come at this node. It runs on one of two protocols,
// and the other's part stays zero. All fields are stored side by side, in one map.
type Auction struct {
	// Announcement has only its Proposal until the node endorses it, and no
	// signatures until the auction opens.
	Announcement protocol.Announcement
	State        protocol.State
	Order        *protocol.Order // the last one obeyed
	Roster       protocol.Digest // from Bound on
	Counted      int             // bids in the outcome, once Cleared

	Extensions    protocol.Extensions    `cbor:",omitempty"` // that the node has obeyed
	Computed      bool                   `cbor:",omitempty"` // an attempt has reached the circuit
	CancelAsked   bool                   `cbor:",omitempty"` // the operator votes to cancel
	Cancellations protocol.Cancellations `cbor:",omitempty"` // of the peers that this node followed

	// A final state drops the admissions and the pledge. The outcome has the admissions that counted.
	Admissions protocol.Admissions `cbor:",omitempty"` // all from number 1, each with enough endorsements
	Pledge     *protocol.Admission `cbor:",omitempty"` // read it with [Auction.Pledged]
	MoreBuyers int                 `cbor:",omitempty"` // what they had added to those listed, once the state is final

	AllNodes
	AnyThree
}

// Pledged is the admission that the node has endorsed to follow those that it holds, or nil.
func (a Auction) Pledged() *protocol.Admission {
	if a.Pledge == nil || a.Pledge.Number <= len(a.Admissions) {
		return nil
	}
	return a.Pledge
}

// Deadline is when this node closes the auction, and false if the organiser closes it.
func (a Auction) Deadline() (time.Time, bool) {
	return a.Extensions.Deadline(a.Announcement.Proposal.Terms)
}

// ID is the auction's id.
func (a Auction) ID() string { return a.Announcement.Proposal.Terms.ID }

// A Change is written to one auction all at once or not at all. Nil fields
// change nothing. A final state also deletes the auction's envelopes.
type Change struct {
	Auction   *Auction
	Listing   []byte           // encoded
	Outcome   []byte           // encoded
	Envelopes map[uint32]*Held // by participant; nil deletes
	Afresh    bool             // Envelopes replace all that are stored, damaged ones too
}

// Write applies a change.
func (s *Store) Write(id string, c Change) error {
	key := []byte(id)
	return s.update(func(r records) error {
		if err := r.putDocument(listingsBucket, key, c.Listing); err != nil {
			return err
		}
		if err := r.putDocument(outcomesBucket, key, c.Outcome); err != nil {
			return err
		}
		if c.Auction != nil {
			if err := r.putTwice(auctionsBucket, key, protocol.Encode(c.Auction)); err != nil {
				return err
			}
			if c.Auction.State.Final() {
				return r.dropEnvelopes(id)
			}
		}
		if c.Afresh {
			if err := r.dropEnvelopes(id); err != nil {
				return err
			}
		}
		return r.putEnvelopes(id, c.Envelopes)
	})
}

// Discard deletes an auction that never opened, and so has no envelopes.
func (s *Store) Discard(id string) error {
	key := []byte(id)
	return s.update(func(r records) error {
		return errors.Join(
			r.deleteTwice(auctionsBucket, key),
			r.tx.Delete(listingsBucket, key),
			r.tx.Delete(sumsOf(listingsBucket), key),
		)
	})
}

// IDs names every auction in order, even one whose record is lost. A key that
// only one bucket has, with no sound record, is a damaged form of another.
func (s *Store) IDs() ([]string, error) {
	traces := map[string]int{}
	err := s.view(func(r records) error {
		for _, b := range []Bucket{auctionsBucket, twin(auctionsBucket), listingsBucket, sumsOf(listingsBucket)} {
			err := r.tx.ForEach(b, func(key, value []byte) error {
				if traces[string(key)]++; r.bare || b != listingsBucket && r.unwrap(b, key, value) != nil {
					traces[string(key)]++
				}
				return nil
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
	maps.DeleteFunc(traces, func(_ string, n int) bool { return n < 2 })
	return slices.Sorted(maps.Keys(traces)), err
}

// Auction reads the record of one of the [Store.IDs], or gives [ErrDamaged].
func (s *Store) Auction(id string) (a Auction, err error) {
	err = s.view(func(r records) error {
		data, err := r.getTwice(auctionsBucket, []byte(id))
		if err == nil {
			a, err = protocol.Decode[Auction](data)
		}
		if err != nil || a.ID() != id || !slices.Contains(protocol.States(), a.State) {
			return fmt.Errorf("the record of auction %q is %w", id, ErrDamaged)
		}
		return nil
	})
	return a, err
}
