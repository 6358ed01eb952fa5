package node

import (
	"time"

	"auctioneer/internal/cluster/wire"
)

const (
	// healthRelays is the time between two looks at a peer once the key is made,
	// in units of [Timing.Relay].
	healthRelays = 4
	// remindEvery is how often a wait that goes on is logged again.
	remindEvery = time.Minute
)

// monitor keeps track of whether a peer is up, and learns the cluster's key
// from it if this node missed the end of the making.
func (n *Node) monitor(member int) {
	log := n.log.With("peer", n.name(member))
	var logged time.Time
	for peer := (Peer{Name: n.name(member)}); ; {
		status, err := wire.Status.Do(n.ctx, n.caller, member, wire.None{})
		if n.ctx.Err() != nil {
			return
		}
		before := peer
		peer.Up, peer.HasKey, peer.Problem = err == nil, status.Key != nil, ""
		if err == nil {
			peer.LastSeen = n.config.Clock.Now()
		} else {
			peer.Problem = err.Error()
		}
		n.mu.Lock()
		n.peers[member] = peer
		n.mu.Unlock()

		if status.Key != nil && n.keyring.made.Load() == nil {
			_ = n.keyring.adopt(*status.Key) // it logs what matters; a false statement is just ignored
		}
		switch {
		case peer.Up && !before.Up:
			log.Info("peer is up")
			n.keyring.venue.wake()
		case !peer.Up && (before.Up || peer.Problem != before.Problem || time.Since(logged) > remindEvery):
			log.Warn("waiting for a peer", "error", err)
			logged = time.Now()
		}
		wait := n.config.Timing.Relay
		if n.keyring.made.Load() != nil && peer.HasKey {
			wait *= healthRelays
		}
		if !pause(n.ctx, wait) {
			return
		}
	}
}

// absent says what is wrong with each peer that is not up.
func (n *Node) absent() (problems []string) {
	n.mu.RLock()
	defer n.mu.RUnlock()
	for member, peer := range n.peers {
		if member != n.self && !peer.Up {
			problems = append(problems, peer.Problem)
		}
	}
	return problems
}
