package node_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

// dealOut gives the entries to so many firms in turn, so that each has entries of
// both roles, and far apart in the list.
func dealOut(entries []market.Participant, firms int) {
	for i := range entries {
		entries[i].Key = market.Key(protocol.Sum("firm", i%firms))
	}
}

// sealAll seals new prices for the owner of an entry, and makes them the ones that must count.
func (s *sale) sealAll(entry int, sequence uint64, prices ...uint32) protocol.Envelope {
	e, err := s.announcement.Seal(s.keys[entry], sequence, prices...)
	require.NoError(s.w.t, err)
	for i, key := range s.keys {
		if key.Equal(s.keys[entry]) {
			s.Prices[i], s.standing[i], prices = prices[0], prices[0] != 0, prices[1:]
		}
	}
	require.Empty(s.w.t, prices)
	return e
}

// firmsRevise has three firms of five entries and a key with one. Their revisions
// reach the nodes by every way there is: directly, by relay, and from the disk.
func firmsRevise(t *testing.T) (*world, *sale) {
	w, terms := running(t), market.PaperTerms("spring")
	terms.Epsilon *= 20 // so that the outcome shows the prices
	m, err := synthetic.Generate(terms, 12, 4, 3)
	require.NoError(t, err)
	dealOut(m.Participants[:15], 3)
	s := w.openMarket(m).bidAll()

	w.stop(carol)
	_, err = w.Client.Deliver(w.ctx, s.id, s.sealAll(0, 2, 0, 50, 3, 0, 2))
	require.NoError(t, err)
	w.stop(alice, bob)
	w.start(alice, bob, carol)
	require.NoError(t, s.hand(bob, s.sealAll(1, 2, 41, 0, 48, 1, 9)))
	for member := range w.Nodes {
		w.eventually(func() bool { return s.view(member).Bids == 13 }, "the relay")
		require.Equal(t, []int{4, 4}, []int{s.view(member).Keys, s.view(member).Bidders})
	}
	return w, s
}

func TestFirmsWithManyEntriesGetTheOutcomeOfTheMechanism(t *testing.T) {
	w, s := firmsRevise(t)

	// What a program does that knows of one entry a key.
	_, err := wire.Lookup.Do(w.ctx, w.caller, alice, wire.LookupRequest{Auction: s.id, Bidder: s.Participants[0].Key})
	require.ErrorIs(t, err, protocol.ErrSeveralEntries)
	require.ErrorIs(t, s.hand(alice, s.seal(0, 9, 7)), protocol.ErrSeveralEntries)

	// The firm's own later envelope is found out and outbid.
	require.NoError(t, s.hand(carol, s.sealAll(2, 1<<62, 1, 1, 1, 1, 1)))
	bidder, err := w.Client.Enter(w.ctx, s.id, s.keys[2])
	require.NoError(t, err)
	s.sealAll(2, 0, 30, 44, 0, 17, 5)
	delivery, err := bidder.Submit(w.ctx, 30, 44, 0, 17, 5)
	require.NoError(t, err)
	require.Greater(t, delivery.Sequence, uint64(1<<62))

	require.NotEmpty(t, s.close().cleared().Trades)
}

func TestFirmsWithManyEntriesGetThatOutcomeInARecovery(t *testing.T) {
	w, s := firmsRevise(t)
	crashed := w.crashAt(bob, node.StepBetweenOpenings)
	s.close()
	crashed()
	s.reach(protocol.Drawing, alice, carol)
	w.recover(s, bob)
	outcome := s.cleared()
	require.Equal(t, "bob", outcome.RecoveredWithout)
	require.NotEmpty(t, outcome.Trades)
}

// BenchmarkEntries measures 100,000 entries of 1,000 keys, until all three nodes
// have them on disk. Each key looks its entries up, seals their prices, and
// verifies the receipts.
func BenchmarkEntries(b *testing.B) {
	const keys, entries, atOnce = 1000, 100_000, 128
	c := benchCluster(b, 0)
	for round := range b.N {
		b.StopTimer()
		id := fmt.Sprint("entries-", round)
		m, err := synthetic.Generate(market.PaperTerms(id), entries*4/5, entries/5, 1)
		require.NoError(b, err)
		dealOut(m.Participants, keys)
		_, owners, err := c.Open(b.Context(), &m.Listing)
		require.NoError(b, err)
		firms := loopback.Bidders(owners, m.Prices)
		require.Len(b, firms, keys)

		b.StartTimer()
		var senders errgroup.Group
		senders.SetLimit(atOnce)
		for _, firm := range firms {
			senders.Go(func() error {
				bidder, err := c.Client.Enter(b.Context(), id, firm.Key)
				if err == nil {
					_, err = bidder.Submit(b.Context(), firm.Prices...)
				}
				return err
			})
		}
		require.NoError(b, senders.Wait())
		for _, n := range c.Nodes {
			require.Eventually(b, func() bool {
				view, err := n.Auction(id)
				return err == nil && view.Bids == entries
			}, time.Minute, time.Millisecond)
		}
		b.StopTimer()
	}
	b.ReportMetric(float64(b.N*entries)/b.Elapsed().Seconds(), "entries/s")
}
