package succession_test

import (
	"io/fs"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

// missedByAlice has four nodes open two auctions. The other three clear "spring" and cancel "summer".
func (w *world) missedByAlice() (four protocol.Cluster, spring *protocol.Outcome) {
	four = w.cluster("alice", "bob", "carol", "dave").Succeeding(w.first)
	w.moveTo(four)
	require.NoError(w.t, w.open(four, "spring"))
	w.openEmpty(four, "summer")
	w.await("summer", protocol.Open, "alice")
	w.stop("alice")
	client := w.client(four)
	require.NoError(w.t, client.CloseAuction(w.ctx, w.organiser, "spring"))
	require.NoError(w.t, client.CancelAuction(w.ctx, w.organiser, "summer"))
	w.await("spring", protocol.Cleared, "bob", "carol", "dave")
	w.await("summer", protocol.Cancelled, "bob", "carol", "dave")
	spring, err := client.Result(w.ctx, "spring")
	require.NoError(w.t, err)
	w.stopAll()
	return four, spring
}

func TestANodeFetchesTheEndsThatItMissedFromTheSuccessorsNodes(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		four, spring := w.missedByAlice()
		next := w.cluster("erin", "dave", "bob", "alice").Succeeding(four)
		require.ErrorContains(t, w.restart("alice", next), "run this command again while one of them is up")

		for _, name := range []string{"bob", "alice", "dave", "erin"} {
			require.NoError(t, w.restart(name, next), name)
		}
		w.awaitKey(next)
		w.await("summer", protocol.Cancelled, "alice")
		held, err := w.operators["alice"].node.Outcome("spring")
		require.NoError(t, err)
		require.Equal(t, spring.Digest(), held.Digest())
		record, err := w.client(next).Record(w.ctx)
		require.NoError(t, err)
		require.Len(t, record.Succession.History, 2, "all nodes list the same endings")
		w.inFolder("alice", func(s *store.Store) {
			_, err := s.Secrets("spring")
			require.ErrorIs(t, err, fs.ErrNotExist)
		})
	})
}

func TestANodeThatLeavesFetchesTheOutcomeThatItMissed(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		four, spring := w.missedByAlice()
		next := w.cluster("bob", "carol", "erin").Succeeding(four)
		w.start(next)
		// Only the cluster's own nodes are shown a cancel.
		require.ErrorContains(t, node.Leave(w.ctx, w.config("alice", next), func(string) {}), "succession: summer is open\n")
		require.NoError(t, node.Leave(w.ctx, w.config("alice", next, "summer"), func(string) {}))
		w.awaitKey(next)
		record, err := w.client(next).Record(w.ctx)
		require.NoError(t, err)
		require.Len(t, record.Succession.History.Of("spring"), 1)
		require.True(t, record.Succession.History.Holds(spring))
	})
}

func TestAMissedOutcomeTakesItsCertificate(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		four, spring := w.missedByAlice()
		next := w.cluster("alice", "bob", "carol", "erin").Succeeding(four)
		var announcement protocol.Announcement
		w.inFolder("bob", func(s *store.Store) {
			record, err := s.Auction("spring")
			require.NoError(t, err)
			announcement = record.Announcement
		})
		spring.Notes = []string{"made up"}
		server, forged, fetched := wire.NewServer(next), protocol.Encode(spring), false
		wire.Status.Handle(server, func(*wire.Request, wire.None) (wire.NodeStatus, error) { return wire.NodeStatus{}, nil })
		wire.Lookup.Handle(server, func(*wire.Request, wire.LookupRequest) (wire.LookupAnswer, error) {
			return wire.LookupAnswer{Status: wire.AuctionStatus{Announcement: announcement, State: protocol.Cleared}}, nil
		})
		wire.Fetch.Handle(server, func(*wire.Request, wire.FetchRequest) (wire.Chunk, error) {
			fetched = true
			return wire.Chunk{Data: forged, Size: len(forged)}, nil
		})
		defer w.impersonate("bob", server)()
		require.ErrorContains(t, w.restart("alice", next), "spring is open, summer is open")
		require.True(t, fetched)

		require.NoError(t, w.restart("carol", next))
		require.NoError(t, w.restart("alice", next), "one honest peer is enough")
	})
}

func TestAnEarlierAuctionExistsWhileItsOneHolderIsDown(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		w.hold(w.first, "spring")
		second := w.cluster("alice", "bob", "dave").Succeeding(w.first)
		w.moveTo(second)
		third := w.cluster("alice", "dave", "erin").Succeeding(second)
		w.moveTo(third)
		w.stop("alice")

		_, byResult := w.client(third).Result(w.ctx, "spring")
		_, byAuction := w.client(third).Auction(w.ctx, "spring")
		_, byBid := w.client(third).Enter(w.ctx, "spring", loopback.NewKey())
		for _, err := range []error{byResult, byAuction, byBid} {
			require.ErrorIs(t, err, remote.ErrTooFewNodes)
			require.NotErrorIs(t, err, protocol.ErrUnknownAuction)
			require.Regexp(t, "an earlier cluster finished auction spring.*cannot reach alice", err.Error())
			require.NotContains(t, err.Error(), protocol.ErrUnknownAuction.Error())
		}
		_, err := w.client(third).Auction(w.ctx, "autumn")
		require.ErrorIs(t, err, protocol.ErrUnknownAuction)

		var warning error
		_, err = w.client(third).List(w.ctx, func(err error) { warning = err })
		require.NoError(t, err)
		require.ErrorContains(t, warning, "lacks 1 of the earlier clusters' auctions")

		m, err := synthetic.Generate(market.PaperTerms("Spring"), 2, 1, 1)
		require.NoError(t, err)
		for i := range m.Participants {
			m.Participants[i].Key = protocol.KeyOf(loopback.NewKey())
		}
		_, err = w.client(third).RehearseOpening(w.ctx, &m.Listing)
		require.ErrorIs(t, err, protocol.ErrIDUsed)

		require.NoError(t, w.restart("alice", third))
		_, err = w.client(third).Enter(w.ctx, "spring", loopback.NewKey())
		require.ErrorIs(t, err, remote.ErrLate)
	})
}
