package node_test

import (
	"encoding/json"
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/memnet"
)

// extendable runs a test on an auction that closes in 20 s, and may be extended to 100 s.
func extendable(t *testing.T, nodes int, engine market.Engine, test func(*testing.T, *world, *sale)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		options := loopback.Options{Nodes: nodes, Engines: []market.Engine{engine}, Network: new(memnet.Network).NewHost}
		w := newWorld(t, options)
		w.configure = func(_ int, config *node.Config) { config.Timing = node.Timing{} }
		terms := market.PaperTerms("spring")
		terms.Engine = engine
		terms.ClosesAt = time.Now().Unix() + 20
		terms.LatestClose = terms.ClosesAt + 80
		test(t, w, w.startAll().open(terms))
	})
}

// after is so many seconds after the first deadline.
func (s *sale) after(seconds int64) time.Time { return time.Unix(s.Terms.ClosesAt+seconds, 0).UTC() }

func (s *sale) extend(seconds int64) error {
	return s.w.Client.ExtendAuction(s.w.ctx, s.w.OrganiserKey, s.id, s.after(seconds))
}

// handExtension gives an extension to one node alone.
func (s *sale) handExtension(member int, e protocol.Extension) error {
	_, err := wire.Extend.Do(s.w.ctx, s.w.caller, member, wire.ExtendRequest{Auction: s.id, Extension: e})
	return err
}

func (s *sale) extension(seconds int64) protocol.Extension {
	return protocol.NewExtension(s.w.OrganiserKey, s.announcement, s.after(seconds))
}

func (s *sale) requireDeadline(seconds int64) remote.Auction {
	s.w.t.Helper()
	auction, err := s.w.Client.Auction(s.w.ctx, s.id)
	require.NoError(s.w.t, err)
	deadline, _ := auction.Deadline()
	require.Equal(s.w.t, s.after(seconds), deadline)
	return auction
}

// The node that is down closes on time when it returns. Among three it is the leader.
func TestANodeThatMissedAnExtensionClosesNobodyAndLosesNoBid(t *testing.T) {
	for _, c := range []struct {
		nodes  int
		engine market.Engine
	}{{3, market.Replicated}, {4, market.Replicated}, {3, market.Lattice}} {
		t.Run(fmt.Sprint(c.nodes, " ", c.engine), func(t *testing.T) {
			extendable(t, c.nodes, c.engine, func(t *testing.T, w *world, s *sale) {
				w.stop(alice)
				require.NoError(t, s.extend(10))
				require.NoError(t, s.extend(30))
				require.NoError(t, s.extend(30))
				w.restart(bob)
				time.Sleep(time.Until(s.after(1)))
				w.start(alice)
				time.Sleep(time.Until(s.after(25)))

				require.Equal(t, protocol.Closed, s.view(alice).State)
				require.Contains(t, s.view(alice).Waiting, "closed before it heard of the extension")
				require.Zero(t, s.view(alice).Waited)
				auction := s.requireDeadline(30)
				require.Equal(t, protocol.Open, auction.State)
				require.Len(t, auction.Extensions, 2)

				for i := range s.keys {
					_, err := w.Client.Deliver(w.ctx, s.id, s.seal(i, 1, s.Prices[i]))
					require.NoError(t, err)
					s.standing[i] = true
				}
				require.Len(t, s.cleared().Roster, len(s.keys))
				require.WithinRange(t, time.Now(), s.after(30), s.after(35))
			})
		})
	}
}

func TestAnExtensionThatOneNodeGetsReachesAll(t *testing.T) {
	extendable(t, 4, market.Replicated, func(t *testing.T, w *world, s *sale) {
		require.NoError(t, s.handExtension(dave, s.extension(80)))
		time.Sleep(time.Second)
		for member := range w.Members {
			deadline, _ := s.view(member).Deadline()
			require.Equal(t, s.after(80), deadline)
		}
	})
}

func TestAnExtensionThatFailsWarnsAndMisleadsNoBidder(t *testing.T) {
	extendable(t, 3, market.Replicated, func(t *testing.T, w *world, s *sale) {
		s.bidAll()
		w.stop(alice, bob)
		require.ErrorContains(t, s.extend(40), "the outcome may still come as late as")
		w.stop(carol)
		w.start(alice, bob)
		time.Sleep(time.Until(s.after(1)))
		w.start(carol)
		require.Equal(t, protocol.Closed, s.requireDeadline(0).State)
		require.ErrorIs(t, s.extend(40), protocol.ErrClosed)
		require.ErrorIs(t, s.handExtension(bob, s.extension(40)), protocol.ErrClosed)
		s.cleared()
		require.WithinRange(t, time.Now(), s.after(40), s.after(45))
	})
}

func TestAnExtensionOutsideTheTermsIsRefused(t *testing.T) {
	extendable(t, 3, market.Replicated, func(t *testing.T, w *world, s *sale) {
		require.ErrorContains(t, s.extend(81), "latest_close")
		require.ErrorContains(t, s.handExtension(bob, s.extension(81)), "latest_close")
		require.ErrorContains(t, s.handExtension(bob, s.extension(0)), "later than closes_at")
		stranger := protocol.NewExtension(loopback.NewKey(), s.announcement, s.after(5))
		require.ErrorIs(t, s.handExtension(bob, stranger), protocol.ErrNotOrganiser)

		twin := s.Terms
		twin.ID = "twin"
		require.ErrorIs(t, s.handExtension(bob, w.open(twin).extension(5)), protocol.ErrNotOrganiser)
		fixed := w.open(market.PaperTerms("fixed"))
		require.ErrorIs(t, fixed.extend(5), protocol.ErrNoExtensions)
		s.requireDeadline(0)

		for seconds := range int64(protocol.MaxExtensions + 4) {
			require.NoError(t, s.extend(1+seconds))
		}
		require.Len(t, s.requireDeadline(protocol.MaxExtensions+4).Extensions, protocol.MaxExtensions)
		require.ErrorContains(t, s.extend(3), "cannot be moved back")
		require.ErrorIs(t, s.tell(bob, protocol.Close), protocol.ErrHasDeadline)
	})
}

func TestAnOutcomeSaysWhenTheOrganiserClosedIt(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		old := w.open(market.PaperTerms("old")).bidAll().close().cleared()
		require.Zero(t, old.ClosedAt, "an earlier release could not read it")

		terms := market.PaperTerms("spring")
		terms.Amendable = true
		s := w.open(terms).bidAll()
		time.Sleep(time.Minute)
		closed := time.Now().Unix()
		outcome := s.close().cleared()
		for _, n := range w.Nodes {
			held, err := n.Outcome(s.id)
			require.NoError(t, err)
			require.Equal(t, closed, held.ClosedAt)
		}

		saved, err := json.Marshal(outcome)
		require.NoError(t, err)
		read, err := protocol.ParseOutcome(saved)
		require.NoError(t, err)
		require.NoError(t, read.Verify(w.Cluster.Cluster))
		read.ClosedAt--
		require.ErrorContains(t, read.Verify(w.Cluster.Cluster), "did not sign the time of the close")
	})
}
