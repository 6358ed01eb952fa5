package network

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"auctioneer/mpc"
)

// Timeouts say how long a [Link] waits. A zero field takes its default.
type Timeouts struct {
	// Silence is how long an awaited peer may send nothing at all. A peer that
	// is computing sends heartbeats, so this only catches the frozen and the
	// cut off. All parties should use about the same value.
	Silence time.Duration
	// Patience is how long one message may take, heartbeats or not.
	Patience time.Duration
}

const (
	defaultSilence  = 15 * time.Second
	defaultPatience = 10 * time.Minute
	beatsPerSilence = 5
	// farewell is how long a failed link tries to tell its peers why.
	farewell = time.Second
)

// The ways in which a peer fails a link, besides [mpc.ErrIntegrity].
var (
	ErrSilent  = errors.New("timed out: it is frozen or cut off")
	ErrStalled = errors.New("timed out: it is alive but makes no progress")
	ErrHungUp  = errors.New("it hung up")
)

// A LinkError names the peer and the step at which a link failed.
type LinkError struct {
	Peer string
	Step mpc.Step
	Err  error
}

func (e *LinkError) Error() string {
	return fmt.Sprintf("waiting for %s at step %q: %v", e.Peer, e.Step, e.Err)
}

func (e *LinkError) Unwrap() error { return e.Err }

// A Link is an [mpc.Link] over one stream to each peer. The caller's goroutine
// reads the streams itself, so unread messages stay within a stream's receive
// window. After an error, every later call gives that error.
type Link struct {
	ctx      context.Context
	self     int
	names    []string
	timeouts Timeouts
	in       []*inbox
	out      []*outbox
	release  func() bool
	closed   bool

	err     error
	culprit int // whom err is about
}

// NewLink joins party self to the others. names and streams are by party, and
// streams[self] is unused. The link owns the streams and must be closed. It
// fails when ctx ends.
func NewLink(ctx context.Context, self int, names []string, streams []Stream, timeouts Timeouts) *Link {
	timeouts.Silence = cmp.Or(timeouts.Silence, defaultSilence)
	timeouts.Patience = cmp.Or(timeouts.Patience, defaultPatience)
	l := &Link{ctx: ctx, self: self, names: names, timeouts: timeouts, in: make([]*inbox, len(names)), out: make([]*outbox, len(names))}
	for i, stream := range streams {
		if i != self {
			l.in[i] = &inbox{stream: stream, silence: timeouts.Silence}
			l.out[i] = newOutbox(stream, timeouts.Silence/beatsPerSilence)
		}
	}
	l.release = context.AfterFunc(ctx, func() {
		for _, in := range l.in {
			if in != nil {
				_ = in.stream.Reset()
			}
		}
	})
	return l
}

// Self implements [mpc.Link].
func (l *Link) Self() int { return l.self }

// Parties implements [mpc.Link].
func (l *Link) Parties() int { return len(l.names) }

// Send implements [mpc.Link]. It waits only while hundreds of megabytes are
// already queued for the peer.
func (l *Link) Send(to int, step mpc.Step, msg []byte) error {
	if l.err != nil {
		return l.err
	}
	if len(msg) > maxFramePayload {
		return fmt.Errorf("step %q: %w: %d bytes", step, ErrTooLarge, len(msg))
	}
	if err := l.out[to].send(msg, l.timeouts.Patience); err != nil {
		return l.fail(to, step, err)
	}
	return nil
}

// Recv implements [mpc.Link].
func (l *Link) Recv(from int, step mpc.Step, size int) ([]byte, error) {
	if l.err != nil {
		return nil, l.err
	}
	in := l.in[from]
	in.giveUp = time.Now().Add(l.timeouts.Patience)
	msg, err := l.next(in, size)
	if err != nil {
		return nil, l.fail(from, step, err)
	}
	return msg, nil
}

