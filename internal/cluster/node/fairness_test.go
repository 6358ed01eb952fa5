package node_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
)

// stallWithACoveredOutcome leaves bob's folder as the only one with a covered outcome, and
// returns that. An impostor is in bob's place, and has not begun to serve.
func stallWithACoveredOutcome(w *world, s *sale) (covered wire.Uncovering, server *wire.Server, caller *wire.Caller, serve func()) {
	shown := make(chan wire.Uncovering, 1)
	w.turn(bob, s.id, node.KeepSignatures(shown))
	s.close()
	covered = receive(w, shown)
	server, caller, serve = w.impersonate(bob)
	return covered, server, caller, serve
}

func TestANodeThatStallsHasSeenNothingAndOneThatLooksEndsTheAuction(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		covered, server, caller, serve := stallWithACoveredOutcome(w, s)
		request := wire.UncoverRequest{Auction: s.id}
		for _, honest := range []int{alice, carol} {
			got, err := wire.Uncover.Do(w.ctx, caller, honest, request)
			require.NoError(t, err)
			require.Zero(t, got.Seeds)
			require.Empty(t, got.Partial)
			_, err = wire.Uncover.Do(w.ctx, w.caller, honest, request)
			require.ErrorIs(t, err, protocol.ErrNotMember)
		}

		// Bob shows it to alice alone, with false seeds and a false share, while carol is down.
		w.stop(carol)
		covered.Seeds, covered.Partial = [3]*protocol.CoverSeed{{1}, {2}, {3}}, protocol.Hex("false")
		wire.Uncover.Handle(server, func(*wire.Request, wire.UncoverRequest) (wire.Uncovering, error) { return covered, nil })
		serve()
		settle()
		got, err := wire.Uncover.Do(w.ctx, caller, alice, request)
		require.NoError(t, err)
		require.NotNil(t, got.Seeds[0])
		require.Nil(t, got.Seeds[2], "a false seed is taken")

		require.ErrorContains(t, s.ask(alice, carol), "computed and covered")
		_, err = w.Operator(alice).RecoverTrustingPartner(w.ctx, s.id, "carol")
		require.ErrorContains(t, err, "computed and covered")
		w.restart(alice)
		w.start(carol)
		outcome, err := w.Client.Await(w.ctx, s.id, nil)
		require.NoError(t, err)
		require.Empty(t, outcome.RecoveredWithout)
		require.Equal(t, s.expected(outcome.Proof).Trades, outcome.Trades)
	})
}

func TestACoveredOutcomeTakesTwoSigners(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		covered, server, caller, serve := stallWithACoveredOutcome(w, s)
		forged := *covered.Covered
		forged.Bytes[0] ^= 1
		own := forged.Endorse(w.Configs[bob].Key)
		forged.Signatures = [3]protocol.Hex{own, own, covered.Covered.Signatures[carol]}
		wire.Uncover.Handle(server, func(*wire.Request, wire.UncoverRequest) (wire.Uncovering, error) {
			return wire.Uncovering{Covered: &forged}, nil
		})
		serve()
		w.awaitLog("alice: cannot uncover.*fewer than two nodes have signed")
		got, err := wire.Uncover.Do(w.ctx, caller, alice, wire.UncoverRequest{Auction: s.id})
		require.NoError(t, err)
		require.Zero(t, got.Seeds)
	})
}

func TestAWrongCommitmentIsAFailedCheck(t *testing.T) {
	virtually(t, loopback.Options{}, func(_ *testing.T, w *world, s *sale) {
		w.turn(bob, s.id, node.FlipBit("", "commit to the cover"))
		s.close()
		w.awaitLog("alice: a peer broke the protocol.*commit to different covers")
	})
}
