package relay_test

import (
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/node/relay"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/ledgertest"
)

// sightings counts the news that shows a peer as there.
type sightings struct {
	attempts
	count atomic.Int64
}

func (s *sightings) Hear(_ int, h relay.Heard) {
	if !h.Gone {
		s.count.Add(1)
	}
}

func TestAnAnswerFromBeforeAProbeDoesNotBringAPeerBack(t *testing.T) {
	inScene(t, func(t *testing.T, s *scene) {
		var calls atomic.Int64
		var back atomic.Bool
		probed := make(chan struct{})
		server := s.Members[bob].Server
		wire.Follow.HandleMembers(server, func(*wire.Request, wire.FollowRequest) (wire.News, error) {
			if calls.Add(1) == 1 {
				<-probed
				return wire.News{State: protocol.Open}, nil
			}
			return wire.News{State: protocol.Open, Unable: !back.Load()}, nil
		})
		wire.Changes.HandleMembers(server, feed.New(s.Members[bob].Member).Answer)
		s.Members[bob].Serve()

		l := s.Open(alice, rules)
		parts, _ := s.Parts(l, ledgertest.Key{})
		r, seen := relay.New(l, parts.Topic(wire.NewsTopic)), new(sightings)
		go r.Follow(bob, seen)
		ledgertest.Pass(time.Second)
		require.True(t, r.Probe(bob, seen))
		close(probed)
		ledgertest.Pass(time.Second)
		require.Zero(t, seen.count.Load())

		back.Store(true)
		require.False(t, r.Probe(bob, seen))
		require.Positive(t, seen.count.Load())
	})
}
