package node_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

// recover has both other operators ask to go on without the lost node.
func (w *world) recover(s *sale, lost int) {
	for member := range w.Members {
		if member != lost {
			_, err := w.Operator(member).Recover(w.ctx, s.id, w.Members[lost].Name)
			require.NoError(w.t, err)
		}
	}
}

// recoverTrusting is recover for operators who take the risk.
func (w *world) recoverTrusting(s *sale, lost int) {
	for member := range w.Members {
		if member != lost {
			_, err := w.Operator(member).RecoverTrustingPartner(w.ctx, s.id, w.Members[lost].Name)
			require.NoError(w.t, err)
		}
	}
}

// The lost node leaves once it knows the prices, the worst moment for a second draw.
func recoverAfterThePricesAreOpen(t *testing.T, lost int) {
	w, s := ready(t)
	crashed := w.crashAt(lost, node.StepBetweenOpenings)
	s.close()
	crashed()
	survivor := (lost + 1) % 3
	s.reach(protocol.Drawing, survivor)
	bound := node.RosterOf(w.Nodes[survivor], s.id)

	w.recover(s, lost)
	outcome := s.cleared()
	require.Equal(t, bound, outcome.Proof.Envelopes, "the roster, and so the coins, of the three")
	require.Equal(t, []any{market.Lattice, w.Members[lost].Name}, []any{outcome.Engine, outcome.RecoveredWithout})
	require.Contains(t, outcome.Notes[0], "was lost")

	w.start(lost) // it was not lost after all, and fetches the outcome
	s.cleared()
}

func TestRecoveryGivesTheOutcomeOfTheThree(t *testing.T) { recoverAfterThePricesAreOpen(t, alice) }

func TestRecoveryCountsABidThatOnlyOneSurvivorHolds(t *testing.T) {
	w, s := ready(t)
	w.stop(carol)
	s.Prices[0] = 2
	_, err := w.Client.Deliver(w.ctx, s.id, s.seal(0, 2, s.Prices[0]))
	require.NoError(t, err)
	w.stop(bob)
	w.start(carol)
	w.recover(s.close(), bob)
	s.cleared()
}

func TestOneOperatorAloneCannotRecover(t *testing.T) {
	w, s := ready(t)
	_, err := w.Operator(alice).Recover(w.ctx, s.id, "carol")
	require.ErrorIs(t, err, protocol.ErrStillOpen)
	w.stop(carol)
	s.close()
	for _, name := range []string{"alice", "mallory", ""} {
		_, err = w.Operator(alice).Recover(w.ctx, s.id, name)
		require.ErrorContains(t, err, "name bob or carol")
	}
	report, err := w.Operator(alice).Recover(w.ctx, s.id, "Carol")
	require.NoError(t, err)
	require.Equal(t, "waiting for the operator of bob to ask for the recovery without carol too", report.Waiting)

	// Nor can alice's node start it against the rules.
	w.mu.Lock()
	asAlice := wire.NewCaller(w.hosts[alice], w.Cluster.Cluster, wire.UploadTimeout)
	w.mu.Unlock()
	_, err = wire.Invite.Do(w.ctx, asAlice, bob, wire.Invitation{Auction: s.id, Parties: []int{alice, bob}, Revision: attempt.Revision})
	require.ErrorContains(t, err, "operator has not asked for that recovery")
	require.Zero(t, w.Nodes[bob].Counters().Attempts)

	// The request stands in nobody's way if the third node returns.
	w.start(carol)
	require.Empty(t, s.cleared().RecoveredWithout)
}

func TestRecoveryGetsPastACheaterWhoStaysUp(t *testing.T) {
	w, s := ready(t)
	w.turn(alice, s.id, node.HangUpAt("open"))
	s.close()
	w.awaitLog("bob: an attempt failed.*alice at step \"open\"")
	bound := node.RosterOf(w.Nodes[bob], s.id)
	w.recoverTrusting(s, alice)
	require.Equal(t, bound, s.cleared().Proof.Envelopes)
}
