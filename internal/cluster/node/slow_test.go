//go:build slow

package node_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

func TestEachNodeCrashesAtEveryStep(t *testing.T) {
	for victim := range 3 {
		t.Run(fmt.Sprint("victim=", victim), func(t *testing.T) { crashAtEveryStep(t, func(int) int { return victim }) })
	}
}

func TestRecoveryWithoutEachNode(t *testing.T) {
	for lost := range 3 {
		t.Run(fmt.Sprint("lost=", lost), func(t *testing.T) { recoverAfterThePricesAreOpen(t, lost) })
	}
}

func TestARecoveryClearsThePapersMarketUnderWelfare(t *testing.T) {
	w := running(t)
	w.ctx = t.Context() // it takes minutes on a busy machine
	terms := market.PaperTerms("welfare")
	terms.Utility = ddsm.Welfare
	m, err := synthetic.Generate(terms, 800, 200, 1)
	require.NoError(t, err)
	s := w.openMarket(m).bidAll()
	w.stop(carol)
	s.close().reach(protocol.Closed, alice, bob)
	w.recover(s, carol)
	outcome := s.cleared()
	require.Equal(t, "carol", outcome.RecoveredWithout)
	require.NotEmpty(t, outcome.Trades)
}

func TestLargerClustersClearOnLattice(t *testing.T) {
	for _, nodes := range []int{3, 4, 7} {
		t.Run(fmt.Sprint("nodes=", nodes), func(t *testing.T) { clearOnLattice(t, nodes) })
	}
}

func TestALongComputationTripsNoTimeout(t *testing.T) {
	const silence = 2 * time.Second
	w := newWorld(t, loopback.Options{})
	w.configure = func(_ int, config *node.Config) { config.Timing.Silence = silence }
	s := w.startAll().open(market.PaperTerms("spring")).bidAll()
	w.at(bob, node.StepMidCircuit, func() { time.Sleep(3 * silence) }) // stands for the computation
	s.close().cleared()
	require.Equal(t, int64(1), w.Nodes[alice].Counters().Attempts)
}

func TestTheLargestListOpensAndClears(t *testing.T) {
	w := running(t)
	m, err := synthetic.Generate(market.PaperTerms("largest"), ddsm.MaxParticipants*4/5, ddsm.MaxParticipants/5, 1)
	require.NoError(t, err)
	s := w.openMarket(m)
	w.stop(carol) // so that she has several pages of envelopes to catch up on
	for i := 0; i < len(s.keys); i += 80 {
		bidder, err := w.Client.Enter(w.ctx, s.id, s.keys[i])
		require.NoError(t, err)
		_, err = bidder.Submit(w.ctx, s.Prices[i])
		require.NoError(t, err)
		s.standing[i] = true
	}
	s.close()
	w.start(carol)
	s.cleared()
	listing, err := w.fetchListing(bob, s.announcement.Proposal)
	require.NoError(t, err)
	require.Len(t, listing.Participants, ddsm.MaxParticipants)
}

// BenchmarkClearLarge spends most of its time, untimed, on taking the bids.
func BenchmarkClearLarge(b *testing.B) { benchClear(b, 80_000, 20_000, 0) }

func TestAKeyBidsForAsManyLongEntriesAsItMayOwn(t *testing.T) {
	w := running(t)
	m, err := synthetic.Generate(market.PaperTerms("spring"), market.MaxEntriesPerKey-1, 1, 1)
	require.NoError(t, err)
	for i := range m.Participants {
		m.Participants[i].ID = fmt.Sprintf("%0*d", market.MaxIDBytes, i)
		m.Participants[i].Description = strings.Repeat("x", market.MaxEntryDescriptionBytes)
	}
	dealOut(m.Participants, 1)
	s := w.openMarket(m)
	w.stop(carol)
	bidder, err := w.Client.Enter(w.ctx, s.id, s.keys[0])
	require.NoError(t, err)
	require.Equal(t, m.Participants, bidder.Entries)
	_, err = bidder.Submit(w.ctx, m.Prices...)
	require.NoError(t, err)
	w.start(carol)
	w.eventually(func() bool { return s.view(carol).Bids == market.MaxEntriesPerKey }, "the relay")

	_, err = wire.Envelopes.Do(w.ctx, w.callerWith(w.Configs[bob].Key), alice, wire.EnvelopesRequest{Auction: s.id, Participants: slices.Repeat([]uint32{0}, wire.PageEnvelopes)})
	require.ErrorContains(t, err, "too many envelopes")
}
