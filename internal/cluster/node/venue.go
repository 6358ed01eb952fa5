package node

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"auctioneer/internal/cluster/wire"
	"auctioneer/network"
)

var errReplaced = errors.New("a newer attempt took its place")

// maxArrivals bounds the streams from one peer that wait for their attempt.
const maxArrivals = 4

// A task is something that nodes must do together: making the key, or clearing
// one auction.
type task interface {
	// invitation describes the attempt that this node should lead now, if any.
	invitation() (wire.Invitation, bool)
	// admit reports why the node will not join an attempt.
	admit(wire.Invitation) error
	// attempt plays this node's part.
	attempt(ctx context.Context, m *meeting) error
	// failed hears why an attempt did not finish.
	failed(inv wire.Invitation, err error)
}

// A venue runs a task's attempts in one goroutine, so that no two overlap.
type venue struct {
	n      *Node
	task   task
	wakeUp chan struct{}
	bell   chan struct{} // rung when a stream arrives

	mu       sync.Mutex
	shut     bool
	invited  *arrival
	arrivals [][]arrival // from other followers, by member
	current  *running
}

// An arrival is a stream that a peer opened for an attempt.
type arrival struct {
	wire.Invitation
	stream network.Stream
}

type running struct {
	parties []int
	abort   context.CancelCauseFunc
	done    chan struct{}
}

func newVenue(n *Node, t task) *venue {
	return &venue{n: n, task: t, wakeUp: make(chan struct{}, 1), bell: make(chan struct{}, 1), arrivals: make([][]arrival, len(n.cluster.Members))}
}

func ring(bell chan<- struct{}) {
	select {
	case bell <- struct{}{}:
	default:
	}
}

// wake says that something has changed, so an attempt is worth making at once.
func (v *venue) wake() { ring(v.wakeUp) }

// run leads or follows attempts until ctx ends. An attempt under way outlives
// ctx, so that its last messages get out; only the node's end or abort cuts it.
func (v *venue) run(ctx context.Context) {
	defer v.shutDown()
	timing := v.n.config.Timing
	for backoff := timing.Relay; ctx.Err() == nil; {
		var again <-chan time.Time
		if ran, err := v.runOne(); ran && err != nil {
			again, backoff = time.After(backoff), min(2*backoff, timing.MaxBackoff)
		}
		select {
		case <-again:
		case <-v.wakeUp:
		case <-ctx.Done():
		}
	}
}

func (v *venue) runOne() (ran bool, err error) {
	inv, lead := v.task.invitation()
	inv.Nonce = newNonce()
	ctx, abort := context.WithCancelCause(v.n.ctx)
	defer abort(nil)

	v.mu.Lock()
	next := v.invited
	if next == nil && lead {
		next = &arrival{Invitation: inv}
	}
	if next == nil {
		v.mu.Unlock()
		return false, nil
	}
	current := &running{next.Parties, abort, make(chan struct{})}
	v.invited, v.current = nil, current
	v.mu.Unlock()
	defer close(current.done)

	m, err := v.meet(ctx, *next)
	if err == nil {
		// The last messages are best effort: a peer that misses them catches up.
		defer func() { _ = m.link.Close() }()
		// The task may have changed since the invitation was taken.
		if err = v.task.admit(next.Invitation); err == nil {
			err = m.greet()
		}
	}
	if err == nil {
		err = v.task.attempt(ctx, m)
	}
	if err != nil {
		v.task.failed(next.Invitation, err)
	}
	return true, err
}

// abortUnless drops the attempt under way, unless it is among these parties.
func (v *venue) abortUnless(parties []int, cause error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.current != nil && !slices.Equal(v.current.parties, parties) {
		v.current.abort(cause)
	}
}

// awaitIdle gives the attempt under way some time to end.
func (v *venue) awaitIdle(ctx context.Context, limit time.Duration) {
	v.mu.Lock()
	current := v.current
	v.mu.Unlock()
	if current != nil {
		select {
		case <-current.done:
		case <-time.After(limit):
		case <-ctx.Done():
		}
	}
}

// takeStream gives a request's stream to keep, with v.mu held, unless the venue
// has shut by the time that the request is answered.
func (v *venue) takeStream(r *wire.Request, keep func(network.Stream)) {
	r.HandOver(func(s network.Stream) {
		v.mu.Lock()
		defer v.mu.Unlock()
		if v.shut {
			_ = s.Reset()
			return
		}
		keep(s)
	})
}

// invite takes a leader's invitation. A leader invites only when its last
// attempt is over, so this node's part in that one is dropped.
func (v *venue) invite(r *wire.Request, inv wire.Invitation) error {
	if len(inv.Parties) == 0 || inv.Parties[0] != r.Member || r.Member == v.n.self {
		return errors.New("only the first party starts an attempt")
	}
	if err := v.task.admit(inv); err != nil {
		return err
	}
	v.takeStream(r, func(s network.Stream) {
		if v.invited != nil {
			_ = v.invited.stream.Reset()
		}
		if v.current != nil {
			v.current.abort(errReplaced)
		}
		v.invited = &arrival{inv, s}
		v.wake()
	})
	return nil
}

// join keeps a fellow follower's stream, which may come before the invitation.
func (v *venue) join(r *wire.Request, inv wire.Invitation) {
	v.takeStream(r, func(s network.Stream) {
		waiting := v.arrivals[r.Member]
		if len(waiting) == maxArrivals {
			_ = waiting[0].stream.Reset()
			waiting = waiting[1:]
		}
		waiting = append(waiting, arrival{inv, s})
		v.arrivals[r.Member] = waiting
		ring(v.bell)
	})
}

// await returns the stream that a fellow follower opens for the attempt.
func (v *venue) await(ctx context.Context, member int, inv wire.Invitation) (network.Stream, error) {
	timeout := time.After(v.n.config.Timing.Silence)
	for {
		v.mu.Lock()
		waiting := v.arrivals[member]
		if i := slices.IndexFunc(waiting, func(a arrival) bool { return a.Nonce == inv.Nonce }); i >= 0 {
			defer v.mu.Unlock()
			stream := waiting[i].stream
			v.arrivals[member] = slices.Delete(waiting, i, i+1)
			return stream, nil
		}
		v.mu.Unlock()
		select {
		case <-v.bell:
		case <-timeout:
			return nil, fmt.Errorf("%s did not join the attempt: %w", v.n.name(member), network.ErrSilent)
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

func (v *venue) shutDown() {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.shut = true
	if v.invited != nil {
		_ = v.invited.stream.Reset()
	}
	for _, a := range slices.Concat(v.arrivals...) {
		_ = a.stream.Reset()
	}
	v.invited, v.arrivals = nil, nil
}
