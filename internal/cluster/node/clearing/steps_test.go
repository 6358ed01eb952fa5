package clearing_test

import (
	"errors"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/bidtable"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/ledgertest"
	"auctioneer/mpc"
	circuit "auctioneer/mpc/auction"
)

const alice, bob, carol = ledgertest.Alice, ledgertest.Bob, ledgertest.Carol

var everyone = []int{alice, bob, carol}

// A scene is three clearers, once the test has bound them.
type scene struct {
	*ledgertest.Sale
	t        *testing.T
	keys     []ledgertest.Key
	clearers [3]*clearing.Clearer
	phases   []circuit.Phase // as alice reports them
}

func inScene(t *testing.T, test func(*testing.T, *scene)) {
	synctest.Test(t, func(t *testing.T) {
		s := &scene{Sale: ledgertest.New(t, 3), t: t}
		s.keys = s.MakeKey()
		test(t, s)
	})
}

func (s *scene) bind(roster bidtable.Set, members ...int) {
	for _, member := range members {
		l := s.Closed(member, ledgertest.Rules{}, roster...)
		held := l.Read().Table.All()
		require.NoError(s.t, l.Bind(ledgertest.Agreed, held, held.Digest(), nil))
		parts := clearing.Parts{Ledger: l, Key: s.keys[member]}
		if member == alice {
			parts.Watch = func(p clearing.Progress) { s.phases = append(s.phases, p.Phase) }
		}
		s.clearers[member] = clearing.New(parts)
	}
}

// clear takes all steps, with no cover.
func (s *scene) clear(member int, session *attempt.Session) error {
	cl := s.clearers[member]
	watch := cl.Begin(session)
	d, err := cl.Group(s.t.Context(), session, watch)
	if err != nil {
		return err
	}
	opened, err := clearing.Compute(session, market.Replicated, d.Shares(clearing.Sharing{{0}, {1}}), watch)
	if err != nil {
		return err
	}
	return cl.Certify(session, d, opened, "", watch)
}

func TestTheStepsGiveTheMechanismsOutcomeAndAccountForThemselves(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		s.bind(s.Bids(), everyone...)
		require.NoError(t, errors.Join(s.Meet(everyone, s.clear)...))
		for _, member := range everyone {
			s.RequireOutcome(member)
		}

		require.Equal(t, []circuit.Phase{clearing.Binding, clearing.Grouping}, s.phases[:2])
		require.Equal(t, clearing.Certifying, s.phases[len(s.phases)-1])
		progress, run := s.clearers[alice].Progress()
		require.Zero(t, progress)
		var ands int64
		for _, phase := range run.Phases {
			ands += phase.Cost.Ands
		}
		require.Positive(t, ands)
		require.Equal(t, ands, s.Members[alice].Counts.Read().Ands)
	})
}

func TestNoGateIsComputedOnPlansThatDiffer(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		bids := s.Bids()
		s.bind(bids, alice, bob)
		s.bind(bids[1:], carol)
		for _, err := range s.Meet(everyone, s.clear) {
			require.ErrorIs(t, err, mpc.ErrIntegrity)
			require.ErrorContains(t, err, "groups the same buyers differently")
		}
		require.Equal(t, []circuit.Phase{clearing.Binding, clearing.Grouping}, s.phases)
	})
}

// A garbling link spoils what it sends at one step.
type garbling struct {
	mpc.Link
	at mpc.Step
}

func (l garbling) Send(to int, step mpc.Step, msg []byte) error {
	if step == l.at {
		msg = make([]byte, len(msg))
	}
	return l.Link.Send(to, step, msg)
}

func TestOneFalseShareOfASignatureSpoilsNothingAndTwoFailACheck(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		s.bind(s.Bids(), everyone...)
		garbledFrom := func(first int, step mpc.Step) []error {
			return s.Meet(everyone, func(member int, session *attempt.Session) error {
				if member >= first {
					session.Link = garbling{session.Link, step}
				}
				return s.clear(member, session)
			})
		}
		err := garbledFrom(bob, "sign the beacon")[alice]
		require.ErrorIs(t, err, mpc.ErrIntegrity)
		require.ErrorContains(t, err, "bob or carol")

		require.NoError(t, garbledFrom(carol, "sign the outcome")[alice])
		s.RequireOutcome(alice)
	})
}

func TestAPartyThatConfirmsAnotherRosterFailsACheck(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		errs := ledgertest.New(t, 3).Meet(everyone, func(member int, session *attempt.Session) error {
			return clearing.Confirm(session, "confirm", protocol.Digest{byte(member / carol)})
		})
		require.ErrorIs(t, errs[alice], mpc.ErrIntegrity)
		require.ErrorContains(t, errs[alice], "carol confirms another roster")
	})
}

func TestCommandsTakeAClosedAuctionAndAWaitIsLoggedOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := ledgertest.New(t, 3)
		l := s.Open(alice, ledgertest.Rules{})
		cl := clearing.New(clearing.Parts{Ledger: l})
		retry := func() error {
			return cl.CarryOut(protocol.Command{Action: protocol.Retry}, func(record *store.Auction) error {
				record.Broken++
				return nil
			})
		}
		require.ErrorContains(t, retry(), "nothing to retry before it closes")
		require.NoError(t, l.Obey(s.Order(protocol.Close)))
		require.NoError(t, retry())
		require.Equal(t, 1, l.Read().Broken)

		for _, reason := range []string{"bob", "bob", "", "carol"} {
			cl.NoteWait(func(ledger.Contents) string { return reason })
		}
		require.Equal(t, 2, s.Members[alice].Logged("held up"))
	})
}
