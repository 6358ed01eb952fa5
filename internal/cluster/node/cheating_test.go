package node_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	circuit "auctioneer/mpc/auction"
	"auctioneer/mpc/lattice"
	"auctioneer/network"
)

// Carol gets alice alone to bind, and then slips bob a later bid of an ally.
func TestDifferentRostersToDifferentPeersCannotCauseTwoDraws(t *testing.T) {
	w, s := ready(t)
	w.turn(carol, s.id, node.Equivocate(alice))
	s.close()
	w.awaitLog("bob: an attempt failed.*different rosters: carol has another")
	s.reach(protocol.Bound, alice)
	bound := node.RosterOf(w.Nodes[alice], s.id)
	require.Equal(t, protocol.Closed, s.view(bob).State)

	late := s.announcement.Withdraw(s.keys[0], 2)
	w.turn(carol, s.id, node.ClaimBound(map[uint32]*protocol.Envelope{0: &late}))
	w.eventually(func() bool { return s.view(bob).Bids < len(s.keys) }, "bob to take the late envelope")
	w.awaitLog("alice: an attempt failed.*different rosters")
	require.Equal(t, protocol.Closed, s.view(bob).State)

	// Bob comes round to alice's roster, and gives the late envelope up.
	w.stop(carol)
	w.recover(s, carol)
	require.Equal(t, bound, s.cleared().Proof.Envelopes)
}

func TestARosterThatDropsAReceiptIsRefused(t *testing.T) {
	w, s := ready(t)
	old := s.seal(0, 2, 1)
	w.stop(alice)
	for _, e := range []protocol.Envelope{old, s.seal(0, 3, s.Prices[0])} {
		_, err := w.Client.Deliver(w.ctx, s.id, e)
		require.NoError(t, err)
	}
	// Alice gave no receipt for the revision, so only bob stands in the way.
	w.turn(carol, s.id, node.ClaimBound(map[uint32]*protocol.Envelope{0: &old}))
	w.start(alice)
	s.close()
	w.awaitLog(`bob: an attempt failed.*roster of carol: it drops a bid that has this node's receipt, that of "b01"`)
	require.Equal(t, []protocol.State{protocol.Closed, protocol.Closed}, []protocol.State{s.view(alice).State, s.view(bob).State})

	w.stop(carol)
	w.start(carol)
	s.cleared()
}

func TestAForgedEnvelopeHaltsTheAuction(t *testing.T) {
	w, s := ready(t)
	forged := s.seal(0, 2, 1)
	forged.Sequence++
	w.turn(carol, s.id, node.ClaimBound(map[uint32]*protocol.Envelope{0: &forged}))
	s.close()
	w.awaitLog("(alice|bob): a peer broke the protocol.*carol relayed a forged envelope")
	w.stop(carol)
	w.start(carol)
	s.retryUntilCleared()
}

// retryUntilCleared plays the operators of whichever nodes halt.
func (s *sale) retryUntilCleared() {
	s.w.eventually(func() bool {
		for member := range s.w.Members {
			if s.view(member).Halted {
				_, _ = s.w.Operator(member).Retry(s.w.ctx, s.id)
			}
		}
		return s.view(alice).State == protocol.Cleared
	}, "the outcome")
	s.cleared()
}

