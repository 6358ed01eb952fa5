package bidtable

import (
	"crypto/ed25519"
	"errors"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/mpc/seal"
)

var (
	firm     = protocoltest.Key(protocoltest.FirstBidder) // owns entries 0, 2 and 3
	single   = protocoltest.Key(protocoltest.FirstBidder + 1)
	stranger = protocoltest.Key(protocoltest.FirstBidder + 2)
)

// A sale is a table, with all of its auction's share keys.
type sale struct {
	*Table
	t            *testing.T
	announcement protocol.Announcement
	keys         []ShareKey
}

func newSale(t *testing.T) *sale {
	var listing market.Listing
	for i, owner := range []ed25519.PrivateKey{firm, single, firm, firm} {
		listing.Participants = append(listing.Participants, market.Participant{ID: string(rune('a' + i)), Key: protocol.KeyOf(owner)})
	}
	s := &sale{Table: NewTable(&listing), t: t}
	for index := range maxKeys {
		s.keys = append(s.keys, ShareKey{Key: seal.NewKey(), Index: index})
		s.announcement.ShareKeys = append(s.announcement.ShareKeys, s.keys[index].Public())
	}
	return s
}

func (s *sale) seal(bidder ed25519.PrivateKey, sequence uint64, prices ...uint32) protocol.Envelope {
	e, err := s.announcement.Seal(bidder, sequence, prices...)
	require.NoError(s.t, err)
	return e
}

func (s *sale) put(e protocol.Envelope) {
	require.NoError(s.t, s.Verify(s.announcement.Shape(), e))
	participant, _ := s.Find(e.Bidder)
	s.Put(map[uint32]Slot{participant: {Envelope: New(participant, e)}})
}

// prices puts the shares together, as no node can.
func (s *sale) prices() (prices []uint32) {
	for _, p := range s.Prices(s.All()) {
		price := p.Masked
		for k := range s.keys {
			if p.Standing() {
				price ^= p.Pad(s.keys, k)
			}
		}
		prices = append(prices, price)
	}
	return prices
}

func TestEachPriceComesToItsOwnEntryThroughRevisions(t *testing.T) {
	s := newSale(t)
	for _, step := range []struct {
		envelope      protocol.Envelope
		prices        []uint32
		entries, keys int
	}{
		{s.seal(firm, 1, 10, 0, 30), []uint32{10, 0, 0, 30}, 2, 1},
		{s.seal(single, 1, 5), []uint32{10, 5, 0, 30}, 3, 2},
		{s.seal(firm, 2, 0, 21, 0), []uint32{0, 5, 21, 0}, 2, 2},
		{s.announcement.Withdraw(single, 2), []uint32{0, 0, 21, 0}, 1, 1},
	} {
		s.put(step.envelope)
		require.Equal(t, step.prices, s.prices())
		entries, keys := s.Bids()
		require.Equal(t, [2]int{step.entries, step.keys}, [2]int{entries, keys})
		standing := market.NewStanding(len(step.prices))
		for i, price := range step.prices {
			if price > 0 {
				standing.Set(i)
			}
		}
		require.Equal(t, standing, s.Standing())
	}
}

func TestAnEnvelopeMustFitItsKeysEntries(t *testing.T) {
	s := newSale(t)
	shape := s.announcement.Shape()
	require.ErrorIs(t, s.Verify(shape, s.seal(stranger, 1, 5)), protocol.ErrUnlisted)
	require.ErrorIs(t, s.Verify(shape, s.seal(firm, 1, 5)), protocol.ErrSeveralEntries)
	require.ErrorContains(t, s.Verify(shape, s.seal(firm, 1, 1, 2, 3, 4)), "3 entries")
	require.Equal(t, s.Listing.Participants[2:3], s.Entries(protocol.KeyOf(firm), 1, 1))
	require.Empty(t, s.Entries(protocol.KeyOf(firm), 5, 1))
}

func TestADigestTellsApartAnyTwoSets(t *testing.T) {
	s := newSale(t)
	bid, again := New(0, s.seal(single, 1, 5)), New(0, s.seal(single, 1, 5))
	withdrawal := New(0, s.announcement.Withdraw(single, 1))
	sets := []Set{{nil, nil}, {bid, nil}, {nil, bid}, {again, nil}, {withdrawal, nil}, {bid, bid}}
	digests := map[protocol.Digest]bool{}
	for _, set := range sets {
		digests[set.Digest()] = true
	}
	require.Len(t, digests, len(sets))

	resigned := bid.Envelope
	resigned.Signature = nil
	require.Equal(t, sets[1].Digest(), Set{New(0, resigned), nil}.Digest(), "the signature is no part of it")
}

func TestAPeerHearsOfEachNewEnvelopeAndOfNoReceipt(t *testing.T) {
	s := newSale(t)
	s.put(s.seal(single, 1, 5))
	_, seen := s.Since(0)
	held := s.Slot(1).Envelope
	s.Put(map[uint32]Slot{1: {Envelope: held, Receipted: held.Rank()}})
	news, _ := s.Since(seen)
	require.Empty(t, news)

	s.put(s.seal(firm, 1, 1, 2, 3))
	news, _ = s.Since(seen)
	require.Equal(t, []wire.Entry{{Participant: 0, Rank: s.Slot(0).Envelope.Rank()}}, news)
	all, _ := s.Since(0)
	require.Equal(t, s.All().Index(), all)
}

func TestAPageIsBounded(t *testing.T) {
	s := newSale(t)
	s.put(s.seal(single, 1, 5))
	page, err := s.All().Page([]uint32{0, 1})
	require.NoError(t, err)
	require.Equal(t, []protocol.Envelope{s.Slot(1).Envelope.Envelope}, page)
	_, err = s.All().Page([]uint32{s.Size()})
	require.ErrorIs(t, err, protocol.ErrUnlisted)
	_, err = s.All().Page(slices.Repeat([]uint32{1}, wire.PageEnvelopes+1))
	require.ErrorContains(t, err, "too many")

	large := Set{New(0, protocol.Envelope{Prices: make([]protocol.MaskedPrice, market.MaxEntriesPerKey)})}
	_, err = large.Page(make([]uint32, wire.PageEnvelopes))
	require.ErrorContains(t, err, "too many", "one slot, asked for again and again")
}

func TestInParallelCallsOnceForEachAndReturnsAnError(t *testing.T) {
	calls := make([]atomic.Int32, 101)
	require.NoError(t, InParallel(len(calls), func(i int) error {
		calls[i].Add(1)
		return nil
	}))
	for i := range calls {
		require.EqualValues(t, 1, calls[i].Load())
	}
	failure := errors.New("failed")
	require.Equal(t, failure, InParallel(len(calls), func(int) error { return failure }))
}
