// Package bidtable is the envelopes that a node holds in memory, with its shares of
// their prices. It does no I/O, and knows nothing of an auction's state.
package bidtable

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market/private"
	"auctioneer/mpc/seal"
)

// maxKeys is how many share keys a node holds at most.
const maxKeys = protocol.NodesWithSpare - 1

// A ShareKey is a private share key with its place in the announcement.
type ShareKey struct {
	*seal.Key
	Index int
	// OrganiserSeed is set under private terms, once the node has endorsed them.
	OrganiserSeed private.Seed
}

// An Envelope is a listed key's envelope. It never changes. Whoever makes one puts
// it to [Table.Verify] before it goes any further.
type Envelope struct {
	protocol.Envelope
	Participant uint32 // its key's slot

	rank protocol.Rank
	once sync.Once
	// These are never stored. There are seeds under private terms alone.
	pads  [maxKeys][]uint32
	seeds []private.Seed
}

// New ranks a participant's envelope.
func New(participant uint32, e protocol.Envelope) *Envelope {
	return &Envelope{Envelope: e, Participant: participant, rank: e.Rank()}
}

// Pads are this node's shares of the prices, by key and then as in
// [protocol.Envelope.Sealed]. The first call with any keys works them out.
func (e *Envelope) Pads(keys []ShareKey) (none [maxKeys][]uint32) {
	if len(keys) == 0 {
		return none
	}
	e.once.Do(func() {
		for i, key := range keys {
			var seed private.Seed
			e.pads[i], seed = e.Open(key.Key, key.Index)
			if len(e.Seeds) > 0 {
				e.seeds = append(e.seeds, seed)
			}
		}
	})
	return e.pads
}

// Rank is the rank of e, which is lowest for nil.
func (e *Envelope) Rank() protocol.Rank {
	if e == nil {
		return protocol.Rank{}
	}
	return e.rank
}

// Standing reports whether e is a bid, and neither nil nor a withdrawal.
func (e *Envelope) Standing() bool { return e != nil && !e.Withdrawal }

// A Set has each key's envelope in its slot,
// and nil elsewhere. It is what nodes bind themselves to. Withdrawals are part of
// it, since they too have receipts.
type Set []*Envelope

// Digest names the set.
func (s Set) Digest() protocol.Digest {
	h := sha256.New()
	var entry [4 + sha256.Size]byte
	for participant, e := range s {
		if e != nil {
			binary.BigEndian.PutUint32(entry[:], uint32(participant))
			copy(entry[4:], e.rank.Hash[:])
			h.Write(entry[:])
		}
	}
	return protocol.Sum("roster", h.Sum(nil))
}

// Index lists the envelopes for a peer.
func (s Set) Index() (entries []wire.Entry) {
	for participant, e := range s {
		if e != nil {
			entries = append(entries, wire.Entry{Participant: uint32(participant), Rank: e.rank})
		}
	}
	return entries
}

// Page returns the envelopes in those slots, if one answer to a peer can hold them.
func (s Set) Page(participants []uint32) (envelopes []protocol.Envelope, _ error) {
	prices := 0
	for _, participant := range participants {
		if int(participant) >= len(s) {
			return nil, protocol.ErrUnlisted
		}
		e := s[participant]
		if e != nil {
			envelopes, prices = append(envelopes, e.Envelope), prices+len(e.Prices)
		}
	}
	// Only a request that repeats a slot can come to more prices than a list has entries.
	if len(participants) > wire.PageEnvelopes || prices > ddsm.MaxEntries {
		return nil, errors.New("too many envelopes in one request")
	}
	return envelopes, nil
}

// WorkOutPads works out the pads that are still missing, as after a restart.
func (s Set) WorkOutPads(ctx context.Context, keys []ShareKey) error {
	if len(keys) == 0 {
		return nil
	}
	return InParallel(len(s), func(i int) error {
		if s[i] != nil {
			s[i].Pads(keys)
		}
		return ctx.Err()
	})
}

// InParallel calls f for 0 to n − 1 on all cores, and returns the first error.
func InParallel(n int, f func(i int) error) error {
	var group errgroup.Group
	workers := min(n, runtime.GOMAXPROCS(0))
	for w := range workers {
		group.Go(func() (err error) {
			for i := w; i < n && err == nil; i += workers {
				err = f(i)
			}
			return err
		})
	}
	return group.Wait()
}
