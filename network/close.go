package network

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"auctioneer/mpc"
)

// fail ends the link over a party. It tells the others why: that a check has
// failed, or whom it lost.
func (l *Link) fail(party int, step mpc.Step, err error) error {
	last := linkFrames.whole(frameBlame, []byte{byte(party)})
	switch {
	case errors.Is(err, mpc.ErrIntegrity):
		last = linkFrames.whole(frameAlarm, nil)
	case l.ctx.Err() != nil:
		err = context.Cause(l.ctx)
	case errors.Is(err, ErrSilent), errors.Is(err, ErrStalled), errors.Is(err, ErrHungUp),
		errors.As(err, new(*VersionError)):
	case errors.Is(err, io.EOF):
		err = ErrHungUp
	default:
		err = fmt.Errorf("%w (%w)", ErrHungUp, err)
	}
	results := l.leave(func(peer int) closeResult {
		// A peer of another version needs the time to read a frame, and see that too.
		if (l.in[peer].misaligned || peer == party && errors.Is(err, ErrStalled)) &&
			!errors.As(err, new(*VersionError)) {
			return l.hangUp(peer, last, 0, 0)
		}
		return l.hangUp(peer, last, farewell, farewell)
	})
	peer := slices.IndexFunc(results, func(p closeResult) bool { return p.alarm })
	if peer >= 0 && !errors.Is(err, mpc.ErrIntegrity) {
		err = l.alarmFrom(peer)
	}
	l.err = &LinkError{Peer: l.names[party], Step: step, Err: err}
	return l.err
}

// Close delivers what was sent and ends the streams. It returns once the peers
// have closed too, or have had a fair time to, which after an alarm is short.
func (l *Link) Close() error {
	if l.err != nil {
		return nil //nolint:nilerr // Send or Recv has reported the failure, and ended the streams
	}
	l.err = errors.New("the link is closed")
	if l.alarmed {
		l.leave(func(peer int) closeResult { return l.hangUp(peer, nil, farewell, farewell) })
		return nil
	}
	var errs []error
	hangUp := func(peer int) closeResult { return l.hangUp(peer, nil, l.timeouts.Patience, l.timeouts.Silence) }
	for _, p := range l.leave(hangUp) {
		errs = append(errs, p.err)
	}
	return errors.Join(errs...)
}

// A closeResult is how one stream ended.
type closeResult struct {
	alarm bool  // the peer raised one among the frames that were never awaited
	err   error // it did not take all that was sent
}

// leave ends all streams side by side.
func (l *Link) leave(hangUp func(peer int) closeResult) []closeResult {
	defer l.release()
	results := make([]closeResult, len(l.names))
	var closing sync.WaitGroup
	for peer := range results {
		if peer != l.self {
			closing.Go(func() { results[peer] = hangUp(peer) })
		}
	}
	closing.Wait()
	return results
}

// hangUp gives the backlog and last a time to go out, and then the peer a time
// to close.
func (l *Link) hangUp(party int, last []byte, flushing, lingering time.Duration) (p closeResult) {
	in, out := l.in[party], l.out[party]
	out.finish(last)

	// Reading on lets a peer flush that is closing at the same time, and its end
	// of stream shows that it needs nothing more.
	in.giveUp = time.Now().Add(flushing + lingering)
	drained := make(chan struct{})
	var readErr error
	go func() {
		defer close(drained)
		p.alarm, readErr = in.drain()
		if readErr != nil {
			_ = in.stream.Reset()
		}
	}()
	if !endsWithin(out.done, flushing) {
		_ = in.stream.Reset()
		<-out.done
	}
	endsWithin(drained, lingering)
	_ = in.stream.Close() // unlike a reset, this leaves the peer what it has not read
	<-drained
	if out.unsent() && readErr != nil {
		p.err = &LinkError{Peer: l.names[party], Step: "close", Err: readErr}
	}
	return p
}

func endsWithin(done <-chan struct{}, limit time.Duration) bool {
	select {
	case <-done:
		return true
	case <-time.After(limit):
		return false
	}
}
