package attempt_test

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/membertest"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/mpc"
	"auctioneer/network"
)

const (
	alice = iota
	bob
	carol
)

var (
	everyone   = []int{alice, bob, carol}
	errRefused = errors.New("not now")
)

// A task plays the part that a test gives it, and notes what its runner tells it.
type task struct {
	*membertest.Member
	runner *attempt.Runner
	stop   func() // its server

	mu         sync.Mutex
	toLead     int   // how many more attempts it asks for
	parties    []int // of those
	refusal    error
	part       func(context.Context, *attempt.Session) error
	sessions   []*attempt.Session
	failures   []error
	failedAt   []time.Time
	turnedAway []error
}

func (k *task) Invitation() (wire.Invitation, bool) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.toLead--
	return wire.Invitation{Auction: "spring", Parties: k.parties}, k.toLead >= 0
}

func (k *task) Admit(wire.Invitation) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.refusal
}

func (k *task) Attempt(ctx context.Context, s *attempt.Session) error {
	k.mu.Lock()
	k.sessions = append(k.sessions, s)
	part := k.part
	k.mu.Unlock()
	return part(ctx, s)
}

func (k *task) Failed(_ wire.Invitation, err error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.failures = append(k.failures, err)
	k.failedAt = append(k.failedAt, time.Now())
}

func (k *task) TurnedAway(err error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.turnedAway = append(k.turnedAway, err)
}

// lead has the task ask for so many attempts, and lets the time pass.
func (k *task) lead(attempts int, parties []int, wait time.Duration) {
	k.mu.Lock()
	k.toLead, k.parties = attempts, parties
	k.mu.Unlock()
	k.runner.Wake()
	time.Sleep(wait)
	synctest.Wait()
}

func (k *task) failure(t *testing.T) error {
	require.Len(t, k.failures, 1, k.Name(k.Self))
	return k.failures[0]
}

func exchange(_ context.Context, s *attempt.Session) error {
	_, err := s.Exchange("say", []byte{byte(s.Self())})
	return err
}

func hang(ctx context.Context, _ *attempt.Session) error {
	<-ctx.Done()
	return context.Cause(ctx)
}

// among runs a test on three runners, whose attempts are one exchange.
func among(t *testing.T, test func(t *testing.T, tasks []*task)) {
	synctest.Test(t, func(t *testing.T) {
		var tasks []*task
		for _, m := range membertest.New(t, protocoltest.Load().Cluster) {
			k := &task{Member: m, runner: attempt.NewRunner(m.Member), part: exchange}
			k.runner.Task = k
			wire.Invite.HandleMembers(m.Server, func(r *wire.Request, inv wire.Invitation) (wire.None, error) {
				if !m.Invitations[r.Member].Allow() {
					return wire.None{}, errors.New("too many invitations")
				}
				return wire.None{}, k.runner.Invite(r, inv)
			})
			wire.Join.HandleMembers(m.Server, func(r *wire.Request, inv wire.Invitation) (wire.None, error) {
				return wire.None{}, k.runner.Join(r, inv)
			})
			k.stop = m.Serve()
			go k.runner.Run(m.Ctx)
			tasks = append(tasks, k)
		}
		synctest.Wait()
		test(t, tasks)
	})
}

func TestThePartiesShareANameThatNoOtherAttemptHas(t *testing.T) {
	among(t, func(t *testing.T, tasks []*task) {
		tasks[alice].lead(1, everyone, time.Minute)
		tasks[alice].lead(1, everyone, time.Minute)
		first, second := tasks[alice].sessions[0], tasks[alice].sessions[1]
		require.NotEqual(t, first.Name, second.Name)
		for member, k := range tasks {
			require.Empty(t, k.failures)
			require.Len(t, k.sessions, 2, "a success is not repeated")
			require.Equal(t, first.Name, k.sessions[0].Name)
			require.Equal(t, member, k.sessions[0].Self())
		}
	})
}

func TestPartiesAreNumberedInTheInvitationsOrder(t *testing.T) {
	among(t, func(t *testing.T, tasks []*task) {
		var heard [][]byte
		tasks[bob].part = func(_ context.Context, s *attempt.Session) (err error) {
			heard, err = s.Exchange("say", []byte{7})
			return err
		}
		tasks[carol].lead(1, []int{carol, bob}, time.Second)
		require.Equal(t, [][]byte{{0}, {7}}, heard)
		require.Equal(t, "party 0 is carol, party 1 is bob", tasks[bob].sessions[0].Numbers())
		require.Empty(t, tasks[alice].sessions)
	})
}

