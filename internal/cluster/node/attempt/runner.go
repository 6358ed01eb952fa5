// Package attempt brings nodes together for something that they must do at the
// same time, and tries again until it is done. It knows nothing of what that is.
package attempt

import (
	"context"
	"errors"
	"sync"
	"time"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
)

// ErrReplaced ends an attempt that is no longer wanted. It is nobody's fault.
var ErrReplaced = errors.New("a newer attempt took its place")

// A Task is something that nodes must do together: making the key, or clearing
// one auction.
type Task interface {
	// Invitation describes the attempt that this node should lead now, if any.
	Invitation() (wire.Invitation, bool)
	// Admit reports why the node will not join an attempt.
	Admit(wire.Invitation) error
	// Attempt plays this node's part.
	Attempt(ctx context.Context, s *Session) error
	// Failed hears why an attempt did not finish.
	Failed(inv wire.Invitation, err error)
	// TurnedAway hears that a peer of another release asked for an attempt.
	TurnedAway(err error)
}

// A Runner runs a task's attempts in one goroutine, so that no two overlap.
type Runner struct {
	// Task must be set before the runner is used. Most tasks steer their own runner.
	Task Task

	me      *core.Member
	wakeUp  chan struct{}
	arrived chan struct{} // signalled when a stream arrives

	mu       sync.Mutex
	shut     bool
	invited  *arrival
	arrivals [][]arrival // from other followers, by member
	current  *running
}

type running struct {
	parties []int
	abort   context.CancelCauseFunc
	done    chan struct{}
}

// NewRunner returns a runner that has no task yet.
func NewRunner(me *core.Member) *Runner {
	return &Runner{
		me:       me,
		wakeUp:   make(chan struct{}, 1),
		arrived:  make(chan struct{}, 1),
		arrivals: make([][]arrival, len(me.Cluster.Members)),
	}
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Wake says that something has changed, so an attempt is worth making at once.
func (r *Runner) Wake() { signal(r.wakeUp) }

// Run leads or follows attempts until ctx ends. An attempt under way outlives
// ctx, so that its last messages get out; only the node's end or an abort cuts it.
func (r *Runner) Run(ctx context.Context) {
	defer r.Shut()
	timing := r.me.Timing
	for backoff := timing.Relay; ctx.Err() == nil; {
		var again <-chan time.Time
		ran, err := r.runOne()
		if ran && err != nil {
			again, backoff = time.After(backoff), min(2*backoff, timing.MaxBackoff)
		}
		select {
		case <-again:
		case <-r.wakeUp:
		case <-ctx.Done():
		}
	}
}

func (r *Runner) runOne() (ran bool, err error) {
	inv, lead := r.Task.Invitation()
	inv.Nonce, inv.Revision = NewNonce(), Revision
	ctx, abort := context.WithCancelCause(r.me.Ctx)
	defer abort(nil)

	r.mu.Lock()
	next := r.invited
	if next == nil && lead {
		next = &arrival{Invitation: inv}
	}
	if next == nil {
		r.mu.Unlock()
		return false, nil
	}
	current := &running{next.Parties, abort, make(chan struct{})}
	r.invited, r.current = nil, current
	r.mu.Unlock()
	defer close(current.done)

	s, err := r.connect(ctx, *next)
	if err == nil {
		// The last messages are best effort: a peer that misses them catches up.
		defer func() { _ = s.link.Close() }()
		// The task may have changed since the invitation was taken.
		err = r.Task.Admit(next.Invitation)
		if err == nil {
			err = r.greet(s)
		}
	}
	if err == nil {
		err = r.Task.Attempt(ctx, s)
	}
	if s != nil && errors.Is(err, mpc.ErrIntegrity) {
		mpc.Alarm(s) // or the peers would take this node's leaving for a crash
	}
	if err != nil {
		r.Task.Failed(next.Invitation, withDoubt(err, len(next.Parties)))
	}
	return true, err
}

// Abort drops the attempt under way.
func (r *Runner) Abort(cause error) { r.AbortIf(func([]int) bool { return true }, cause) }

// AbortIf drops the attempt under way, if its parties are unwanted.
func (r *Runner) AbortIf(unwanted func(parties []int) bool, cause error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.current != nil && unwanted(r.current.parties) {
		r.current.abort(cause)
	}
}

// AwaitIdle gives the attempt under way some time to end.
func (r *Runner) AwaitIdle(ctx context.Context, limit time.Duration) {
	r.mu.Lock()
	current := r.current
	r.mu.Unlock()
	if current != nil {
		select {
		case <-current.done:
		case <-time.After(limit):
		case <-ctx.Done():
		}
	}
}
