package node_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/market"
	"auctioneer/mpc"
)

// starve restarts the nodes on hosts that take over half of the trios' stagger for each phase.
func (w *world) starve() {
	w.stop(alice, bob, carol, dave)
	w.configure = func(_ int, config *node.Config) {
		config.Watch = func(node.Progress) { time.Sleep(200 * time.Millisecond) }
	}
	w.start(alice, bob, carol, dave)
}

func (s *sale) timeToClear() time.Duration {
	settle() // so that no node takes another for gone, and starts out of turn
	start := time.Now()
	s.close().cleared()
	return time.Since(start)
}

func TestStarvedHostsRunOneTrio(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		w.starve()
		took := w.open(market.PaperTerms("spring")).bidAll().timeToClear()
		require.Greater(t, took, 1500*time.Millisecond, "every other trio's turn has come")
		for member, attempts := range []int64{1, 1, 1, 0} {
			counters := w.Nodes[member].Counters()
			require.Equal(t, attempts, counters.Attempts, w.Members[member].Name)
			require.Zero(t, counters.FailedAttempts, "a leader that is held back has not failed")
		}
	})
}

// The cheater is in the first three trios. It earns each of them time before it drips.
func TestADrippingNodeHoldsTheHonestTrioBackOnlyWithinTheBound(t *testing.T) {
	for _, step := range []mpc.Step{"start the draw", "check", "sign the outcome"} {
		t.Run(string(step), func(t *testing.T) {
			onFour(t, func(t *testing.T, w *world) {
				w.starve()
				work := w.open(market.PaperTerms("honest")).bidAll().timeToClear()
				s := w.open(market.PaperTerms("spring")).bidAll()
				w.turn(carol, s.id, node.DripFrom(step, 9*time.Minute))
				took := s.timeToClear()
				t.Logf("%v, where honest nodes take %v", took, work)
				require.Greater(t, took, work+time.Second, "the cheater's trios have had their turns")
				require.Less(t, took, 3*(5*work+time.Second)+work)
			})
		})
	}
}
