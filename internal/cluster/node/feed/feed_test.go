package feed_test

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/membertest"
	"auctioneer/internal/testkit/protocoltest"
	"auctioneer/mpc"
)

const (
	alice = iota
	bob
	carol
)

type answer = func(*wire.Request, wire.ChangesRequest) (wire.ChangesPage, error)

// A scene is three feeds, of which alice's listens.
type scene struct {
	t       *testing.T
	members []*membertest.Member
	feeds   []*feed.Feed
}

func inScene(t *testing.T, test func(*testing.T, *scene)) {
	synctest.Test(t, func(t *testing.T) {
		s := &scene{t: t, members: membertest.New(t, protocoltest.Load().Cluster)}
		for _, m := range s.members {
			s.feeds = append(s.feeds, feed.New(m.Member))
		}
		test(t, s)
	})
}

// connect has the peer answer, unless it is of a release that cannot, and alice listen to it.
func (s *scene) connect(peer int, answer answer) (stop func()) {
	if answer != nil {
		wire.Changes.HandleMembers(s.members[peer].Server, answer)
	}
	stop = s.members[peer].Serve()
	go s.feeds[alice].Listen(peer, func(wire.Change) {})
	synctest.Wait()
	return stop
}

func (s *scene) topic(member int, id string, topic wire.Topic) feed.Topic {
	return s.feeds[member].Topic(id, topic, func() bool { return true })
}

// A follower notes what each of its looks is given.
type follower struct {
	mu    sync.Mutex
	looks []error
	fails atomic.Bool
}

func (s *scene) follow(peer int, id string, topic wire.Topic) *follower {
	f := new(follower)
	go s.topic(alice, id, topic).Follow(s.t.Context(), peer, func(unreachable error) error {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.looks = append(f.looks, unreachable)
		if f.fails.Load() {
			return errors.New("the fetch failed")
		}
		return nil
	})
	synctest.Wait()
	return f
}

// after lets the time pass, and returns the looks since the last call.
func (f *follower) after(d time.Duration) (looks []error) {
	time.Sleep(d)
	synctest.Wait()
	f.mu.Lock()
	defer f.mu.Unlock()
	looks, f.looks = f.looks, nil
	return looks
}

func TestAChangeWakesItsOwnFollowerAtOnceAndNoOther(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		s.connect(bob, s.feeds[bob].Answer)
		s.connect(carol, s.feeds[carol].Answer)
		own := s.follow(bob, "spring", wire.NewsTopic)
		otherPeer := s.follow(carol, "spring", wire.NewsTopic)
		others := []*follower{s.follow(bob, "summer", wire.NewsTopic), s.follow(bob, "spring", wire.AgreementTopic)}
		for _, f := range append(others, own, otherPeer) {
			require.Len(t, f.after(time.Minute), 1, "it looks once, and then sleeps")
		}

		s.topic(bob, "spring", wire.NewsTopic).Changed()
		require.Len(t, own.after(0), 1)
		require.Empty(t, otherPeer.after(time.Minute))
		require.Empty(t, own.after(0), "a change is told once")

		s.topic(alice, "spring", wire.NewsTopic).Changed()
		require.Len(t, own.after(0), 1)
		require.Len(t, otherPeer.after(0), 1)
		for _, f := range others {
			require.Empty(t, f.after(0))
		}
	})
}

func TestFollowersHearOnceThatAPeerHasGoneAndThatItIsBack(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		stop := s.connect(bob, s.feeds[bob].Answer)
		f := s.follow(bob, "spring", wire.NewsTopic)
		f.after(time.Second)
		stop()
		looks := f.after(time.Second)
		require.ErrorContains(t, looks[len(looks)-1], "cannot reach bob")
		require.Empty(t, f.after(time.Minute))

		s.members[bob].Serve()
		require.Equal(t, []error{nil}, f.after(membertest.Timing.Relay))
	})
}

func TestAFailedLookIsRepeatedWithGrowingPauses(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		f := s.follow(bob, "spring", wire.NewsTopic)
		f.after(0)
		f.fails.Store(true)
		s.topic(alice, "spring", wire.NewsTopic).LookAgain()
		require.Len(t, f.after(12*time.Second), 7, "after 0, ¼, ½, 1, 2, 4 and 4 s")
		f.fails.Store(false)
		require.Len(t, f.after(time.Minute), 1)
	})
}

func TestTheListHasEachSubjectsLastChangeInPages(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		ask := func(since wire.Cursor, wait bool) wire.ChangesPage {
			page, err := s.feeds[bob].Answer(nil, wire.ChangesRequest{Since: since, Wait: wait})
			require.NoError(t, err)
			return page
		}
		for i := range wire.PageChanges + 1 {
			s.topic(bob, fmt.Sprint(i), wire.NewsTopic).Changed()
		}
		s.topic(bob, "0", wire.NewsTopic).Changed()
		first := ask(wire.Cursor{}, true)
		require.Len(t, first.Changes, wire.PageChanges)
		require.Equal(t, "1", first.Changes[0].Auction)
		second := ask(first.Cursor, true)
		require.Equal(t, []wire.Change{{Auction: "0", Topic: wire.NewsTopic, Announced: true}}, second.Changes)

		start := time.Now()
		require.Empty(t, ask(second.Cursor, true).Changes)
		require.Equal(t, membertest.Timing.Hold(), time.Since(start))

		ofAnotherRun := wire.Cursor{Epoch: protocol.Digest{1}, Changes: second.Cursor.Changes}
		require.Equal(t, first, ask(ofAnotherRun, false))
		require.Equal(t, first, ask(wire.Cursor{Changes: second.Cursor.Changes + 1}, false))
	})
}

func TestAPeerThatCannotBeFollowedIsNamed(t *testing.T) {
	page := func(changes ...wire.Change) answer {
		return func(*wire.Request, wire.ChangesRequest) (wire.ChangesPage, error) {
			return wire.ChangesPage{Changes: changes}, nil
		}
	}
	for name, c := range map[string]struct {
		answer answer
		want   error
	}{
		"an earlier release": {nil, attempt.ErrOtherRelease},
		"too many changes":   {page(make([]wire.Change, wire.PageChanges+1)...), mpc.ErrIntegrity},
		"too long an id":     {page(wire.Change{Auction: strings.Repeat("x", market.MaxIDBytes+1)}), mpc.ErrIntegrity},
	} {
		inScene(t, func(t *testing.T, s *scene) {
			s.connect(bob, c.answer)
			looks := s.follow(bob, "spring", wire.NewsTopic).after(time.Second)
			require.Len(t, looks, 1, name)
			require.ErrorIs(t, looks[0], c.want, name)
		})
	}
}

func TestAPeerThatMakesChangesUpIsPacedAndSlowsNoOther(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		var calls atomic.Int32
		flooded := s.follow(carol, "spring", wire.NewsTopic)
		s.connect(bob, s.feeds[bob].Answer)
		s.connect(carol, func(*wire.Request, wire.ChangesRequest) (wire.ChangesPage, error) {
			calls.Add(1)
			return wire.ChangesPage{Changes: []wire.Change{{Auction: "spring"}, {Auction: "spring", Topic: 255}}}, nil
		})
		honest := s.follow(bob, "spring", wire.NewsTopic)
		honest.after(time.Second)
		calls.Store(0)
		require.NotEmpty(t, flooded.after(time.Second))
		require.InDelta(t, 200, calls.Load(), 2, "a second, once its burst is spent")

		s.topic(bob, "spring", wire.NewsTopic).Changed()
		require.Len(t, honest.after(0), 1)
	})
}
