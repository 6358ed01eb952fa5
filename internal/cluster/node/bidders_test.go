package node_test

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/jonboulle/clockwork"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/mpc/seal"
)

func TestEachMistakeOfABidderHasItsOwnError(t *testing.T) {
	w, s := ready(t)
	_, err := w.Client.Enter(w.ctx, "autumn", s.keys[0])
	require.ErrorIs(t, err, protocol.ErrUnknownAuction)
	stranger := loopback.NewKey()
	_, err = w.Client.Enter(w.ctx, s.id, stranger)
	require.ErrorIs(t, err, protocol.ErrUnlisted)
	delivery, err := w.Client.Deliver(w.ctx, s.id, s.announcement.Withdraw(stranger, 1))
	require.ErrorIs(t, err, protocol.ErrUnlisted)
	require.Equal(t, remote.CannotCount, delivery.Fate)

	bidder, err := w.Client.Enter(w.ctx, s.id, s.keys[0])
	require.NoError(t, err)
	for _, price := range []uint32{0, s.Terms.MaxBid + 1} {
		delivery, err = bidder.Submit(w.ctx, price)
		require.ErrorIs(t, err, remote.ErrPrice)
		require.Equal(t, remote.CannotCount, delivery.Fate)
	}

	w.stop(alice, bob)
	_, err = w.Client.Enter(w.ctx, s.id, s.keys[0])
	require.ErrorIs(t, err, remote.ErrTooFewNodes)
	require.ErrorContains(t, err, "bob")
	s.Prices[0] = 2
	delivery, err = w.Client.Deliver(w.ctx, s.id, s.seal(0, 2, s.Prices[0]))
	require.ErrorIs(t, err, remote.ErrTooFewNodes)
	require.Equal(t, remote.MayCount, delivery.Fate)

	w.stop(carol)
	fresh, err := remote.New(w.Cluster.Cluster, remote.Options{})
	require.NoError(t, err)
	delivery, err = fresh.Deliver(w.ctx, s.id, s.seal(1, 2, 1))
	require.ErrorIs(t, err, remote.ErrTooFewNodes)
	require.Equal(t, remote.CannotCount, delivery.Fate)
	require.NoError(t, fresh.Close())

	w.start(alice, bob, carol)
	s.close().cleared() // with the bid that might count, and without the one that could not
	_, err = w.Client.Enter(w.ctx, s.id, s.keys[0])
	require.ErrorIs(t, err, remote.ErrLate)
}

func TestDifferentEnvelopesToDifferentNodesGainNothing(t *testing.T) {
	w, s := ready(t)
	// One node runs at a time, so that none hears of another's envelope.
	w.stop(alice, bob, carol)
	var tied protocol.Rank
	for member := range w.Members {
		w.start(member)
		price := uint32(10 * (member + 1))
		require.NoError(t, s.hand(member, s.seal(0, uint64(9-member), price)))
		e := s.seal(1, 7, price)
		require.NoError(t, s.hand(member, e))
		if e.Rank().Compare(tied) > 0 {
			tied, s.Prices[1] = e.Rank(), price
		}
		require.NoError(t, s.tell(member, protocol.Close))
		w.stop(member)
	}
	s.Prices[0] = 10
	w.start(alice, bob, carol)
	s.cleared()
}

