package view_test

import (
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node/view"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/testkit/membertest"
	"auctioneer/internal/testkit/protocoltest"
)

const (
	alice = iota
	bob
	carol
	dave
)

// A fakeKey adopts any statement.
type fakeKey struct {
	made    atomic.Bool
	returns atomic.Int32
}

func (k *fakeKey) HasKey() bool    { return k.made.Load() }
func (k *fakeKey) Waiting() string { return "" }
func (k *fakeKey) PeerReturned()   { k.returns.Add(1) }

func (k *fakeKey) Adopt(protocol.KeyStatement) error {
	k.made.Store(true)
	return nil
}

// A scene is alice's monitor, among three peers that say what the test wants.
type scene struct {
	members []*membertest.Member
	monitor *view.Monitor
	key     fakeKey
	stops   [4]func()
	says    sync.Map // of statuses, by member
}

var sound = wire.NodeStatus{Key: &protocol.KeyStatement{}}

func newScene(t *testing.T) *scene {
	s := &scene{members: membertest.New(t, protocoltest.WithSpare())}
	s.monitor = view.NewMonitor(s.members[alice].Member)
	for _, peer := range s.members[bob:] {
		wire.Status.Handle(peer.Server, func(*wire.Request, wire.None) (wire.NodeStatus, error) {
			status, _ := s.says.Load(peer.Self)
			return status.(wire.NodeStatus), nil
		})
		go s.monitor.Watch(peer.Self, &s.key)
	}
	return s
}

func (s *scene) start(status wire.NodeStatus, peers ...int) {
	for _, peer := range peers {
		s.says.Store(peer, status)
		s.stops[peer] = s.members[peer].Serve()
	}
}

func (s *scene) healthAfter(d time.Duration) view.Health {
	time.Sleep(d)
	synctest.Wait()
	return s.monitor.Health(&s.key)
}

func TestPeersAreSeenToComeAndGo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newScene(t)
		s.start(wire.NodeStatus{Waiting: "waiting for its peers"}, bob)
		h := s.healthAfter(10 * time.Second)
		require.True(t, h.Nodes[bob].Up)
		require.Empty(t, h.Nodes[bob].Fault, "nobody has a key yet")
		require.False(t, h.NoQuorum, "nor does that count before there is a key")
		require.Len(t, s.monitor.Absent(), 2)
		require.Equal(t, 2, s.members[alice].Logged("waiting for a peer"), "once for each")

		s.start(sound, carol)
		h = s.healthAfter(time.Second)
		require.True(t, h.HasKey, "from carol")
		require.Contains(t, h.Nodes[bob].Fault, "no share")
		require.EqualValues(t, 2, s.key.returns.Load())

		s.stops[carol]()
		stopped := time.Now()
		gone := s.healthAfter(time.Minute).Nodes[carol]
		require.False(t, gone.Up)
		require.Contains(t, gone.Problem, "cannot reach carol")
		require.WithinDuration(t, stopped, gone.LastSeen, time.Second)
	})
}

func TestAPeersFaultIsItsOwnWordMadePlain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newScene(t)
		s.start(sound, bob, carol)
		s.start(wire.NodeStatus{Key: sound.Key, Waiting: "its disk\nis full"}, dave)
		h := s.healthAfter(30 * time.Second)
		require.Equal(t, "its disk is full", h.Nodes[dave].Fault)
		require.False(t, h.Nodes[dave].Ready())
		require.True(t, h.Nodes[bob].Ready())
		require.Empty(t, h.Complaint(false), "one peer's word makes this node no worse")
		require.Equal(t, 1, s.members[alice].Logged("a peer has a fault"))
	})
}

func TestAQuorumIsMissedOnlyAfterAWhileAndNeverToldToAPeer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newScene(t)
		s.start(sound, bob, carol)
		require.False(t, s.healthAfter(time.Minute).NoQuorum)

		s.says.Store(carol, wire.NodeStatus{Key: sound.Key, Waiting: "its disk is full"})
		require.False(t, s.healthAfter(1500*time.Millisecond).NoQuorum)
		h := s.healthAfter(time.Minute)
		require.True(t, h.NoQuorum)
		require.Contains(t, h.Complaint(false), "it finds carol and dave down")
		require.Empty(t, h.Complaint(true))
		require.Equal(t, 1, s.members[alice].Logged("reaches no quorum"))

		s.start(sound, dave)
		require.False(t, s.healthAfter(time.Second).NoQuorum)
	})
}

func TestANodesOwnFaultsShowUntilTheyAreOver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newScene(t)
		me := s.members[alice]
		s.monitor.NoteKeysLost(1)
		require.Contains(t, s.healthAfter(0).Complaint(true), "share-keys is missing")
		s.monitor.NoteListeners(protocol.ErrStorage)
		require.Contains(t, s.healthAfter(0).Fault(), "accept new connections")
		require.Error(t, me.DiskFailed(me.Log, protocol.ErrStorage))
		require.Contains(t, s.healthAfter(0).Fault(), "disk is full")

		s.monitor.NoteKeysLost(0)
		s.monitor.NoteListeners(nil)
		require.Empty(t, s.healthAfter(time.Minute).Fault())
		require.EqualValues(t, 1, me.Counts.Read().ListenerOutages)
	})
}
