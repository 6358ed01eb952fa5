package network

import (
	"errors"
	"net"
	"sync"
	"time"
)

const (
	// A message of up to inlineSize bytes is written by its sender, who gives
	// the stream between half of inlineWait and all of it to take it.
	inlineSize = 64 << 10
	inlineWait = 20 * time.Millisecond
	// headSize is how much of a larger message is copied, so that its header does not travel alone.
	headSize = 4 << 10
	// backlogLimit is the backlog in bytes at which a sender has to wait.
	backlogLimit = 256 << 20
)

// An outbox writes frames to one stream without making the sender wait for the
// peer. Small messages go straight into the stream. Whatever that does not take
// at once, and the heartbeats, are left to a goroutine.
type outbox struct {
	stream Stream
	limit  int
	wake   chan struct{} // there is work for the goroutine
	room   chan struct{} // the backlog has shrunk
	done   chan struct{} // the goroutine has ended

	mu      sync.Mutex
	queue   [][]byte
	backlog int // bytes queued or being written; at zero the stream is free
	scratch []byte
	closing bool
	err     error

	deadline time.Time // of the stream's writes, kept by whoever is writing
}

func newOutbox(stream Stream, heartbeat time.Duration) *outbox {
	o := &outbox{
		stream: stream,
		limit:  backlogLimit,
		wake:   make(chan struct{}, 1),
		room:   make(chan struct{}, 1),
		done:   make(chan struct{}),
	}
	go o.run(heartbeat)
	return o
}

// send takes one message. It waits, for at most patience, only while the backlog
// is at its limit.
func (o *outbox) send(msg []byte, patience time.Duration) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.backlog >= o.limit {
		o.awaitRoom(patience)
	}
	switch {
	case o.err != nil:
		return o.err
	case o.backlog >= o.limit:
		return ErrStalled
	case o.backlog > 0 || len(msg) > inlineSize:
		head := len(msg)
		if head > inlineSize {
			head = headSize
		}
		o.enqueue(append(linkFrames.appendHeader(nil, frameData, len(msg)), msg[:head]...))
		o.enqueue(msg[head:])
		return nil
	}
	o.scratch = append(linkFrames.appendHeader(o.scratch[:0], frameData, len(msg)), msg...)
	o.backlog = len(o.scratch)
	// Moving a deadline wakes the runtime's poller, so most messages leave it alone.
	deadline := o.deadline
	if time.Until(deadline) < inlineWait/2 {
		deadline = time.Now().Add(inlineWait)
	}
	n, err := o.write(o.scratch, deadline)
	o.backlog = 0
	if isTimeout(err) {
		o.enqueue(o.scratch[n:])
		o.scratch = nil
		return nil
	}
	o.err = err
	return err
}

// write releases o.mu while it writes.
func (o *outbox) write(b []byte, deadline time.Time) (int, error) {
	o.mu.Unlock()
	defer o.mu.Lock()
	if !deadline.Equal(o.deadline) {
		o.deadline = deadline
		_ = o.stream.SetWriteDeadline(deadline) // a broken stream fails the write too
	}
	return o.stream.Write(b)
}

// awaitRoom releases o.mu while it waits.
func (o *outbox) awaitRoom(patience time.Duration) {
	expired := time.After(patience)
	for waiting := true; waiting && o.backlog >= o.limit; {
		o.mu.Unlock()
		select {
		case <-o.room:
		case <-o.done:
			waiting = false
		case <-expired:
			waiting = false
		}
		o.mu.Lock()
	}
}

// enqueue needs o.mu held.
func (o *outbox) enqueue(b []byte) {
	if len(b) > 0 {
		o.queue = append(o.queue, b)
		o.backlog += len(b)
		nudge(o.wake)
	}
}

// post queues a whole frame, however long the backlog.
func (o *outbox) post(frame []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.enqueue(frame)
}

// finish has the goroutine write the backlog and last, then end the stream.
func (o *outbox) finish(last []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.enqueue(last)
	o.closing = true
	nudge(o.wake)
}

// unsent reports whether anything was accepted and not written.
func (o *outbox) unsent() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.backlog > 0
}

func (o *outbox) run(heartbeat time.Duration) {
	defer close(o.done)
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	for beat := false; o.flush(beat); {
		select {
		case <-o.wake:
			beat = false
		case <-ticker.C:
			beat = true
		}
	}
}

// flush writes the backlog, and reports whether the stream is still open.
func (o *outbox) flush(beat bool) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	if beat && o.backlog == 0 && !o.closing {
		o.enqueue(linkFrames.whole(frameHeartbeat, nil))
	}
	for o.err == nil && len(o.queue) > 0 {
		next := o.queue[0]
		o.queue[0], o.queue = nil, o.queue[1:]
		n, err := o.write(next, time.Time{})
		o.backlog, o.err = o.backlog-n, err
		nudge(o.room)
	}
	if o.closing && o.err == nil {
		_ = o.stream.SetWriteDeadline(time.Time{})
		o.err = o.stream.CloseWrite()
	}
	return o.err == nil && !o.closing
}

func nudge(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func isTimeout(err error) bool {
	if err == nil {
		return false
	}
	var failure net.Error
	return errors.As(err, &failure) && failure.Timeout()
}
