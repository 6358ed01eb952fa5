package node_test

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/damagetest"
)

func (s *sale) vote(members ...int) {
	for _, member := range members {
		_, err := s.w.Operator(member).Cancel(s.w.ctx, s.id)
		require.NoError(s.w.t, err)
	}
}

// Carol gives bob her vote, and nobody her word that she has cancelled.
func TestVotesLeaveNoDrawingNodeBehind(t *testing.T) {
	for _, name := range []string{"sound", "withheld"} {
		t.Run(name, func(t *testing.T) {
			virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
				w.turn(carol, s.id, node.ConfirmTo(alice))
				s.close().reach(protocol.Drawing, alice)
				server, _, serve := w.impersonate(carol)
				wire.Vote.Handle(server, func(*wire.Request, wire.VoteRequest) (protocol.Hex, error) {
					return protocol.NewMotion(w.Cluster.Cluster, s.announcement.Proposal).Vote(w.Configs[carol].Key), nil
				})
				serve()
				w.stop(alice)
				s.vote(bob)
				s.ends(protocol.Cancelled, bob)
				if name == "withheld" {
					damagetest.Flip(t, w.database(alice), s.announcement.Signatures[0]) // in both copies of the record
				}
				w.start(alice)
				settle()
				require.NoFileExists(t, s.keyFile(alice))
				require.Equal(t, protocol.Cancelled, s.view(alice).State)
			})
		})
	}
}

func TestANodeWhoseVoteIsOutNeverDraws(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, s *sale) {
		s.vote(bob)
		reached, release := w.holdAt(bob, node.StepAgreed)
		s.close()
		receive(w, reached)
		vote, err := wire.Vote.Do(w.ctx, w.callerWith(w.Configs[carol].Key), bob, wire.VoteRequest{Auction: s.id})
		require.NoError(t, err)
		require.NotEmpty(t, vote)
		release()
		settle()
		w.restart(bob)
		settle()
		require.Equal(t, protocol.Bound, s.view(bob).State)
		require.Contains(t, s.view(bob).Waiting, "will never draw it")
		require.ErrorContains(t, s.ask(alice, bob), "bob still answers", "carol must not get a recovery out of it")
	})
}

func TestOneVoteHoldsNothingUp(t *testing.T) {
	virtually(t, loopback.Options{}, func(_ *testing.T, _ *world, s *sale) {
		s.vote(bob)
		settle()
		s.close().cleared()
	})
}

func TestVotesProveToARestoredNodeThatItsKeysCanGo(t *testing.T) {
	virtually(t, loopback.Options{}, func(t *testing.T, w *world, _ *sale) {
		restore := w.backUp(carol)
		s := w.open(market.PaperTerms("autumn"))
		keys, err := os.ReadFile(s.keyFile(carol))
		require.NoError(t, err)
		restore()
		w.stop(carol)
		require.NoError(t, os.WriteFile(s.keyFile(carol), keys, 0o600))
		motion := protocol.NewMotion(w.Cluster.Cluster, s.announcement.Proposal)
		for _, member := range []int{alice, bob} {
			motion.Votes[member] = motion.Vote(w.Configs[member].Key)
		}
		w.stop(bob) // before alice has his word
		_, err = wire.Order.Do(w.ctx, w.caller, alice, motion)
		require.NoError(t, err)
		w.start(carol)
		settle()
		require.NoFileExists(t, s.keyFile(carol))
	})
}
