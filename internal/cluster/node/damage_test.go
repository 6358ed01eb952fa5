package node_test

import (
	"errors"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/node/repair"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/damagetest"
)

func (w *world) database(member int) string {
	return filepath.Join(w.Configs[member].Dir, store.DatabaseFile)
}

func (w *world) check(member int) []repair.Problem {
	report, err := repair.Check(w.Configs[member].Dir, w.Members[member].Key)
	require.NoError(w.t, err)
	return report.Problems
}

// revise gives a new price to those nodes alone.
func (s *sale) revise(bidder int, members ...int) protocol.Envelope {
	s.Prices[bidder] = 1 + s.Prices[bidder]%3
	e := s.seal(bidder, 1<<62, s.Prices[bidder])
	for _, member := range members {
		require.NoError(s.w.t, s.hand(member, e))
	}
	return e
}

// stopBound closes the auction, and stops bob and carol once bob is bound.
func (s *sale) stopBound() {
	_, release := s.w.holdAt(carol, node.StepAgreed)
	s.close().reach(protocol.Bound, alice, bob)
	s.w.stop(bob)
	release()
	s.w.stop(carol)
}

// staysWithheld expects that time does not make a node take part.
func (s *sale) staysWithheld(member int, reason string) {
	time.Sleep(5 * time.Second) // virtual
	require.ErrorContains(s.w.t, s.hand(member, s.seal(5, 1, 1)), reason)
	_, err := s.w.Client.Result(s.w.ctx, s.id)
	require.Error(s.w.t, err)
}

func TestALostReceiptIsKeptThoughOnlyAnAbsentPeerHasTheBid(t *testing.T) {
	for reason, bidders := range map[string][]int{"an envelope with this node's receipt is lost": {0}, "may have this node's receipt": {0, 1}} {
		t.Run(reason, func(t *testing.T) {
			virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
				other := w.open(market.PaperTerms("other"))
				w.stop(alice)
				var lost []protocol.Envelope
				for _, bidder := range bidders {
					lost = append(lost, s.revise(bidder, bob, carol))
				}
				w.stop(bob, carol)
				for _, e := range lost {
					damagetest.Flip(t, w.database(bob), e.Signature)
				}
				require.Contains(t, w.check(bob)[0].Text, reason)

				for range 2 { // a restart forgets nothing
					w.start(alice, bob)
					s.staysWithheld(bob, reason)
					w.stop(alice, bob)
				}
				w.start(alice, bob)
				other.bidAll()
				listed, err := w.Client.Auctions(w.ctx)
				require.NoError(t, err)
				require.Contains(t, listed[1].Nodes[bob].Waiting, reason)
				_, err = wire.Propose.Do(w.ctx, w.organiser, bob, s.announcement.Proposal)
				require.ErrorIs(t, err, protocol.ErrStorage)

				w.start(carol)
				w.awaitLog("bob: the auction is repaired")
				s.close().cleared()
			})
		})
	}
}

func TestABoundNodeTakesBackOnlyItsOwnRoster(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		stale := w.backUp(alice)
		e := s.revise(0, alice, bob, carol)
		s.stopBound()
		damagetest.Flip(t, w.database(bob), e.Signature)
		stale()
		w.start(bob)
		w.awaitLog("bob: cannot repair the auction yet.*alice holds another roster")
		s.staysWithheld(bob, "not the roster that this node is bound to")
		w.start(carol)
		s.w.awaitLog("bob: the auction is repaired")
		s.cleared()
	})
}

func TestANodeThatLostItsBindingOnlyLearnsTheEnd(t *testing.T) {
	for _, end := range []protocol.State{protocol.Cleared, protocol.Cancelled} {
		t.Run(string(end), func(t *testing.T) {
			virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
				w.stop(bob)
				damagetest.Flip(t, w.database(bob), s.announcement.Signatures[0]) // in both copies of the record
				w.start(bob)
				s.close().staysWithheld(bob, "its state and its binding are lost")
				if end == protocol.Cancelled {
					require.NoError(t, w.Client.CancelAuction(w.ctx, w.OrganiserKey, s.id))
				} else {
					for _, member := range []int{alice, carol} {
						_, err := w.Operator(member).Recover(w.ctx, s.id, "bob")
						require.NoError(t, err)
					}
				}
				w.awaitLog("bob: the auction is repaired")
				s.ends(end, bob)
			})
		})
	}
}

func TestADocumentThatGoesBadIsNotServedAndComesBack(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		outcome := s.close().cleared()
		damagetest.Flip(t, w.database(bob), outcome.Proof.Certificate)
		_, err := w.caller.FetchOutcome(w.ctx, bob, s.announcement)
		require.ErrorIs(t, err, protocol.ErrStorage)
		w.awaitLog("bob: a damaged document is repaired")
		_, err = w.caller.FetchOutcome(w.ctx, bob, s.announcement)
		require.NoError(t, err)
	})
}

// Such damage has sound checksums, as has any from before a migration.
func TestSignaturesFindWhatChecksumsVouchFor(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		over := w.open(market.PaperTerms("over")).bidAll().close().cleared()
		e := s.revise(0, alice, bob, carol)
		w.stop(bob)
		st, err := store.Open(store.OS{}, w.Configs[bob].Dir, 0)
		require.NoError(t, err)
		record, err := st.Auction(s.id)
		require.NoError(t, err)
		h := &store.Held{Envelope: e, Receipted: e.Rank()}
		h.Envelope.Sequence ^= 1
		record.Announcement.Signatures[0][0] ^= 1
		over.Proof.Beacon[0] ^= 1
		require.NoError(t, errors.Join(
			st.Write(s.id, store.Change{Auction: &record, Listing: []byte("no list"), Envelopes: map[uint32]*store.Held{0: h}}),
			st.Write("over", store.Change{Outcome: protocol.Encode(over)}), st.Close()))
		require.Len(t, w.check(bob), 2)

		w.start(bob)
		w.awaitLog("bob: the auction is repaired")
		w.awaitLog("bob: a damaged document is repaired.*auction=over")
		w.stop(bob)
		require.Empty(t, w.check(bob))
		w.start(bob)
		s.close().cleared()
	})
}

func TestAFastClockAndAnAbsentNodeAreNamedAndNoBidIsLate(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, _ *sale) {
		terms := market.PaperTerms("timed")
		terms.ClosesAt = time.Now().Add(5 * time.Minute).Unix()
		s := w.open(terms)
		w.stop(alice, carol)
		w.configure = func(_ int, config *node.Config) { config.Clock = skewedClock(10 * time.Minute) }
		w.start(alice)
		_, entering := w.Client.Enter(w.ctx, s.id, s.keys[0])
		delivery, delivering := w.Client.Deliver(w.ctx, s.id, s.seal(0, 1, 1))
		require.Equal(t, remote.MayCount, delivery.Fate)
		for _, err := range []error{entering, delivering} {
			require.ErrorIs(t, err, remote.ErrTooFewNodes)
			require.NotErrorIs(t, err, remote.ErrLate)
			require.Regexp(t, "carol.*; the clock of alice is 10m0s ahead of this computer's$", err.Error())
		}
		t.Log(entering)
	})
}
