package memnet

import (
	"errors"
	"io"
	"os"
	"slices"
	"sync"
	"time"
)

var errReset = errors.New("stream reset")

// A pipe carries bytes one way. It takes any amount, so a write never waits.
type pipe struct {
	transit func() time.Duration

	mu       sync.Mutex
	unread   []segment
	last     time.Time     // when the last that was sent arrives
	ended    time.Time     // when the reader learns that the writer has closed, if it has
	reset    time.Time     // the same for a reset
	deaf     bool          // the reader has closed or reset, and what comes is dropped
	deadline time.Time     // the reader's
	changed  chan struct{} // closed and replaced at every change
}

type segment struct {
	data []byte
	due  time.Time
}

func newPipe(transit func() time.Duration) *pipe {
	return &pipe{transit: transit, changed: make(chan struct{})}
}

func (p *pipe) change(f func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	f()
	close(p.changed)
	p.changed = make(chan struct{})
}

// arrival is when what is sent now arrives. It needs p.mu held.
func (p *pipe) arrival() time.Time {
	if due := time.Now().Add(p.transit()); due.After(p.last) {
		p.last = due
	}
	return p.last
}

func come(t time.Time) bool { return !t.IsZero() && !time.Now().Before(t) }

// poll reads without waiting. If there is nothing to say yet, it returns what to
// wait for, and until when at most.
func (p *pipe) poll(b []byte) (n int, changed <-chan struct{}, until time.Time, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	next := p.ended
	if len(p.unread) > 0 {
		next = p.unread[0].due
	}
	switch {
	case p.deaf || come(p.reset):
		err = errReset
	case come(next) && len(p.unread) == 0:
		err = io.EOF
	case come(next):
		first := &p.unread[0]
		n = copy(b, first.data)
		if first.data = first.data[n:]; len(first.data) == 0 {
			p.unread = p.unread[1:]
		}
	case come(p.deadline):
		err = os.ErrDeadlineExceeded
	default:
		changed = p.changed
		for _, t := range []time.Time{next, p.reset, p.deadline} {
			if !t.IsZero() && (until.IsZero() || t.Before(until)) {
				until = t
			}
		}
	}
	return n, changed, until, err
}

// A stream is one end of two pipes.
type stream struct {
	in, out *pipe
	forget  func()
}

func (s *stream) Read(b []byte) (int, error) {
	for {
		n, changed, until, err := s.in.poll(b)
		if changed == nil {
			return n, err
		}
		var expired <-chan time.Time
		if !until.IsZero() {
			expired = time.After(time.Until(until))
		}
		select {
		case <-changed:
		case <-expired:
		}
	}
}

func (s *stream) Write(b []byte) (n int, err error) {
	s.in.mu.Lock()
	reset := come(s.in.reset)
	s.in.mu.Unlock()
	s.out.change(func() {
		switch {
		case reset || !s.out.reset.IsZero():
			err = errReset
		case !s.out.ended.IsZero():
			err = io.ErrClosedPipe
		default:
			if n = len(b); n > 0 && !s.out.deaf {
				s.out.unread = append(s.out.unread, segment{slices.Clone(b), s.out.arrival()})
			}
		}
	})
	return n, err
}

func (s *stream) CloseWrite() error {
	s.out.change(func() {
		if s.out.ended.IsZero() {
			s.out.ended = s.out.arrival()
		}
	})
	return nil
}

// Close leaves the peer what it has not read yet.
func (s *stream) Close() error {
	s.forget()
	s.in.change(func() { s.in.deaf = true })
	return s.CloseWrite()
}

// Reset drops what the peer has not read by the time that it arrives, unless this
// end has closed already.
func (s *stream) Reset() error {
	s.forget()
	closed := false
	s.in.change(func() { closed, s.in.deaf = s.in.deaf, true })
	if !closed {
		s.out.change(func() { s.out.reset = s.out.arrival() })
	}
	return nil
}

func (s *stream) SetDeadline(t time.Time) error { return s.SetReadDeadline(t) }

func (s *stream) SetReadDeadline(t time.Time) error {
	s.in.change(func() { s.in.deadline = t })
	return nil
}

func (s *stream) SetWriteDeadline(time.Time) error { return nil }
