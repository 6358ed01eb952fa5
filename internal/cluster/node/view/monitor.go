package view

import (
	"slices"
	"sync"
	"time"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

const (
	// healthRelays is the time between two looks at a peer once the key is made,
	// in units of [core.Timing.Relay].
	healthRelays = 4
	// remindEvery is how often a wait that goes on is logged again.
	remindEvery = time.Minute
)

// Health is how the cluster looks from one node.
type Health struct {
	Name    string
	HasKey  bool
	Waiting string // what keeps the key from being made
	Nodes   []Peer // by member, this node included

	NotAccepting bool // this node fails to accept connections
	DiskFailing  bool // its disk has failed lately
	Displaced    bool // its database's file is no longer in its folder
	KeysLost     int  // live auctions whose file of share keys is missing or damaged
	Withheld     int  // auctions of this cluster that it takes no part in, because its copy is damaged
}

// Fault says what this node's own operator has to mend, or is empty. It names no path
// or address, so anyone may see it.
func (h Health) Fault() string {
	switch {
	case h.Displaced:
		return store.ErrDisplaced.Error()
	case h.DiskFailing:
		return "its disk is full or failing, or was in the last minute"
	case h.NotAccepting:
		return "it fails to accept new connections"
	case h.KeysLost > 0:
		return "an auction's file in " + store.KeysFolder + " is missing or damaged, and its log says which"
	case h.Withheld > 0:
		return "it withholds a damaged auction, until its peers have repaired it"
	}
	return ""
}

// A Peer is how one member looks from a node.
type Peer struct {
	Name     string
	Up       bool
	HasKey   bool
	LastSeen time.Time // zero if never
	Problem  string    // why it is not up; may name addresses
}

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
}

// NewMonitor returns a monitor that has seen no peer yet.
func NewMonitor(me *core.Member) *Monitor {
	m := &Monitor{me: me}
	for _, name := range me.Cluster.Names() {
		m.peers = append(m.peers, Peer{Name: name, Problem: "no answer yet from " + name})
	}
	return m
}

// Watch looks at one peer until the node stops. It learns the cluster's key from
// it, if this node missed the end of the making.
func (m *Monitor) Watch(member int, key Key) {
	me := m.me
	log := me.Log.With("peer", me.Name(member))
	var logged time.Time
	for peer := (Peer{Name: me.Name(member)}); ; {
		status, err := wire.Status.Do(me.Ctx, me.Caller, member, wire.None{})
		if me.Ctx.Err() != nil {
			return
		}
		before := peer
		peer.Up, peer.HasKey, peer.Problem = err == nil, status.Key != nil, ""
		if err == nil {
			peer.LastSeen = me.Clock.Now()
		} else {
			peer.Problem = err.Error()
		}
		m.mu.Lock()
		m.peers[member] = peer
		m.mu.Unlock()

		if status.Key != nil && !key.HasKey() {
			_ = key.Adopt(*status.Key) // it logs what matters; a false statement is just ignored
		}
		switch {
		case peer.Up && !before.Up:
			log.Info("peer is up")
			key.PeerReturned()
		case !peer.Up && (before.Up || peer.Problem != before.Problem || time.Since(logged) > remindEvery):
			log.Warn("waiting for a peer", "error", err)
			logged = time.Now()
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
	h := Health{Name: m.me.Name(m.me.Self), HasKey: key.HasKey(), Waiting: key.Waiting(), DiskFailing: m.me.DiskFailing()}
	m.mu.RLock()
	defer m.mu.RUnlock()
	h.Nodes, h.NotAccepting, h.KeysLost = slices.Clone(m.peers), m.notAccepting, m.keysLost
	h.Nodes[m.me.Self] = Peer{Name: h.Name, Up: true, HasKey: h.HasKey, LastSeen: m.me.Clock.Now()}
	return h
}
