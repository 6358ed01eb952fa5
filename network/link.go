package network

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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
	ErrStalled = errors.New("timed out: it is alive, but it or a node that it waits for makes no progress")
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
//
// A link that fails leaves at once, and listens for a moment to its peers' last
// words. If one of them raised an alarm, that is the error, and not the hang-up.
type Link struct {
	ctx      context.Context
	self     int
	names    []string
	timeouts Timeouts
	in       []*inbox
	out      []*outbox
	release  func() bool
	alarmed  bool // this party has raised an alarm

	err error
}

// NewLink joins party self to the others. names and streams are by party, and
// streams[self] is unused. The link owns the streams and must be closed. It
// fails when ctx ends.
func NewLink(ctx context.Context, self int, names []string, streams []Stream, timeouts Timeouts) *Link {
	timeouts.Silence = cmp.Or(timeouts.Silence, defaultSilence)
	timeouts.Patience = cmp.Or(timeouts.Patience, defaultPatience)
	l := &Link{
		ctx:      ctx,
		self:     self,
		names:    names,
		timeouts: timeouts,
		in:       make([]*inbox, len(names)),
		out:      make([]*outbox, len(names)),
	}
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
	if step == mpc.StepAlarm {
		l.out[to].post(linkFrames.whole(frameAlarm, nil))
		l.alarmed = true
		return nil
	}
	if len(msg) > maxFramePayload {
		return fmt.Errorf("step %q: %w: %d bytes", step, ErrTooLarge, len(msg))
	}
	err := l.out[to].send(msg, l.timeouts.Patience)
	if err != nil {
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
	msg, err := l.next(from, size)
	if err != nil {
		in.misaligned = true
		return nil, l.fail(from, step, err)
	}
	return msg, nil
}

func (l *Link) next(from, want int) ([]byte, error) {
	in := l.in[from]
	for {
		kind, size, err := linkFrames.readHeader(in, &in.header)
		switch {
		case err != nil:
			return nil, err
		case kind == frameData && size != int64(want):
			return nil, l.caught(from, fmt.Sprintf("it sent %d bytes, not %d", size, want))
		case kind == frameData:
			return readPayload(in, want, want)
		case kind == frameHeartbeat && size == 0:
		case kind == frameAlarm && size == 0:
			return nil, l.alarmFrom(from)
		case kind == frameBlame && size == 1:
			party, err := readPayload(in, 1, 1)
			if err != nil || int(party[0]) >= len(l.names) || int(party[0]) == from {
				return nil, ErrHungUp
			}
			return nil, fmt.Errorf("%w, saying that it had lost %s: the fault may lie with either, or between them",
				ErrHungUp, l.names[party[0]])
		default:
			return nil, l.caught(from, "it sent a malformed frame")
		}
	}
}

// caught is the error for a frame that no honest peer sends.
func (l *Link) caught(party int, finding string) error {
	return &mpc.CheatError{Finding: finding, Suspects: []int{party}, Names: l.names}
}

func (l *Link) alarmFrom(party int) error {
	err := mpc.BlameOthers(l, l.names[party]+" reports a failed check")
	err.Names, err.Reporter = l.names, l.names[party]
	return err
}