func (l *Link) next(in *inbox, want int) ([]byte, error) {
	for {
		kind, size, err := readFrameHeader(in, &in.header)
		switch {
		case err != nil:
			return nil, err
		case kind == frameData && size != int64(want):
			return nil, fmt.Errorf("%w: it sent %d bytes, not %d", mpc.ErrIntegrity, size, want)
		case kind == frameData:
			return readPayload(in, want, want)
		case kind == frameHeartbeat && size == 0:
		case kind == frameBlame && size == 1:
			party, err := readPayload(in, 1, 1)
			if err != nil || int(party[0]) >= len(l.names) {
				return nil, ErrHungUp
			}
			return nil, fmt.Errorf("%w, saying that it had lost %s", ErrHungUp, l.names[party[0]])
		default:
			return nil, fmt.Errorf("%w: it sent a malformed frame", mpc.ErrIntegrity)
		}
	}
}

func (l *Link) fail(party int, step mpc.Step, err error) error {
	switch {
	case l.ctx.Err() != nil:
		err = context.Cause(l.ctx)
	case errors.Is(err, ErrSilent), errors.Is(err, ErrStalled), errors.Is(err, ErrHungUp),
		errors.Is(err, mpc.ErrIntegrity), errors.As(err, new(*VersionError)):
	case errors.Is(err, io.EOF):
		err = ErrHungUp
	default:
		err = fmt.Errorf("%w (%w)", ErrHungUp, err)
	}
	l.err, l.culprit = &LinkError{Peer: l.names[party], Step: step, Err: err}, party
	return l.err
}

// Close delivers what was sent and ends the streams. It returns once the peers
// have closed too, or have had a fair time to. A link that has failed tells its
// peers whom it lost, so that their errors name that party as well.
func (l *Link) Close() error {
	if l.closed {
		return nil
	}
	l.closed = true
	defer l.release()
	errs := make([]error, len(l.names))
	var closing sync.WaitGroup
	for i := range l.names {
		if i != l.self {
			closing.Go(func() { errs[i] = l.hangUp(i) })
		}
	}
	closing.Wait()
	if l.err != nil {
		return nil
	}
	l.err = errors.New("the link is closed")
	return errors.Join(errs...)
}

func (l *Link) hangUp(party int) error {
	in, out := l.in[party], l.out[party]
	flushing, lingering := l.timeouts.Patience, l.timeouts.Silence
	var last []byte
	if l.err != nil {
		flushing, lingering = farewell, farewell
		last = wholeFrame(frameBlame, []byte{byte(l.culprit)})
		if party == l.culprit {
			flushing, lingering = 0, 0
		}
	}
	out.finish(last)

	// Reading on lets a peer flush that is closing at the same time, and its end
	// of stream shows that it needs nothing more.
	in.giveUp = time.Now().Add(flushing + lingering)
	drained := make(chan struct{})
	var readErr error
	go func() {
		defer close(drained)
		if _, readErr = io.Copy(io.Discard, in); readErr != nil {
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
		return &LinkError{Peer: l.names[party], Step: "close", Err: readErr}
	}
	return nil
}

func endsWithin(done <-chan struct{}, limit time.Duration) bool {
	select {
	case <-done:
		return true
	case <-time.After(limit):
		return false
	}
}

// An inbox reads a stream under the link's two timeouts.
type inbox struct {
	stream  Stream
	silence time.Duration
	giveUp  time.Time
	header  [frameHeaderSize]byte

	deadline time.Time
}

func (in *inbox) Read(p []byte) (int, error) {
	now := time.Now()
	if now.After(in.giveUp) {
		return 0, ErrStalled
	}
	// Moving a deadline costs a timer, so it is set a little late and left alone
	// until it comes too near.
	if in.deadline.Sub(now) < in.silence {
		in.deadline = now.Add(in.silence + in.silence/16)
		_ = in.stream.SetReadDeadline(in.deadline) // a broken stream fails the read too
	}
	n, err := in.stream.Read(p)
	if isTimeout(err) {
		err = ErrSilent
	}
	return n, err
}
