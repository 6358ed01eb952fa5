package attempt

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"auctioneer/internal/cluster/wire"
	"auctioneer/network"
)

// maxArrivals bounds the streams from one peer that wait for their attempt.
const maxArrivals = 4

// An arrival is a stream that a peer opened for an attempt.
type arrival struct {
	wire.Invitation
	stream  network.Stream
	expires time.Time // of a fellow follower's
}

// takeStream gives a request's stream to keep, with r.mu held, unless the runner
// has shut by the time that the request is answered.
func (r *Runner) takeStream(request *wire.Request, keep func(network.Stream)) {
	request.HandOver(func(s network.Stream) {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.shut {
			_ = s.Reset()
			return
		}
		keep(s)
	})
}

// Invite takes a leader's invitation. A leader invites only when its last
// attempt is over, so this node's part in that one is dropped.
func (r *Runner) Invite(request *wire.Request, inv wire.Invitation) error {
	if len(inv.Parties) == 0 || inv.Parties[0] != request.Member || request.Member == r.me.Self {
		return errors.New("only the first party starts an attempt")
	}
	if err := r.sameRelease(request, inv); err != nil {
		return err
	}
	if err := r.Task.Admit(inv); err != nil {
		return err
	}
	r.takeStream(request, func(s network.Stream) {
		if r.invited != nil {
			_ = r.invited.stream.Reset()
		}
		if r.current != nil {
			r.current.abort(ErrReplaced)
		}
		r.invited = &arrival{Invitation: inv, stream: s}
		r.Wake()
	})
	return nil
}

func (r *Runner) sameRelease(request *wire.Request, inv wire.Invitation) error {
	err := r.checkRevision(request.Member, inv.Revision)
	if err != nil {
		r.Task.TurnedAway(err)
	}
	return err
}

// Join keeps a fellow follower's stream, which may come before the invitation.
func (r *Runner) Join(request *wire.Request, inv wire.Invitation) error {
	if err := r.sameRelease(request, inv); err != nil {
		return err
	}
	r.takeStream(request, func(s network.Stream) {
		waiting := r.arrivals[request.Member]
		if len(waiting) == maxArrivals {
			_ = waiting[0].stream.Reset()
			waiting = waiting[1:]
		}
		silence := r.me.Timing.Silence
		r.arrivals[request.Member] = append(waiting, arrival{inv, s, time.Now().Add(silence)})
		time.AfterFunc(silence, r.dropExpired)
		signal(r.arrived)
	})
	return nil
}

// dropExpired lets go of the streams whose senders have stopped waiting. A leader that invites
// one follower alone could otherwise use up all the streams that two honest nodes allow each other.
func (r *Runner) dropExpired() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for member, waiting := range r.arrivals {
		for len(waiting) > 0 && !time.Now().Before(waiting[0].expires) {
			_ = waiting[0].stream.Reset()
			waiting = waiting[1:]
		}
		r.arrivals[member] = waiting
	}
}

// await returns the stream that a fellow follower opens for the attempt.
func (r *Runner) await(ctx context.Context, member int, inv wire.Invitation) (network.Stream, error) {
	timeout := time.After(r.me.Timing.Silence)
	for {
		r.mu.Lock()
		waiting := r.arrivals[member]
		i := slices.IndexFunc(waiting, func(a arrival) bool { return a.Nonce == inv.Nonce })
		if i >= 0 {
			defer r.mu.Unlock()
			stream := waiting[i].stream
			r.arrivals[member] = slices.Delete(waiting, i, i+1)
			return stream, nil
		}
		r.mu.Unlock()
		select {
		case <-r.arrived:
		case <-timeout:
			return nil, fmt.Errorf("%s did not join the attempt in time: it is cut off, "+
				"or %s did not invite it to the same one", r.me.Name(member), r.me.Name(inv.Parties[0]))
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
}

// Shut drops the streams that wait, and all that come later.
func (r *Runner) Shut() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.shut = true
	if r.invited != nil {
		_ = r.invited.stream.Reset()
	}
	for _, a := range slices.Concat(r.arrivals...) {
		_ = a.stream.Reset()
	}
	r.invited, r.arrivals = nil, nil
}
