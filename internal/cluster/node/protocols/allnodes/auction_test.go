package allnodes_test

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/protocols/allnodes"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/testkit/ledgertest"
	"auctioneer/mpc"
)

const alice, bob, carol = ledgertest.Alice, ledgertest.Bob, ledgertest.Carol

var (
	everyone = []int{alice, bob, carol}
	rules    allnodes.Rules
)

// A scene is three nodes' parts in one auction, once the test has closed them.
type scene struct {
	*ledgertest.Sale
	t        *testing.T
	keys     []ledgertest.Key
	ledgers  [3]*ledger.Ledger
	peers    [3]*ledgertest.Peers
	auctions [3]*allnodes.Auction
}

func inScene(t *testing.T, test func(*testing.T, *scene)) {
	synctest.Test(t, func(t *testing.T) {
		s := &scene{Sale: ledgertest.New(t, 3), t: t}
		s.keys = s.MakeKey()
		test(t, s)
	})
}

// close has the member give receipts for the envelopes, and close.
func (s *scene) close(member int, envelopes ...*bidtable.Envelope) *allnodes.Auction {
	s.ledgers[member] = s.Closed(member, rules, envelopes...)
	var parts clearing.Parts
	parts, s.peers[member] = s.Parts(s.ledgers[member], s.keys[member])
	s.peers[member].Sets = func(peer int, _ protocol.Digest) (bidtable.Set, error) {
		return s.ledgers[peer].Read().Table.All(), nil
	}
	s.auctions[member] = allnodes.New(parts)
	return s.auctions[member]
}

func (s *scene) closeAll(envelopes ...*bidtable.Envelope) {
	for _, member := range everyone {
		s.close(member, envelopes...)
	}
}

func (s *scene) run(members ...int) {
	for _, member := range members {
		a := s.auctions[member]
		s.RouteAttempts(member, a.Runner)
		allnodes.Route(s.Members[member].Server, nil, func(string) (*allnodes.Auction, error) { return a, nil })
		s.Members[member].Serve()
		go a.Run()
	}
	ledgertest.Pass(10 * time.Second)
}

// attemptUntil plays one attempt, which all parties leave at the step.
func (s *scene) attemptUntil(step mpc.Step, parties ...int) []error {
	return s.Meet(parties, func(member int, session *attempt.Session) error {
		ledgertest.HangUpAt(session, step)
		return s.auctions[member].Attempt(s.t.Context(), session)
	})
}

func (s *scene) amend(member int, change func(*store.Auction)) { s.ledgers[member].Insist(change) }

func TestThreeNodesClearOnEachKeysHighestEnvelope(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		bids, revised := s.Bids(), s.Bid(0, 2)
		s.close(alice, bids[:4]...)
		s.close(bob, bids[2:]...)
		s.close(carol, revised)
		s.run(everyone...)
		bids[0] = revised
		// Two may finish before the third has their shares. It is the relay that then fetches the outcome.
		cleared := 0
		for member, l := range s.ledgers {
			require.Equal(t, bids.Digest(), l.Read().Roster)
			if l.Read().Covered == nil {
				s.RequireOutcome(member)
				cleared++
			}
		}
		require.GreaterOrEqual(t, cleared, 2)
	})
}

func TestNoShareOfTheBeaconLeavesBeforeAllAreDrawingOnDisk(t *testing.T) {
	for step, want := range map[mpc.Step]protocol.State{
		"offer a roster":      protocol.Closed,
		"confirm the binding": protocol.Bound,
		"start the draw":      protocol.Drawing,
	} {
		inScene(t, func(t *testing.T, s *scene) {
			s.closeAll(s.Bid(0, 1))
			for member, err := range s.attemptUntil(step, everyone...) {
				require.ErrorIs(t, err, ledgertest.ErrHungUp)
				require.Equal(t, want, s.Reload(member, rules).Read().State, step)
				progress, _ := s.auctions[member].Progress()
				require.Equal(t, clearing.Binding, progress.Phase)
			}
		})
	}
}

