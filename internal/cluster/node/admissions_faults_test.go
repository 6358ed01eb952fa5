package node_test

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/damagetest"
)

func (s *sale) signed(number int, m market.Amendment) protocol.Admission {
	m.Number = number
	return protocol.NewAdmission(s.announcement, m).Signed(s.w.OrganiserKey)
}

func attach[A any](s *sale, call wire.Call[string, A], member int, a protocol.Admission) (A, error) {
	answer, stream, err := call.Open(s.w.ctx, s.w.organiser, member, s.id, protocol.Encode(a))
	if err == nil {
		_ = stream.Close()
	}
	return answer, err
}

func (s *sale) askToEndorse(member int, a protocol.Admission) (protocol.Hex, error) {
	return attach(s, wire.EndorseAdmission, member, a)
}

func (s *sale) endorsedBy(a protocol.Admission, members ...int) protocol.Admission {
	s.w.t.Helper()
	endorsements := make([]protocol.Hex, len(s.w.Members))
	for _, member := range members {
		var err error
		endorsements[member], err = s.askToEndorse(member, a)
		require.NoError(s.w.t, err)
	}
	a.Endorsements = endorsements
	return a
}

// handAdmission publishes one at one node alone.
func (s *sale) handAdmission(member int, a protocol.Admission) error {
	_, err := attach(s, wire.PublishAdmission, member, a)
	return err
}

func (s *sale) admissionsAt(member int) int {
	amendments, err := s.w.Nodes[member].Amendments(s.id)
	require.NoError(s.w.t, err)
	return len(amendments)
}

// sealOn is a key's bid on an admission, which the outcome is expected to count.
func (s *sale) sealOn(key ed25519.PrivateKey, a protocol.Admission) protocol.Envelope {
	e, err := s.announcement.SealFor(a.Digest(), key, 1<<62, s.expectRows(key, a.Amendment)...)
	require.NoError(s.w.t, err)
	return e
}

func TestANodeEndorsesOneAdmissionForEachNumber(t *testing.T) {
	amendable(t, 4, func(t *testing.T, w *world, s *sale) {
		first, second := s.signed(1, rowsOf(loopback.NewKey(), "x")), s.signed(1, rowsOf(loopback.NewKey(), "x"))
		first, second = s.endorsedBy(first, alice, bob), s.endorsedBy(second, carol, dave)
		w.restart(bob)
		_, err := s.askToEndorse(bob, second)
		require.ErrorIs(t, err, protocol.ErrNumberTaken)
		require.ErrorIs(t, s.handAdmission(bob, first), protocol.ErrSignature)
		_, err = s.admit(rowsOf(loopback.NewKey(), "y"))
		require.ErrorIs(t, err, protocol.ErrNumberTaken)
		require.Empty(t, s.close().cleared().Admissions)
	})
}

func TestTheNextCommandFinishesAnInterruptedAdmission(t *testing.T) {
	for _, nodes := range []int{3, 4} {
		t.Run(fmt.Sprint(nodes), func(t *testing.T) {
			amendable(t, nodes, func(t *testing.T, w *world, s *sale) {
				keys := []ed25519.PrivateKey{loopback.NewKey(), loopback.NewKey(), loopback.NewKey()}
				x, y, z := rowsOf(keys[0], "x"), rowsOf(keys[1], "y"), rowsOf(keys[2], "z")
				s.endorsedBy(s.signed(1, x), alice, bob)
				require.Len(t, s.mustAdmit(x), 1)
				s.endorsedBy(s.signed(2, y), alice)
				w.restart(alice)
				require.Len(t, s.mustAdmit(z), 2)
				for i, m := range []market.Amendment{x, y, z} {
					s.accept(keys[i], m)
				}
				require.Len(t, s.close().cleared().Admissions, 3)
			})
		})
	}
}

// Alice shows an admission that she alone got. Had the others been given it too, it would take her signature.
func TestThreeOfFourFinishWhateverTheFirstHasPledged(t *testing.T) {
	amendable(t, 4, func(t *testing.T, w *world, s *sale) {
		key := loopback.NewKey()
		s.endorsedBy(s.signed(1, rowsOf(loopback.NewKey(), "x")), alice)
		s.endorsedBy(s.signed(1, rowsOf(key, "x")), bob)
		changes := s.mustAdmit(rowsOf(loopback.NewKey(), "y"))
		require.Len(t, changes, 2)
		require.Equal(t, protocol.KeyOf(key), changes[0].Key())

		w.stop(dave)
		require.Len(t, s.mustAdmit(rowsOf(loopback.NewKey(), "z")), 1, "alice has let her pledge go")
	})
}

func TestCommandsThatRunAtOnceAllSucceed(t *testing.T) {
	for _, nodes := range []int{3, 4} {
		t.Run(fmt.Sprint(nodes), func(t *testing.T) {
			amendable(t, nodes, func(t *testing.T, _ *world, s *sale) {
				var commands sync.WaitGroup
				failures := make([]error, 4)
				for i := range failures {
					commands.Go(func() { _, failures[i] = s.admit(rowsOf(loopback.NewKey(), fmt.Sprint("x", i))) })
				}
				commands.Wait()
				require.Equal(t, make([]error, len(failures)), failures)
				require.Equal(t, len(failures), s.admissionsAt(carol))
			})
		})
	}
}

