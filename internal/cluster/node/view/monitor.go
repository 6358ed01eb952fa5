package view

import (
	"log/slog"
	"slices"
	"sync"
	"time"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

const (
	// healthRelays is the time between two looks at a peer once the key is made,
	// in units of [core.Timing.Relay].
	healthRelays = 4
	// quorumRelays is how long a quorum may be missing before that is said. Peers that have
	// just started, or just made the key, are seen within that time.
	quorumRelays = 2 * healthRelays
	// remindEvery is how often a wait that goes on is logged again.
	remindEvery = time.Minute
)

// Key is what the monitor needs of the keeper of the cluster's key.
type Key interface {
	HasKey() bool
	Waiting() string
	Adopt(protocol.KeyStatement) error
	PeerReturned()
}

// A Monitor keeps track of which peers are up. It is safe for concurrent use.
type Monitor struct {
	me *core.Member

	mu           sync.RWMutex
	peers        []Peer // by member
	notAccepting bool
	keysLost     int
	quorumSeen   time.Time // when the node last had a quorum, or else had no key
	noQuorum     bool
}

// NewMonitor returns a monitor that has seen no peer yet.
func NewMonitor(me *core.Member) *Monitor {
	m := &Monitor{me: me, quorumSeen: time.Now()}
	for _, name := range me.Cluster.Names() {
		m.peers = append(m.peers, Peer{Name: name, Problem: "no answer yet from " + name})
	}
	return m
}

// Watch looks at one peer until the node stops. It learns the cluster's key from
// it, if this node missed the end of the making.
func (m *Monitor) Watch(member int, key Key) {
	me := m.me
	log := peerLog{Logger: me.Log.With("peer", me.Name(member))}
	peer := Peer{Name: me.Name(member)}
	for {
		before := peer
		peer = m.look(member, before, key)
		if me.Ctx.Err() != nil {
			return
		}
		m.note(member, peer, key.HasKey())
		log.change(before, peer)
		if peer.Up && !before.Up {
			key.PeerReturned()
		}
		wait := me.Timing.Relay
		if key.HasKey() && peer.HasKey {
			wait *= healthRelays
		}
		if !wire.Pause(me.Ctx, wait) {
			return
		}
	}
}

// look asks a peer how it is.
func (m *Monitor) look(member int, before Peer, key Key) Peer {
	peer := Peer{Name: before.Name, LastSeen: before.LastSeen}
	status, err := wire.Status.Do(m.me.Ctx, m.me.Caller, member, wire.None{})
	if err != nil {
		peer.Problem = err.Error()
		return peer
	}
	peer.Up = true
	peer.LastSeen = m.me.Clock.Now()
	peer.HasKey = status.Key != nil
	if peer.HasKey {
		peer.Fault = wire.Plain(status.Waiting)
	} else if key.HasKey() && before.Up && !before.HasKey { // at the second look, since it may just be storing it
		peer.Fault = "it has no share of the cluster's key"
	}
	if peer.HasKey && !key.HasKey() {
		_ = key.Adopt(*status.Key) // it logs what matters; a false statement is just ignored
	}
	return peer
}

// note keeps what a look has shown, and counts the quorum again.
func (m *Monitor) note(member int, peer Peer, hasKey bool) {
	m.mu.Lock()
	m.peers[member] = peer
	ready := 1 // this node, whose own entry is never ready
	for _, p := range m.peers {
		if p.Ready() {
			ready++
		}
	}
	if !hasKey || ready >= m.me.Cluster.Majority() {
		m.quorumSeen = time.Now()
	}
	noQuorum := time.Since(m.quorumSeen) > quorumRelays*m.me.Timing.Relay
	changed := noQuorum != m.noQuorum
	m.noQuorum = noQuorum
	m.mu.Unlock()

	if changed && noQuorum {
		m.me.Log.Warn("this node reaches no quorum: check its own network first, then ask the other operators",
			"ready", ready, "needed", m.me.Cluster.Majority())
	} else if changed {
		m.me.Log.Info("this node reaches a quorum again")
	}
}

// A peerLog logs the changes in how one peer looks.
type peerLog struct {
	*slog.Logger
	warned time.Time
}

func (l *peerLog) change(before, now Peer) {
	if now.Up && !before.Up {
		l.Info("peer is up")
	}
	overdue := time.Since(l.warned) > remindEvery
	switch {
	case !now.Up && (before.Up || now.Problem != before.Problem || overdue):
		l.Warn("waiting for a peer", "error", now.Problem)
		l.warned = time.Now()
	case now.Fault != "" && overdue:
		l.Warn("a peer has a fault, which its own operator must mend", "it_says", now.Fault)
		l.warned = time.Now()
	}
}

// NoteListeners hears why this node has begun to fail at accepting connections,
// or nil when that is over.
func (m *Monitor) NoteListeners(problem error) {
	if problem != nil {
		m.me.Counts.ListenerOutages.Add(1)
		m.me.Log.Error("new connections fail; the node keeps trying to listen", "error", problem)
	} else {
		m.me.Log.Info("the node accepts connections again")
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.notAccepting = problem != nil
}

// NoteKeysLost hears how many live auctions lack their file of share keys.
func (m *Monitor) NoteKeysLost(auctions int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.keysLost = auctions
}

// Absent says what is wrong with each peer that is not up.
func (m *Monitor) Absent() (problems []string) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	for member, peer := range m.peers {
		if member != m.me.Self && !peer.Up {
			problems = append(problems, peer.Problem)
		}
	}
	return problems
}

// Health reports on this node and its peers, as of the last look at each.
func (m *Monitor) Health(key Key) Health {
	h := Health{
		Name:        m.me.Name(m.me.Self),
		HasKey:      key.HasKey(),
		Waiting:     key.Waiting(),
		DiskFailing: m.me.DiskFailing(),
	}
	m.mu.RLock()
	defer m.mu.RUnlock()
	h.NotAccepting = m.notAccepting
	h.KeysLost = m.keysLost
	h.NoQuorum = m.noQuorum
	h.Nodes = slices.Clone(m.peers)
	h.Nodes[m.me.Self] = Peer{Name: h.Name, Up: true, HasKey: h.HasKey, LastSeen: m.me.Clock.Now()}
	return h
}