func TestANodeTakesABoundRosterUnlessOnePeerAloneWouldDropItsReceipt(t *testing.T) {
	for name, c := range map[string]struct {
		bound     []int
		receipted bool
		takes     bool
	}{
		"a relayed envelope":     {[]int{bob}, false, true},
		"a receipt":              {[]int{bob}, true, false},
		"a receipt, by majority": {[]int{bob, carol}, true, true},
	} {
		inScene(t, func(t *testing.T, s *scene) {
			common, late := s.Bid(0, 1), s.Bid(1, 1)
			s.close(bob, common)
			s.close(carol, common)
			if c.receipted {
				s.close(alice, common, late)
			} else {
				s.close(alice, common)
				require.NoError(t, s.ledgers[alice].Keep(ledger.Relayed, s.Set(late)[1:2]))
			}
			roster := s.Set(common)
			for _, member := range c.bound {
				require.NoError(t, s.ledgers[member].Bind("agreed", roster, roster.Digest(), nil))
			}
			err := s.attemptUntil("sign the beacon", everyone...)[alice]
			if c.takes {
				require.ErrorIs(t, err, ledgertest.ErrHungUp, name)
				require.Equal(t, roster.Digest(), s.ledgers[alice].Read().Roster)
			} else {
				require.ErrorContains(t, err, "drops a bid that has this node's receipt", name)
				require.Equal(t, protocol.Closed, s.ledgers[alice].Read().State)
			}
		})
	}
}

func TestAComputationIsCountedBeforeItStartsAndNotBeyondTheLimit(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		s.closeAll(s.Bids()...)
		s.amend(alice, func(record *store.Auction) { record.Broken = clearing.MaxComputations - 1 })
		require.ErrorIs(t, s.attemptUntil("check", everyone...)[alice], ledgertest.ErrHungUp)
		require.True(t, s.Reload(alice, rules).Read().Computed)
		require.ErrorIs(t, s.attemptUntil("check", everyone...)[alice], clearing.ErrTooManyAttempts)
	})
}

func TestHowLateACancelMayCome(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := ledgertest.New(t, 3)
		order := s.Order(protocol.Cancel)
		votes := protocol.NewMotion(s.Cluster, s.Announcement.Proposal)
		word := protocol.Hex{1}
		own, onePeers, bothPeers := protocol.Cancellations{word}, protocol.Cancellations{word, word}, protocol.Cancellations{nil, word, word}
		for i, c := range []struct {
			state    protocol.State
			computed bool
			order    protocol.Order
			words    protocol.Cancellations
			follows  bool
		}{
			{protocol.Closed, false, order, nil, true},
			{protocol.Bound, false, order, own, false},
			{protocol.Bound, false, order, onePeers, true},
			{protocol.Drawing, false, order, onePeers, false},
			{protocol.Drawing, false, order, bothPeers, true},
			{protocol.Drawing, false, votes, nil, true},
			{protocol.Drawing, true, order, bothPeers, false},
			{protocol.Drawing, true, votes, nil, false},
			{protocol.Cleared, false, votes, bothPeers, false},
		} {
			record := store.Auction{State: c.state, Computed: c.computed}
			err := rules.MayFollowCancel(s.Members[alice].Member, record, c.order, c.words)
			require.Equal(t, c.follows, err == nil, "case %d: %v", i, err)
		}
	})
}

func TestANodeThatHasSignedAVoteNeverDraws(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		s.closeAll()
		a := s.auctions[alice]
		vote, err := a.Vote(bob)
		require.NoError(t, err)
		require.Empty(t, vote, "its own operator has not voted")

		require.NoError(t, a.Command(protocol.Command{Action: protocol.Cancel}))
		vote, err = a.Vote(alice)
		require.NoError(t, err)
		require.Empty(t, vote, "one operator holds nothing up")
		s.Stores[alice].Full.Store(true)
		vote, err = a.Vote(bob)
		require.ErrorIs(t, err, protocol.ErrStorage)
		require.Empty(t, vote)
		s.Stores[alice].Full.Store(false)

		vote, err = a.Vote(bob)
		require.NoError(t, err)
		require.NoError(t, protocol.NewMotion(s.Cluster, a.Proposal).VerifyVote(s.Cluster, alice, vote))
		errs := s.attemptUntil("sign the beacon", everyone...)
		require.ErrorContains(t, errs[alice], "will never draw")
		require.False(t, errors.Is(errs[bob], ledgertest.ErrHungUp), "nor does a peer come to the beacon")
	})
}