// Alice tells every command that the number is taken, and shows no admission that they could finish.
func TestCommandsThatRunAtOnceMeetBehindALyingNode(t *testing.T) {
	amendable(t, 4, func(t *testing.T, w *world, s *sale) {
		w.stop(alice)
		s.editRecord(alice, func(record *store.Auction) {
			record.Pledge = new(s.signed(1, rowsOf(loopback.NewKey(), "z")).Unsigned())
		})
		w.start(alice)
		var commands sync.WaitGroup
		failures := make([]error, 4)
		for i := range failures {
			commands.Go(func() { _, failures[i] = s.admit(rowsOf(loopback.NewKey(), fmt.Sprint("x", i))) })
		}
		commands.Wait()
		require.Equal(t, make([]error, len(failures)), failures)
		require.Equal(t, len(failures), s.admissionsAt(carol))
	})
}

// Dave has closed when he first hears of the admission, and bob holds it with other signatures than carol.
func TestAnAdmissionTravelsWithItsEnvelope(t *testing.T) {
	amendable(t, 4, func(t *testing.T, w *world, s *sale) {
		key := loopback.NewKey()
		a := s.endorsedBy(s.signed(1, rowsOf(key, "x", "y")), alice, bob, carol, dave)
		w.stop(dave)
		require.NoError(t, s.handAdmission(bob, a))
		a.Endorsements[bob] = nil
		require.NoError(t, s.handAdmission(carol, a))
		time.Sleep(time.Second) // virtual
		_, err := w.Client.Deliver(w.ctx, s.id, s.sealOn(key, a))
		require.NoError(t, err)
		w.stop(alice, bob, carol)
		w.start(dave)
		require.NoError(t, s.tell(dave, protocol.Close))
		w.start(bob, carol)
		require.Len(t, s.cleared().Admissions, 1)
	})
}

func TestARepairFetchesTheAdmissionsOfTheEnvelopesThatItTakes(t *testing.T) {
	amendable(t, 3, func(t *testing.T, w *world, s *sale) {
		key, listed := loopback.NewKey(), s.Participants[0].ID
		first := s.signed(1, s.mustAdmit(rowsOf(key, "x"))[0].Amendment)
		second := s.endorsedBy(s.signed(2, rowsOf(key, "y", "z")), alice, bob, carol)
		lost := s.sealOn(key, first)
		_, err := w.Client.Deliver(w.ctx, s.id, lost)
		require.NoError(t, err)
		w.stop(bob)
		damagetest.Flip(t, w.database(bob), lost.Signature)
		require.Contains(t, w.check(bob)[0].Text, `that of "x"`)

		require.NoError(t, s.handAdmission(alice, second))
		time.Sleep(time.Second) // virtual
		s.accept(key, second.Amendment)
		w.start(bob)
		w.awaitLog("bob: the auction is repaired")
		require.Equal(t, 2, s.admissionsAt(bob))
		require.Subset(t, s.close().cleared().RosterIDs(), []string{listed, "y", "z"})
	})
}

func TestARestoredNodeGetsTheAdmissionsAgain(t *testing.T) {
	amendable(t, 3, func(t *testing.T, w *world, s *sale) {
		stale := w.backUp(alice)
		key, m := s.moved(1)
		s.mustAdmit(m)
		s.accept(key, m)
		stale()
		require.Len(t, s.close().cleared().Admissions, 1)
	})
}

func TestAnAdmissionThatTheNodesRefuseStandsInNobodysWay(t *testing.T) {
	privately(t, withBothEngines(4), func(t *testing.T, w *world) {
		terms := amendableTerms()
		terms.Utility = ddsm.Welfare
		s := w.open(terms)
		key := loopback.NewKey()
		var crowd market.Amendment
		for i := range 3000 {
			crowd.Rows = append(crowd.Rows, rowsOf(key, fmt.Sprintf("x%04d", i)).Rows...)
			crowd.Rows[i].Place = market.Place{}
		}
		_, err := s.admit(crowd)
		require.ErrorIs(t, err, protocol.ErrUnfit)
		require.ErrorContains(t, err, "could become too large")

		// Dave goes on to show it as his pledge.
		w.stop(dave)
		folder, err := store.Open(store.OS{}, w.Configs[dave].Dir, 0)
		require.NoError(t, err)
		record, err := folder.Auction(s.id)
		require.NoError(t, err)
		record.Pledge = new(s.signed(1, crowd))
		require.NoError(t, errors.Join(folder.Write(s.id, store.Change{Auction: &record}), folder.Close()))
		w.start(dave)
		changes := s.mustAdmit(rowsOf(loopback.NewKey(), "y"))
		require.Len(t, changes, 1)
		require.Equal(t, "y", changes[0].Rows[0].ID)
	})
}
