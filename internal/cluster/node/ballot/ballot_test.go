package ballot_test

import (
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/ballot"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/ledgertest"
)

const alice, bob, carol, dave = ledgertest.Alice, ledgertest.Bob, ledgertest.Carol, ledgertest.Dave

var errTooLate = errors.New("too late")

// A scene is alice's ballot, among four nodes.
type scene struct {
	*ledgertest.Sale
	ledger *ledger.Ledger
	ballot *ballot.Ballot
	asking core.Lock
	asked  atomic.Int32
}

func inScene(t *testing.T, test func(*testing.T, *scene)) {
	synctest.Test(t, func(t *testing.T) {
		s := &scene{Sale: ledgertest.New(t, 4), asking: core.NewLock()}
		s.takeUp(s.Closed(alice, ledgertest.Rules{}))
		test(t, s)
	})
}

func (s *scene) takeUp(l *ledger.Ledger) {
	news := feed.New(l.Me).Topic(l.ID, wire.NewsTopic, func() bool { return true })
	s.ledger, s.ballot = l, ballot.New(l, news, s.asking)
}

// answer has a peer give the vote that another member, or itself, has signed.
func (s *scene) answer(peer, signer int) {
	wire.Vote.HandleMembers(s.Members[peer].Server, func(*wire.Request, wire.VoteRequest) (protocol.Hex, error) {
		s.asked.Add(1)
		return protocol.NewMotion(s.Cluster, s.Announcement.Proposal).Vote(s.Members[signer].Key), nil
	})
	s.Members[peer].Serve()
}

func (s *scene) stateAfterAWhile() protocol.State {
	ledgertest.Pass(10 * time.Second)
	return s.ledger.Read().State
}

func TestANodeCanvassesOnlyOnceItsOperatorHasVoted(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		s.answer(bob, bob)
		s.answer(carol, carol)
		s.answer(dave, dave)
		go s.ballot.Canvass()
		s.Stores[alice].Full.Store(true)
		require.ErrorIs(t, s.ballot.Cast(errTooLate), protocol.ErrStorage)
		s.Stores[alice].Full.Store(false)
		require.Equal(t, protocol.Closed, s.stateAfterAWhile())

		s.asking.Lock()
		require.NoError(t, s.ballot.Cast(errTooLate))
		require.NoError(t, s.ballot.Cast(errTooLate))
		s.stateAfterAWhile()
		require.Zero(t, s.asked.Load(), "nor while its protocol holds the lock")
		s.asking.Unlock()
		require.Equal(t, protocol.Cancelled, s.stateAfterAWhile())
		require.NoError(t, s.ledger.Read().Order.Verify(s.Cluster))
	})
}

func TestOnlyAMajoritysOwnVotesCancel(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		require.NoError(t, s.ballot.Cast(errTooLate))
		s.takeUp(s.Reload(alice, ledgertest.Rules{})) // the vote outlasts a restart
		go s.ballot.Canvass()
		s.answer(bob, bob)
		s.answer(carol, bob)
		require.Equal(t, protocol.Closed, s.stateAfterAWhile())

		s.answer(dave, dave)
		require.Equal(t, protocol.Cancelled, s.stateAfterAWhile())
		require.Empty(t, s.ledger.Read().Order.Votes[carol], "a false vote spoils nothing")
	})
}

func TestADrawEndsTheVote(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		require.NoError(t, s.ballot.Cast(errTooLate))
		go s.ballot.Canvass()
		s.stateAfterAWhile()
		require.NoError(t, s.ledger.Bind(ledgertest.Agreed, s.Set(), s.Set().Digest(), nil))
		s.answer(bob, bob)
		s.answer(carol, carol)
		require.Equal(t, protocol.Drawing, s.stateAfterAWhile())
		require.Zero(t, s.asked.Load(), "a peer would sign on the strength of the question")
		require.ErrorIs(t, s.ballot.Cast(errTooLate), errTooLate)
	})
}
