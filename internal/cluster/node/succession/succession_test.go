package succession_test

import (
	"context"
	"io/fs"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

func TestTheHistoryOutlivesTwoNodesAndTheOrganiser(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		spring := w.hold(w.first, "spring")
		oldShare := w.storedKey("alice").Share

		w.organiser = loopback.NewKey()
		second := w.cluster("alice", "carol", "dave").Succeeding(w.first)
		w.moveTo(second)
		summer := w.hold(second, "summer")
		require.NotEqual(t, spring.Proof.Key.Polynomial, summer.Proof.Key.Polynomial)
		_, err := w.client(w.first).Result(w.ctx, "spring")
		require.ErrorIs(t, err, protocol.ErrOtherCluster)
		require.ErrorContains(t, err, "has a successor, with the fingerprint "+second.Digest().String())
		require.NotEqual(t, oldShare, w.storedKey("alice").Share)

		third := w.cluster("carol", "dave", "erin").Succeeding(second)
		third.NoRecovery = true
		w.moveTo(third)
		w.moveTo(third) // from the folders alone
		for id, want := range map[string]*protocol.Outcome{"spring": spring, "summer": summer} {
			got, err := w.client(third).Await(w.ctx, id, nil)
			require.NoError(t, err)
			require.Equal(t, want.Digest(), got.Digest())
		}
		all, err := w.client(third).Auctions(w.ctx)
		require.NoError(t, err)
		require.Len(t, all, 2)
		require.Equal(t, market.Recovery, all[0].Fallback, "an old auction keeps its own cluster's rules")
		require.ErrorIs(t, w.open(third, "SPRING"), protocol.ErrIDUsed)

		require.ErrorIs(t, spring.Verify(third), protocol.ErrNoRecord, "alice and bob have both left")
		third.Record, err = w.client(third).Record(w.ctx)
		require.NoError(t, err)
		require.NoError(t, spring.Verify(third))
		require.Equal(t, []string{"alice", "carol"}, third.Record.Succession.Endorsers(third, 0))
		require.Equal(t, []string{"carol", "dave"}, third.Record.Succession.Endorsers(third, 1))

		require.ErrorContains(t, w.restart("carol", second), "has a successor")
		require.ErrorContains(t, w.restart("carol", w.cluster("carol", "erin", "frank").Succeeding(second)), "another cluster for good")
	})
}

func TestAFileThatGetsNoMajorityBindsNobody(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		// Only alice is on this one, with two accomplices.
		takeover := w.cluster("alice", "erin", "frank").Succeeding(w.first)
		w.start(takeover)
		time.Sleep(2 * time.Second)
		require.Contains(t, w.operators["erin"].node.Health().Waiting, "1 more of those that leave")
		_, err := w.client(takeover).Record(w.ctx)
		require.ErrorIs(t, err, protocol.ErrNotEndorsed)
		require.ErrorIs(t, w.open(takeover, "spring"), protocol.ErrNoKey)

		// Two are on this one, but it has the card of a node that never comes.
		mistyped := w.cluster("alice", "bob", "frank").Succeeding(w.first)
		w.stopAll()
		require.NoError(t, w.restart("alice", mistyped))
		require.NoError(t, w.restart("bob", mistyped))
		time.Sleep(2 * time.Second)

		w.moveTo(w.first)
		w.hold(w.first, "spring")
		w.moveTo(w.cluster("alice", "bob", "erin").Succeeding(w.first))
	})
}

func TestNodesThatLeaveCanMakeTheMajority(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		spring := w.hold(w.first, "spring")
		next := w.cluster("dave", "erin", "frank").Succeeding(w.first)
		w.start(next)
		leave := func(ctx context.Context, name string) error {
			return node.Leave(ctx, w.config(name, next), func(string) {})
		}
		briefly, cancel := context.WithTimeout(w.ctx, time.Second)
		defer cancel()
		require.ErrorContains(t, leave(briefly, "alice"), "has endorsed nothing")
		require.NotEmpty(t, w.storedKey("alice").Share)

		bob := make(chan error)
		go func() { bob <- leave(w.ctx, "bob") }()
		require.NoError(t, leave(w.ctx, "alice"))
		require.NoError(t, <-bob)
		w.awaitKey(next)
		require.Empty(t, w.storedKey("alice").Share)
		require.ErrorContains(t, w.restart("alice", w.first), "has a successor")
		require.NoError(t, leave(w.ctx, "alice"), "it can be repeated")

		require.ErrorIs(t, w.open(next, "spring"), protocol.ErrIDUsed)
		_, err := w.client(next).Await(w.ctx, "spring", nil)
		require.ErrorContains(t, err, "every node that held the auction has left")
		next.Record, err = w.client(next).Record(w.ctx)
		require.NoError(t, err)
		require.NoError(t, spring.Verify(next))
	})
}