func TestAFailedCheckHaltsUntilTheLocalOperatorRetries(t *testing.T) {
	w, s := ready(t)
	w.turn(carol, s.id, node.Once(node.FlipBit("", "compare the groups")))
	s.close()
	w.eventually(func() bool { return s.view(alice).Halted }, "the halt")
	w.awaitLog("bob: a peer broke the protocol.*alice or carol cheated, and this node cannot tell which")
	w.awaitLog("carol: a peer broke the protocol")
	for _, member := range []int{bob, carol} {
		_, err := w.Operator(member).Retry(w.ctx, s.id)
		require.NoError(t, err)
	}
	w.awaitLog("bob: auction is held up.*waiting for the operator of alice")

	w.stop(alice)
	w.start(alice)
	require.True(t, s.view(alice).Halted, "a restart lifts no halt")
	w.eventually(func() bool { // the client may not reach her at once
		_, err := w.Client.Result(w.ctx, s.id)
		return strings.Contains(err.Error(), "halted until the operator of alice runs ddsm-node retry")
	}, "bidders to be told")

	// Neither other keys nor a command that was meant for another connection will do.
	identity := loopback.NewKey()
	host, err := network.NewHost(identity)
	require.NoError(t, err)
	defer func() { require.NoError(t, host.Close()) }()
	command := protocol.Command{Action: protocol.Retry, Auction: s.id, Caller: protocol.KeyOf(identity)}
	caller := wire.NewCaller(host, w.Cluster.Cluster, wire.UploadTimeout)
	for _, forged := range []protocol.Command{command, command.Signed(w.OrganiserKey), command.Signed(w.Configs[bob].Key)} {
		_, err = wire.Command.Do(w.ctx, caller, alice, forged)
		require.ErrorIs(t, err, protocol.ErrNotOperator)
	}
	_, err = wire.Command.Do(w.ctx, w.caller, alice, command.Signed(w.Configs[alice].Key))
	require.ErrorIs(t, err, protocol.ErrNotOperator)
	require.Zero(t, w.Nodes[alice].Counters().Attempts)

	report, err := w.Operator(alice).Retry(w.ctx, s.id)
	require.NoError(t, err)
	require.False(t, report.Halted)
	s.cleared()
}

func TestCheatingInTheCircuitIsCaughtAndChangesNothing(t *testing.T) {
	w, s := ready(t)
	w.turn(bob, s.id, node.Once(node.FlipBit(circuit.Drawing, "")))
	s.close()
	w.awaitLog("(alice|carol): a peer broke the protocol")
	require.Equal(t, protocol.Drawing, s.view(alice).State)
	s.retryUntilCleared()
}

func TestAFalseShareOfASignatureIsOutvoted(t *testing.T) {
	w := running(t)
	for id, cheat := range map[string]node.Cheat{"beacon": node.FlipBit("", "sign the beacon"), "covered": node.FlipBit("", "sign the covered outcome")} {
		s := w.open(market.PaperTerms(id)).bidAll()
		w.turn(bob, s.id, cheat)
		s.close().cleared()
	}
	require.Zero(t, w.Nodes[alice].Counters().IntegrityFailures)
}

// With the beacon in hand, carol could still have alice cancel, and so veto the
// random groups.
func TestNoBeaconWhileAnHonestNodeCanStillCancel(t *testing.T) {
	w, s := ready(t)
	read := make(chan error, 2)
	w.turn(carol, s.id, node.FishForTheBeacon(bob, read))
	s.close()
	require.NoError(t, receive(w, read))
	require.Equal(t, []protocol.State{protocol.Bound, protocol.Drawing}, []protocol.State{s.view(alice).State, s.view(bob).State})
	w.stop(alice)
	require.Error(t, receive(w, read))
}

func TestEndlessAbortsHaltTheAuction(t *testing.T) {
	w, s := ready(t)
	w.turn(carol, s.id, node.HangUpAt("proof"))
	node.UseUpAttempts(w.Nodes[bob], s.id)
	w.stop(bob)
	w.start(bob) // the count is on disk
	s.close()
	w.awaitLog("bob: the auction is halted.*attempts broke off")
	w.eventually(func() bool { return s.view(bob).Halted }, "bob to halt")
	_, refusal := w.Operator(alice).Recover(w.ctx, s.id, "bob")
	require.ErrorContains(t, refusal, "bob still answers, and if it is halted or its attempts fail, carol may be the cause")

	w.stop(carol)
	w.start(carol)
	_, err := w.Operator(bob).Retry(w.ctx, s.id)
	require.NoError(t, err)
	s.cleared()
}

func TestARunThatIsTooLargeHaltsAndAccusesNobody(t *testing.T) {
	w, s := ready(t)
	w.turn(alice, s.id, node.FailWith(lattice.ErrTooLarge))
	s.close()
	w.eventually(func() bool { return s.view(alice).Halted }, "alice to halt")
	require.Zero(t, w.Nodes[alice].Counters().IntegrityFailures)
}
