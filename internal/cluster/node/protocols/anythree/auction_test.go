package anythree_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/protocols/anythree"
	"auctioneer/internal/cluster/node/protocols/anythree/agreement"
	"auctioneer/internal/cluster/node/relay"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/ledgertest"
	"auctioneer/mpc"
)

const alice, bob, carol, dave = ledgertest.Alice, ledgertest.Bob, ledgertest.Carol, ledgertest.Dave

var rules anythree.Rules

func onFour(t *testing.T, test func(*testing.T, *ledgertest.Sale)) {
	synctest.Test(t, func(t *testing.T) { test(t, ledgertest.New(t, protocol.NodesWithSpare)) })
}

// A node is one member's part in an auction.
type node struct {
	*anythree.Auction
	ledger *ledger.Ledger
	peers  *ledgertest.Peers
}

func takeUp(s *ledgertest.Sale, l *ledger.Ledger, key ledgertest.Key) node {
	parts, peers := s.Parts(l, key)
	return node{anythree.New(parts), l, peers}
}

// decided returns a node that is drawing on the envelopes.
func decided(t *testing.T, s *ledgertest.Sale, member int, key ledgertest.Key, roster bidtable.Set) node {
	l := s.Closed(member, rules, roster...)
	held := l.Read().Table.All()
	require.NoError(t, l.Bind(agreement.RosterDecided, held, held.Digest(), nil))
	return takeUp(s, l, key)
}

func (n node) trio(t *testing.T, absent int) attempt.Task {
	runner, err := n.Runner(wire.Invitation{Parties: protocol.Trio(absent)})
	require.NoError(t, err)
	return runner.Task
}

func TestEveryTrioGetsTheMechanismsOutcome(t *testing.T) {
	for absent := range protocol.NodesWithSpare {
		onFour(t, func(t *testing.T, s *ledgertest.Sale) {
			keys, bids := s.MakeKey(), s.Bids()
			var nodes [protocol.NodesWithSpare]node
			for _, member := range protocol.Trio(absent) {
				nodes[member] = decided(t, s, member, keys[member], bids)
				s.RouteAttempts(member, nodes[member].Runner)
				s.Members[member].Serve()
				go nodes[member].Run()
			}
			ledgertest.Pass(time.Second)
			leader := protocol.Trio(absent)[0]
			require.Equal(t, leader == alice, nodes[leader].ledger.Read().State == protocol.Cleared, "the others wait their turn")
			ledgertest.Pass(7 * time.Second)
			for _, member := range protocol.Trio(absent) {
				s.RequireOutcome(member)
			}
		})
	}
}

func TestALeaderSkipsTheTurnOfATrioThatCannotFinish(t *testing.T) {
	onFour(t, func(t *testing.T, s *ledgertest.Sale) {
		n := decided(t, s, bob, s.MakeKey()[bob], nil)
		go n.Run()
		ledgertest.Pass(time.Millisecond)
		_, leads := n.trio(t, alice).Invitation()
		require.False(t, leads)
		n.peers.Hear(alice, relay.PeerState{Gone: true})
		_, leads = n.trio(t, alice).Invitation()
		require.True(t, leads)
		_, leads = n.trio(t, dave).Invitation()
		require.False(t, leads, "that is alice's")
	})
}

func TestNoTrioMeetsBeforeTheDecision(t *testing.T) {
	onFour(t, func(t *testing.T, s *ledgertest.Sale) {
		key := s.MakeKey()[alice]
		n := takeUp(s, s.Closed(alice, rules), key)
		require.ErrorContains(t, n.trio(t, dave).Admit(wire.Invitation{}), "yet to learn which roster")
		for _, parties := range [][]int{protocol.Trio(alice), {alice, bob}, {bob, alice, carol}} {
			_, err := n.Runner(wire.Invitation{Parties: parties})
			require.ErrorContains(t, err, "no such trio")
		}
		require.ErrorIs(t, n.ledger.Keep(ledger.Relayed, s.Bids()), protocol.ErrClosed, "its inventory is fixed")
	})
}

func TestAFailedCheckRetiresOneTrioUntilARetry(t *testing.T) {
	onFour(t, func(t *testing.T, s *ledgertest.Sale) {
		n := decided(t, s, alice, s.MakeKey()[alice], nil)
		var inv wire.Invitation
		n.trio(t, carol).Failed(inv, ledgertest.ErrHungUp)
		n.trio(t, dave).Failed(inv, mpc.ErrIntegrity)
		require.ErrorContains(t, n.trio(t, dave).Admit(inv), "a check has failed among these three")
		require.NoError(t, n.trio(t, carol).Admit(inv))
		require.True(t, s.Reload(alice, rules).Read().Trio(dave).Retired)
		require.ErrorContains(t, n.Command(protocol.Command{Action: protocol.Recover, Without: "dave"}), "no recovery")

		require.NoError(t, n.Command(protocol.Command{Action: protocol.Retry}))
		require.NoError(t, n.trio(t, dave).Admit(inv))
		require.NotEmpty(t, n.ledger.Read().Trio(dave).FailedCheck)
	})
}

func TestATrioThatHasUsedUpItsAttemptsOnlySlowsDown(t *testing.T) {
	onFour(t, func(t *testing.T, s *ledgertest.Sale) {
		n := decided(t, s, alice, s.MakeKey()[alice], nil)
		n.ledger.Insist(func(record *store.Auction) {
			record.AmendTrio(dave, func(trio *store.Trio) { trio.Broken = clearing.MaxComputations })
		})
		require.ErrorIs(t, n.trio(t, dave).Admit(wire.Invitation{}), clearing.ErrTooManyAttempts)
		require.NoError(t, n.trio(t, carol).Admit(wire.Invitation{}))
		time.Sleep(20 * n.Me.Timing.MaxBackoff)
		require.NoError(t, n.trio(t, dave).Admit(wire.Invitation{}))
	})
}

func TestOnlyADecisionCancels(t *testing.T) {
	onFour(t, func(t *testing.T, s *ledgertest.Sale) {
		n := takeUp(s, s.Open(alice, rules), ledgertest.Key{})
		order := s.Order(protocol.Cancel)
		require.ErrorIs(t, n.Obey(order), protocol.ErrUndecided)
		require.ErrorIs(t, n.ledger.FollowCancel(order, nil), protocol.ErrUndecided)
		require.NoError(t, n.ledger.Keep(ledger.Direct, s.Bids()), "the motion binds nobody")
		require.Contains(t, n.Waiting(n.ledger.Read()), "to decide on a cancel")

		votes := s.Decision(protocol.CancelValue())
		require.Error(t, n.Obey(protocol.NewDecidedCancel(n.Proposal, votes[1:])))
		require.NoError(t, n.Obey(protocol.NewDecidedCancel(n.Proposal, votes)))
		require.Equal(t, protocol.Cancelled, n.ledger.Read().State)

		drawing := decided(t, s, bob, ledgertest.Key{}, nil)
		require.ErrorIs(t, drawing.Obey(order), protocol.ErrBound)
		require.ErrorContains(t, drawing.Command(protocol.Command{Action: protocol.Cancel}), "never follows a draw")
	})
}