func TestThePauseDoublesUpToItsLimitAndAWakeCutsItShort(t *testing.T) {
	among(t, func(t *testing.T, tasks []*task) {
		leader := tasks[alice]
		tasks[bob].refusal = protocol.ErrStillOpen
		leader.lead(100, []int{alice, bob}, 12*time.Second)
		var pauses []float64
		for i, at := range leader.failedAt[1:] {
			pauses = append(pauses, at.Sub(leader.failedAt[i]).Seconds())
		}
		require.Equal(t, []float64{0.25, 0.5, 1, 2, 4, 4}, pauses)
		require.ErrorIs(t, leader.failures[0], protocol.ErrStillOpen)
		require.Empty(t, leader.sessions)

		tasks[bob].refusal = nil
		leader.lead(1, []int{alice, bob}, 0)
		require.Len(t, leader.sessions, 1)
	})
}

func TestATaskIsAskedAgainOnceThePartiesHaveMet(t *testing.T) {
	among(t, func(t *testing.T, tasks []*task) {
		tasks[alice].refusal = errRefused // after it has asked to lead
		tasks[alice].lead(1, everyone, time.Minute)
		require.ErrorIs(t, tasks[alice].failure(t), errRefused)
		for _, k := range tasks {
			require.Empty(t, k.sessions)
		}
	})
}

func TestOnlyTheFirstPartyOfTheSameReleaseInvites(t *testing.T) {
	among(t, func(t *testing.T, tasks []*task) {
		call := func(call wire.Call[wire.Invitation, wire.None], parties []int, revision uint16) error {
			inv := wire.Invitation{Parties: parties, Revision: revision}
			_, err := call.Do(t.Context(), tasks[bob].Caller, carol, inv)
			return err
		}
		require.ErrorContains(t, call(wire.Invite, everyone, attempt.Revision), "only the first party")
		require.ErrorContains(t, call(wire.Invite, nil, attempt.Revision), "only the first party")
		require.Empty(t, tasks[carol].turnedAway)

		require.ErrorContains(t, call(wire.Invite, []int{bob, carol}, 0), "bob runs another release than carol, with revision 1")
		require.ErrorContains(t, call(wire.Join, everyone, attempt.Revision+1), "bob runs another release")
		require.Len(t, tasks[carol].turnedAway, 2)
		require.ErrorIs(t, tasks[carol].turnedAway[0], attempt.ErrOtherRelease)
		require.Empty(t, tasks[carol].failures)
	})
}

func TestAFailedCheckAlarmsThePeersAndACrashDoesNot(t *testing.T) {
	for _, cause := range []error{mpc.ErrIntegrity, errRefused} {
		among(t, func(t *testing.T, tasks []*task) {
			tasks[carol].part = func(context.Context, *attempt.Session) error { return cause }
			tasks[alice].lead(1, everyone, time.Minute)
			for _, k := range tasks[:carol] {
				err := k.failure(t)
				if errors.Is(cause, mpc.ErrIntegrity) {
					require.ErrorIs(t, err, mpc.ErrIntegrity)
					require.ErrorContains(t, err, "reports a failed check")
				} else {
					require.NotErrorIs(t, err, mpc.ErrIntegrity)
					require.ErrorContains(t, err, "another node may have caused that")
				}
			}
		})
	}
}

func TestCompareNamesWhoSaysAnotherDigest(t *testing.T) {
	among(t, func(t *testing.T, tasks []*task) {
		dissenters := make([]string, len(tasks))
		for member, said := range []protocol.Digest{{1}, {1}, {2}} {
			tasks[member].part = func(_ context.Context, s *attempt.Session) (err error) {
				dissenters[member], err = s.Compare("compare", said)
				return err
			}
		}
		tasks[alice].lead(1, everyone, time.Second)
		require.Equal(t, []string{"carol", "carol", "alice"}, dissenters)
	})
}

