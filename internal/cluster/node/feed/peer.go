package feed

import (
	"fmt"
	"slices"
	"sync"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// A peer is how the conversation with one member stands, and who waits on it.
type peer struct {
	looks [wire.Topics]*core.Pace

	mu        sync.Mutex
	epoch     protocol.Digest
	problem   error // why the last call failed
	followers map[subject][]follower
}

// A follower is woken by a value in its channel, which has room for one.
type follower chan struct{}

func (f follower) wake() {
	select {
	case f <- struct{}{}:
	default:
	}
}

func newPeer(timing core.Timing) *peer {
	p := &peer{followers: map[subject][]follower{}}
	for topic := range p.looks {
		p.looks[topic] = core.NewPace(lookBurst, timing.Relay/lookRate)
	}
	return p
}

// noteAnswer keeps what came of a call, and reports whether the peer has gone, returned or
// restarted. That concerns every auction, so it wakes all followers.
func (p *peer) noteAnswer(epoch protocol.Digest, problem error) (changed bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	changed = epoch != p.epoch || fmt.Sprint(problem) != fmt.Sprint(p.problem)
	p.epoch, p.problem = epoch, problem
	if changed {
		for _, followers := range p.followers {
			wakeAll(followers)
		}
	}
	return changed
}

func (p *peer) lastProblem() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.problem
}

func (p *peer) wake(s subject) {
	p.mu.Lock()
	defer p.mu.Unlock()
	wakeAll(p.followers[s])
}

func wakeAll(followers []follower) {
	for _, f := range followers {
		f.wake()
	}
}

func (p *peer) join(s subject) follower {
	p.mu.Lock()
	defer p.mu.Unlock()
	f := make(follower, 1)
	p.followers[s] = append(p.followers[s], f)
	return f
}

func (p *peer) leave(s subject, f follower) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.followers[s] = slices.DeleteFunc(p.followers[s], func(other follower) bool { return other == f })
	if len(p.followers[s]) == 0 {
		delete(p.followers, s)
	}
}