func TestReplayedAndGarbledEnvelopesStopNothing(t *testing.T) {
	w, s := ready(t)
	other := *s.Market
	other.Terms.ID = "autumn"
	elsewhere, err := w.Client.OpenAuction(w.ctx, w.OrganiserKey, &other.Listing)
	require.NoError(t, err)
	foreign, err := elsewhere.Seal(s.keys[0], 5, 1)
	require.NoError(t, err)
	require.ErrorContains(t, s.hand(bob, foreign), "made for another auction")
	foreign.Announcement = s.announcement.Digest()
	require.ErrorIs(t, s.hand(bob, foreign), protocol.ErrSignature)

	// Someone who saw a bid cannot bring it back, renumber it or pass it off.
	old := s.seal(0, 2, 1)
	for _, e := range []protocol.Envelope{old, old, s.seal(0, 3, s.Prices[0])} {
		_, err = w.Client.Deliver(w.ctx, s.id, e)
		require.NoError(t, err)
	}
	_, err = w.Client.Deliver(w.ctx, s.id, old)
	require.ErrorIs(t, err, protocol.ErrSuperseded)
	renumbered, stolen, short := old, old, old
	renumbered.Sequence, stolen.Bidder, short.Capsules = 4, s.Participants[1].Key, old.Capsules[:2]
	require.ErrorIs(t, s.hand(bob, renumbered), protocol.ErrSignature)
	require.ErrorIs(t, s.hand(bob, stolen), protocol.ErrSignature)
	require.ErrorContains(t, s.hand(bob, short.Signed(s.keys[0])), "sealed to 2 keys")

	// Whatever a bidder does sign stands for some price in range.
	ones := seal.Capsule{0: 0xff, 31: 0xff}
	for bidder, capsules := range map[int][]seal.Capsule{1: old.Capsules, 2: make([]seal.Capsule, 3), 3: {ones, {1}, ones}, 15: {{}, ones, {}}} {
		e := protocol.Envelope{Announcement: old.Announcement, Bidder: s.Participants[bidder].Key, Sequence: math.MaxUint64, Masked: old.Masked, Capsules: capsules}
		_, err = w.Client.Deliver(w.ctx, s.id, e.Signed(s.keys[bidder]))
		require.NoError(t, err)
		price := e.Masked
		for i, key := range s.shareKeys {
			price ^= key.Pad(capsules[i], e.Context())
		}
		require.NotEqual(t, uint32(1), price, "the copy says nothing of the original")
		top := s.Terms.MaxPrice(s.Participants[bidder].Role)
		s.Prices[bidder] = max(1, min(top, price%(1<<bits.Len32(top))))
	}
	s.close().cleared()
}

func TestARevisionWinsAlthoughTheBiddersClockWentBack(t *testing.T) {
	w, s := ready(t)
	tomorrow := uint64(time.Now().Add(24 * time.Hour).UnixMicro())
	require.NoError(t, s.hand(carol, s.announcement.Withdraw(s.keys[0], tomorrow)))
	s.w.eventually(func() bool { return s.view(alice).Bids < len(s.keys) }, "the relay")
	bidder, err := w.Client.Enter(w.ctx, s.id, s.keys[0])
	require.NoError(t, err)
	delivery, err := bidder.Submit(w.ctx, s.Prices[0])
	require.NoError(t, err)
	require.Greater(t, delivery.Sequence, tomorrow)
	s.close().cleared()
}

func TestAFloodOfRevisionsIsCutOffAndStopsNothing(t *testing.T) {
	w := newWorld(t, loopback.Options{})
	clock := clockwork.NewFakeClock()
	w.configure = func(_ int, config *node.Config) { config.Clock = clock }
	s := w.startAll().open(market.PaperTerms("spring")).bidAll()
	revise := func(sequence uint64) error { return s.hand(int(sequence%3), s.seal(0, sequence, s.Prices[0])) }
	sequence, err := uint64(1), error(nil)
	for err == nil && sequence < 100 {
		sequence++
		err = revise(sequence)
	}
	require.ErrorIs(t, err, protocol.ErrTooFast)
	_, err = w.Client.Deliver(w.ctx, s.id, s.seal(1, 2, s.Prices[1]))
	require.NoError(t, err, "another bidder")

	// The flood goes on, unrationed, right through the close and the binding.
	flooding, stop := context.WithCancel(w.ctx)
	var flooder sync.WaitGroup
	defer flooder.Wait()
	defer stop()
	flooder.Go(func() {
		for ; flooding.Err() == nil; sequence++ {
			clock.Advance(time.Second)
			_ = revise(sequence)
		}
	})
	s.close().cleared()
}

func TestEveryReceiptGivenDuringTheCloseCounts(t *testing.T) {
	w := running(t)
	m, err := synthetic.Generate(market.PaperTerms("rush"), 80, 20, 2)
	require.NoError(t, err)
	s := w.openMarket(m)
	deliveries := make([]remote.Delivery, len(s.keys))
	envelopes := make([]protocol.Envelope, len(s.keys))
	for i := range envelopes {
		envelopes[i] = s.seal(i, 1, s.Prices[i])
	}
	reached, release := w.holdAt(bob, node.StepReceipt)
	var bidders sync.WaitGroup
	for i, e := range envelopes {
		bidders.Go(func() { deliveries[i], _ = w.Client.Deliver(w.ctx, s.id, e) })
	}
	receive(w, reached)
	release()
	s.close()
	bidders.Wait()

	outcome, err := w.Client.Await(w.ctx, s.id, nil)
	require.NoError(t, err)
	for i, delivery := range deliveries {
		s.standing[i] = slices.Contains(outcome.Roster, s.Participants[i])
		require.True(t, s.standing[i] || len(delivery.Receipts) == 0, "bidder %d has a receipt and was dropped", i)
	}
	s.cleared()
}