func TestAnAttemptEndsWhenItIsAbortedOrReplaced(t *testing.T) {
	among(t, func(t *testing.T, tasks []*task) {
		leader, follower := tasks[alice], tasks[bob]
		leader.part, follower.part = hang, hang
		leader.lead(1, []int{alice, bob}, time.Second)

		start := time.Now()
		leader.runner.AbortIf(func(parties []int) bool { return slices.Contains(parties, carol) }, errRefused)
		leader.runner.AwaitIdle(t.Context(), time.Second)
		require.Equal(t, time.Second, time.Since(start), "it goes on")
		leader.runner.Abort(protocol.ErrCancelled)
		synctest.Wait()
		require.ErrorIs(t, leader.failure(t), protocol.ErrCancelled)

		leader.lead(1, []int{alice, bob}, time.Second)
		require.ErrorIs(t, follower.failure(t), attempt.ErrReplaced)
		require.Len(t, follower.sessions, 2)
	})
}

func TestAFollowerThatWasNotInvitedIsNotBlamedAlone(t *testing.T) {
	among(t, func(t *testing.T, tasks []*task) {
		inv := wire.Invitation{Parties: everyone, Revision: attempt.Revision}
		_, _, err := wire.Invite.Open(t.Context(), tasks[alice].Caller, carol, inv, nil)
		require.NoError(t, err)
		inv.Nonce = attempt.NewNonce()
		_, _, err = wire.Join.Open(t.Context(), tasks[bob].Caller, carol, inv, nil)
		require.NoError(t, err)
		time.Sleep(membertest.Timing.Silence)
		synctest.Wait()
		require.ErrorContains(t, tasks[carol].failure(t), "bob did not join the attempt in time: it is cut off, or alice did not")
	})
}

func TestALeaderThatGreetsItsPeersDifferentlyFailsACheck(t *testing.T) {
	among(t, func(t *testing.T, tasks []*task) {
		inv := wire.Invitation{Parties: everyone, Revision: attempt.Revision}
		streams := make([]network.Stream, len(tasks))
		for _, member := range []int{bob, carol} {
			var err error
			_, streams[member], err = wire.Invite.Open(t.Context(), tasks[alice].Caller, member, inv, nil)
			require.NoError(t, err)
		}
		link := network.NewLink(t.Context(), alice, tasks[alice].Cluster.Names(), streams, network.Timeouts{})
		for _, member := range []int{bob, carol} {
			nonce := attempt.NewNonce()
			require.NoError(t, link.Send(member, "greet", append(binary.BigEndian.AppendUint16(nil, attempt.Revision), nonce[:]...)))
			require.NoError(t, link.Send(member, "compare the greetings", nonce[:]))
		}
		time.Sleep(time.Minute)
		synctest.Wait()
		_ = link.Close() // its peers have left
		for _, k := range tasks[bob:] {
			require.ErrorIs(t, k.failure(t), mpc.ErrIntegrity)
			require.ErrorContains(t, k.failure(t), "did not all get the same greetings")
			require.Empty(t, k.sessions)
		}
	})
}

func TestAPeerThatIsDownIsNamed(t *testing.T) {
	among(t, func(t *testing.T, tasks []*task) {
		tasks[carol].stop()
		tasks[alice].lead(1, everyone, time.Minute)
		require.ErrorContains(t, tasks[alice].failure(t), "cannot reach carol")
		require.Empty(t, tasks[bob].sessions)
	})
}

// Bob was invited, and carol was not.
func TestAStreamForAnAttemptThatNeverComesIsDropped(t *testing.T) {
	among(t, func(t *testing.T, tasks []*task) {
		inv := wire.Invitation{Parties: everyone, Revision: attempt.Revision}
		_, stream, err := wire.Join.Open(t.Context(), tasks[bob].Caller, carol, inv, nil)
		require.NoError(t, err)
		start := time.Now()
		require.NoError(t, stream.SetDeadline(start.Add(time.Hour)))
		_, err = stream.Read(make([]byte, 1))
		require.Error(t, err)
		require.Equal(t, membertest.Timing.Silence, time.Since(start))
	})
}

func TestALeaderStaysWithinThePaceThatItsPeersAllow(t *testing.T) {
	among(t, func(t *testing.T, tasks []*task) {
		leader := tasks[alice]
		tasks[bob].refusal = protocol.ErrStillOpen
		for range 600 {
			leader.lead(1, []int{alice, bob}, 10*time.Millisecond)
		}
		require.Greater(t, len(leader.failures), 300, "that is more than bob takes at once")
		for _, err := range leader.failures {
			require.ErrorIs(t, err, protocol.ErrStillOpen)
		}
	})
}
