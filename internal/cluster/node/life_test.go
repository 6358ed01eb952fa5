package node_test

import (
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/jonboulle/clockwork"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

func TestAnAuctionFromOpenToVerifiedOutcome(t *testing.T) {
	w := running(t)
	for _, status := range w.Client.Status(w.ctx) {
		require.True(t, status.Up && status.HasKey, status.Problem)
	}
	terms := market.PaperTerms("spring")
	terms.Epsilon = ddsm.MaxEpsilon // the coins are the nodes' own, and the prices must allow trades
	s := w.open(terms)
	const silent, withdrawn, returned = 0, 1, 3 // and 2 only revises
	for i, key := range s.keys[silent+1:] {
		i++
		bidder, err := w.Client.Enter(w.ctx, s.id, key)
		require.NoError(t, err)
		require.Equal(t, s.Participants[i:i+1], bidder.Entries)
		if i <= returned {
			_, err = bidder.Submit(w.ctx, 1)
			require.NoError(t, err)
		}
		if i == withdrawn || i == returned {
			_, err = bidder.Withdraw(w.ctx)
			require.NoError(t, err)
		}
		if s.standing[i] = i != withdrawn; s.standing[i] {
			delivery, err := bidder.Submit(w.ctx, s.Prices[i])
			require.NoError(t, err)
			require.Equal(t, remote.Counts, delivery.Fate)
			require.NoError(t, delivery.Receipts[0].Verify(w.Cluster.Cluster))
		}
	}
	_, err := w.Client.Result(w.ctx, s.id)
	require.ErrorIs(t, err, remote.ErrPending)
	require.NoError(t, filepath.WalkDir(w.Configs[alice].Dir, func(path string, entry fs.DirEntry, _ error) error {
		info, err := entry.Info()
		require.True(t, runtime.GOOS == "windows" || info.Mode().Perm()&0o077 == 0, "others may read %s", path)
		return err
	}))

	outcome := s.close().cleared()
	require.NotEmpty(t, outcome.Trades)
	text, err := json.Marshal(outcome)
	require.NoError(t, err)
	parsed, err := protocol.ParseOutcome(text)
	require.NoError(t, err)
	require.NoError(t, parsed.Verify(w.Cluster.Cluster))
	require.NoError(t, w.Client.CloseAuction(w.ctx, w.OrganiserKey, s.id), "closing twice does no harm")

	w.stop(alice, bob, carol)
	w.start(bob)
	again, err := w.Client.Result(w.ctx, s.id)
	require.NoError(t, err, "one node is enough, after a restart too")
	require.Equal(t, outcome, again)
	listing, err := w.fetchListing(bob, s.announcement.Proposal)
	require.NoError(t, err)
	require.Equal(t, s.Participants, listing.Participants)
	require.Equal(t, len(s.keys)-2, s.view(bob).Bids)
}

func TestSeveralAuctionsAtOnce(t *testing.T) {
	w := running(t)
	variants := map[string]func(*market.Terms){
		"basic":  func(terms *market.Terms) { terms.Mechanism = ddsm.Basic },
		"random": func(terms *market.Terms) { terms.Grouping = market.Random },
		"table":  func(terms *market.Terms) { terms.Selector, terms.MaxBid, terms.MaxQuote = ddsm.Table, 10, 10 },
		"all-at-once": func(terms *market.Terms) {
			terms.Mechanism, terms.Grouping, terms.Selector = ddsm.Basic, market.Random, ddsm.Table
			terms.Split, terms.Calibration, terms.MaxBid, terms.MaxQuote = ddsm.Willing, ddsm.Tight, 10, 10
		},
		"single": func(terms *market.Terms) {
			terms.Mechanism, terms.Priority, terms.ListMin, terms.ListMax = ddsm.Single, ddsm.BySize, 5, 120
			terms.Split, terms.Description = ddsm.Willing, "3550–3620 MHz"
		},
		"welfare": func(terms *market.Terms) {
			terms.Utility, terms.Selector, terms.Grouping = ddsm.Welfare, ddsm.Table, market.Packed
			terms.MaxBid, terms.MaxQuote = 10, 10
		},
		"willing": func(terms *market.Terms) { terms.Split, terms.Calibration = ddsm.Willing, ddsm.Tight },
	}
	var sales []*sale
	for id, vary := range variants {
		terms := market.PaperTerms(id)
		vary(&terms)
		sales = append(sales, w.open(terms).bidAll())
	}
	nobody, oneSided := w.open(market.PaperTerms("nobody")), w.open(market.PaperTerms("one-sided"))
	require.NoError(t, oneSided.hand(bob, oneSided.seal(0, 1, 7)))
	oneSided.standing[0] = true
	sales = append(sales, nobody, oneSided)

	listed, err := w.Client.Auctions(w.ctx)
	require.NoError(t, err)
	require.Len(t, listed, len(sales))
	require.Equal(t, []any{"all-at-once", protocol.Open, 12, 4}, []any{listed[0].Terms.ID, listed[0].State, listed[0].Buyers, listed[0].Sellers})
	for _, s := range sales {
		s.close()
	}
	for _, s := range sales {
		outcome := s.cleared()
		require.Equal(t, s.Terms.Selector, outcome.Selector)
		require.Equal(t, s == nobody || s == oneSided, outcome.SellingPrice == nil)
		text, err := json.Marshal(outcome)
		require.NoError(t, err)
		_, err = protocol.ParseOutcome(text)
		require.NoError(t, err)
	}
}

func clearOnLattice(t *testing.T, nodes int) {
	w := newWorld(t, loopback.Options{Nodes: nodes}).startAll()
	terms := market.PaperTerms("lattice")
	terms.Engine = market.Lattice
	s := w.open(terms).bidAll().close()
	_, err := w.Operator(alice).Recover(w.ctx, s.id, "bob")
	require.Error(t, err, "no other node holds bob's key")
	require.Equal(t, market.Lattice, s.cleared().Engine)
}

func TestTwoNodesClearOnLattice(t *testing.T) { clearOnLattice(t, 2) }

func TestATableThatTheRosterOutgrowsGivesWayToLevels(t *testing.T) {
	w := running(t)
	terms := market.PaperTerms("outgrown")
	terms.Selector, terms.MaxQuote, terms.MaxBid = ddsm.Table, 1, ddsm.MaxTablePairs*2/5
	// With a, the groups are {a, b} and {c, d}; without, {b, c, d}.
	m := &market.Market{Prices: []uint32{9, 9, 9, 9, 1}, Listing: market.Listing{
		Terms: terms, Conflicts: []market.Conflict{{A: 0, B: 2}, {A: 0, B: 3}},
		Participants: []market.Participant{
			{ID: "a", Role: market.Buyer}, {ID: "b", Role: market.Buyer}, {ID: "c", Role: market.Buyer},
			{ID: "d", Role: market.Buyer}, {ID: "s", Role: market.Seller},
		},
	}}
	s := w.openMarket(m).bidAll()
	_, err := w.Client.Deliver(w.ctx, s.id, s.announcement.Withdraw(s.keys[0], 2))
	require.NoError(t, err)
	s.standing[0] = false
	outcome := s.close().cleared()
	require.Equal(t, ddsm.Levels, outcome.Selector)
	require.Contains(t, outcome.Notes[0], `"table"`)
}

func TestClocksThirtySecondsApartDoNoHarm(t *testing.T) {
	w := newWorld(t, loopback.Options{})
	start := time.Now().Truncate(time.Second)
	var clocks []*clockwork.FakeClock
	for _, skew := range []time.Duration{15, 0, -15} {
		clocks = append(clocks, clockwork.NewFakeClockAt(start.Add(skew*time.Second)))
	}
	advance := func(d time.Duration) {
		for _, clock := range clocks {
			clock.Advance(d)
		}
	}
	w.configure = func(member int, config *node.Config) { config.Clock = clocks[member] }
	terms := market.PaperTerms("timed")
	terms.ClosesAt = start.Add(time.Minute).Unix()
	s := w.startAll().open(terms).bidAll()
	require.ErrorIs(t, w.Client.CloseAuction(w.ctx, w.OrganiserKey, s.id), protocol.ErrHasDeadline)

	advance(45 * time.Second)
	s.Prices[0] = 2
	delivery, err := w.Client.Deliver(w.ctx, s.id, s.seal(0, 2, s.Prices[0]))
	require.NoError(t, err)
	require.Len(t, delivery.Receipts, 2, "alice's deadline has come")
	w.awaitLog("alice: auction is held up.*waiting for bob to close")

	advance(15 * time.Second)
	s.Prices[1] = 3
	delivery, err = w.Client.Deliver(w.ctx, s.id, s.seal(1, 2, s.Prices[1]))
	require.ErrorIs(t, err, remote.ErrLate)
	require.Equal(t, remote.MayCount, delivery.Fate, "and it does count, since carol took it")
	_, err = w.Client.Enter(w.ctx, s.id, s.keys[2])
	require.ErrorIs(t, err, remote.ErrLate)

	advance(15 * time.Second)
	s.cleared()
}

func TestASecondNodeOnOneFolderIsRefused(t *testing.T) {
	w := newWorld(t, loopback.Options{})
	w.start(alice)
	_, err := node.Start(w.Configs[alice])
	require.ErrorContains(t, err, "another process is already running a node in this folder")

	stranger := node.Config{Dir: t.TempDir(), Key: loopback.NewKey(), Cluster: w.Cluster.Cluster}
	_, err = node.Start(stranger)
	require.ErrorContains(t, err, "is not in the cluster file")
	entries, err := os.ReadDir(stranger.Dir)
	require.NoError(t, err)
	require.Empty(t, entries)
}
