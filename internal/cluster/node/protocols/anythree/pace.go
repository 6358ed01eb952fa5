package anythree

import (
	"context"
	"sync"
	"time"

	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
)

// A trio that keeps its pace holds the other trios back. On a starved host they would only
// take its CPU. Any two trios share two members, so it is enough that a member of one
// neither leads nor joins another.
//
// Messages are no measure of progress, since a cheater can drip them. A node goes by its own
// work: the time that it spends in the attempt, other than in waiting for the link. The
// attempt keeps its pace until the node has waited for longer than one stagger, plus
// waitPerWork times that work. On a starved host the work grows with the waits. A dripping
// node adds only to the waits.
//
// The bound: let W be the time that this node needs for its part of a whole attempt, under
// its present load. The roster fixes that part, so no peer can add to it. An attempt then
// holds the others back for at most one stagger and (1 + waitPerWork) W. A pace that is lost
// stays lost, and only a trio's first attempt has one. A cheater is in three trios, so it
// delays the honest one by at most three times that, and by the pause after which a leader
// that was turned away asks again.

// waitPerWork leaves room for three nodes that take turns on one core, where each waits
// twice as long as it works.
const waitPerWork = 4

// A pace is a link that measures how much of an attempt this node spends in waiting for it.
type pace struct {
	mpc.Link
	grace time.Duration

	mu             sync.Mutex
	worked, waited time.Duration // until since
	since          time.Time
	waiting        bool
}

func newPace(link mpc.Link, grace time.Duration) *pace {
	return &pace{Link: link, grace: grace, since: time.Now()}
}

// Send implements [mpc.Link]. It waits for a peer that does not read.
func (p *pace) Send(to int, step mpc.Step, msg []byte) error {
	p.setWaiting(true)
	defer p.setWaiting(false)
	return p.Link.Send(to, step, msg)
}

// Recv implements [mpc.Link].
func (p *pace) Recv(from int, step mpc.Step, size int) ([]byte, error) {
	p.setWaiting(true)
	defer p.setWaiting(false)
	return p.Link.Recv(from, step, size)
}

func (p *pace) setWaiting(waiting bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.account()
	p.waiting = waiting
}

// account brings the two sums up to date. It needs p.mu held.
func (p *pace) account() {
	now := time.Now()
	if p.waiting {
		p.waited += now.Sub(p.since)
	} else {
		p.worked += now.Sub(p.since)
	}
	p.since = now
}

// slack is how much longer the node may wait.
func (p *pace) slack() time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.account()
	return p.grace + waitPerWork*p.worked - p.waited
}

// awaitLoss returns when the pace is lost, or ctx ends.
func (p *pace) awaitLoss(ctx context.Context) {
	for slack := p.slack(); slack > 0; slack = p.slack() {
		if !wire.Pause(ctx, slack) {
			return
		}
	}
}