func TestASuccessorThatNeverMadeItsKeyCanBeSucceeded(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		w.hold(w.first, "spring")
		second := w.cluster("alice", "bob", "dave").Succeeding(w.first)
		w.stopAll()
		w.startOnFullDisk("dave", second)
		require.NoError(t, w.restart("alice", second))
		require.NoError(t, w.restart("bob", second))
		time.Sleep(2 * time.Second)
		require.False(t, w.operators["alice"].node.Health().HasKey)
		require.ErrorContains(t, w.restart("alice", w.cluster("alice", "bob", "erin").Succeeding(w.first)), "another cluster for good")

		third := w.cluster("alice", "bob", "erin").Succeeding(second)
		w.moveTo(third)
		_, err := w.client(third).Result(w.ctx, "spring")
		require.NoError(t, err)
	})
}

// setState moves a stopped node's auction on, as an attempt that broke off there would.
func (w *world) setState(name, id string, state protocol.State) {
	w.inFolder(name, func(s *store.Store) {
		record, err := s.Auction(id)
		require.NoError(w.t, err)
		record.State, record.Roster = state, bidtable.Set(nil).Digest()
		require.NoError(w.t, s.Write(id, store.Change{Auction: &record}))
	})
	require.NoError(w.t, w.restart(name, w.first))
}

func TestUnfinishedAuctionsAreCancelledOrAbandonedFirst(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		require.NoError(t, w.open(w.first, "stranded"))
		for _, id := range []string{"bound", "drawn"} {
			w.openEmpty(w.first, id)
		}
		w.stop("carol")
		for _, name := range []string{"alice", "bob"} {
			w.setState(name, "bound", protocol.Bound)
			w.setState(name, "drawn", protocol.Drawing)
		}
		next := w.cluster("alice", "bob", "dave").Succeeding(w.first)

		require.NoError(t, w.vote("alice", "stranded"))
		require.ErrorContains(t, w.restart("alice", next), "bound is bound, drawn is drawing, stranded is open")
		require.NoError(t, w.restart("alice", w.first))
		time.Sleep(2 * time.Second)
		w.await("stranded", protocol.Open, "alice", "bob")
		stranded, err := w.operators["alice"].node.Auction("stranded")
		require.NoError(t, err)
		require.Contains(t, stranded.Waiting, "has voted to cancel")
		require.NoError(t, w.vote("bob", "stranded"))
		w.await("stranded", protocol.Cancelled, "alice", "bob")

		require.NoError(t, w.vote("alice", "bound"))
		require.NoError(t, w.vote("bob", "bound"))
		w.await("bound", protocol.Cancelled, "alice", "bob")
		require.ErrorContains(t, w.vote("alice", "drawn"), "never follows a draw")

		w.stop("alice", "bob") // so that carol hears of the votes from bob alone
		require.NoError(t, w.restart("bob", w.first))
		require.NoError(t, w.restart("carol", w.first))
		w.await("stranded", protocol.Cancelled, "carol")

		w.moveTo(next, "drawn")
		w.moveTo(next)
		_, err = w.client(next).Await(w.ctx, "drawn", nil)
		require.ErrorIs(t, err, protocol.ErrAbandoned)
		_, err = w.client(next).Await(w.ctx, "stranded", nil)
		require.ErrorIs(t, err, protocol.ErrCancelled)
		require.ErrorIs(t, w.open(next, "drawn"), protocol.ErrIDUsed)
		w.inFolder("alice", func(s *store.Store) {
			_, err := s.Secrets("drawn")
			require.ErrorIs(t, err, fs.ErrNotExist)
		})
	})
}

func TestOnlyAnUnfinishedAuctionCanBeAbandoned(t *testing.T) {
	inWorld(t, func(t *testing.T, w *world) {
		w.hold(w.first, "spring")
		w.openEmpty(w.first, "summer")
		next := w.cluster("alice", "bob", "dave").Succeeding(w.first)
		for _, id := range []string{"sumer", "Summer", "spring"} {
			require.ErrorContains(t, w.restart("alice", next, id), `"`+id+`" is not among this node's unfinished auctions: summer is open`)
			require.ErrorContains(t, w.restart("alice", next, "summer", id), `no unfinished auction "`+id+`"`)
		}
		require.ErrorContains(t, w.restart("alice", w.first, "summer"), "of a cluster that the file succeeds")
		require.ErrorContains(t, w.restart("dave", next, "summer"), "leave it out")

		w.moveTo(next, "summer")
		w.moveTo(next, "summer") // the same command, after a restart
		require.ErrorContains(t, w.restart("alice", next, "sumer"), "leave it out")
	})
}
