package core

import (
	"context"
	"sync"
	"time"

	"auctioneer/internal/cluster/wire"
)

// A Pace bounds how often something happens: a burst at once, and then once in each
// interval. It is safe for concurrent use.
type Pace struct {
	interval, credit time.Duration

	mu   sync.Mutex
	next time.Time // when the next turn is free
}

// NewPace returns a pace with its whole burst left.
func NewPace(burst int, interval time.Duration) *Pace {
	return &Pace{interval: interval, credit: time.Duration(burst-1) * interval}
}

// Allow takes a turn, if one is free now.
func (p *Pace) Allow() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if time.Now().Before(p.next) {
		return false
	}
	p.take()
	return true
}

// Wait waits for a turn, in the order of arrival, and reports whether ctx is still live.
func (p *Pace) Wait(ctx context.Context) bool {
	if ctx.Err() != nil {
		return false
	}
	p.mu.Lock()
	wait := time.Until(p.take())
	p.mu.Unlock()
	return wait <= 0 || wire.Pause(ctx, wait)
}

// take returns the time of the turn that it takes. It needs p.mu held.
func (p *Pace) take() time.Time {
	turn := time.Now().Add(-p.credit)
	if p.next.After(turn) {
		turn = p.next
	}
	p.next = turn.Add(p.interval)
	return turn
}

// An invitation makes a node call its other peers and keep streams for them. So each leader has
// a pace, in one [Timing.Relay], at which it cannot use up what the honest nodes allow each other.
const (
	invitationBurst, invitationRate = 256, 6
	// invitationSlack is for invitations that the network delivers closer together than they left.
	invitationSlack = 64
)

// PaceInvitations gives each leader its pace. The node's own is a little stricter than its peers
// allow it. So its attempts wait their turn and do not fail, however many auctions close at once,
// and however often a cheater makes it try again.
func (m *Member) PaceInvitations() {
	for _, leader := range m.Everyone() {
		burst := invitationBurst
		if leader == m.Self {
			burst -= invitationSlack
		}
		m.Invitations = append(m.Invitations, NewPace(burst, m.Timing.Relay/invitationRate))
	}
}
