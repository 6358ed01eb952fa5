package memnet

import (
	"bytes"
	"errors"
	"io"
	"os"
	"sync"
	"time"
)

var errReset = errors.New("stream reset")

// A pipe carries bytes one way. It takes any amount, so a write never waits.
type pipe struct {
	mu       sync.Mutex
	unread   bytes.Buffer
	ended    bool          // by the writer
	deaf     bool          // the reader has closed, and what comes is dropped
	reset    bool          // by either
	deadline time.Time     // the reader's
	changed  chan struct{} // closed and replaced at every change
}

func newPipe() *pipe { return &pipe{changed: make(chan struct{})} }

func (p *pipe) change(f func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	f()
	close(p.changed)
	p.changed = make(chan struct{})
}

// poll reads without waiting. If there is nothing to say yet, it returns what to
// wait for.
func (p *pipe) poll(b []byte) (n int, changed <-chan struct{}, deadline time.Time, err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case p.reset || p.deaf:
		err = errReset
	case p.unread.Len() > 0:
		n, err = p.unread.Read(b)
	case p.ended:
		err = io.EOF
	case !p.deadline.IsZero() && !time.Now().Before(p.deadline):
		err = os.ErrDeadlineExceeded
	default:
		changed = p.changed
	}
	return n, changed, p.deadline, err
}

// A stream is one end of two pipes.
type stream struct {
	in, out *pipe
	forget  func()
}

func (s *stream) Read(b []byte) (int, error) {
	for {
		n, changed, deadline, err := s.in.poll(b)
		if changed == nil {
			return n, err
		}
		var expired <-chan time.Time
		if !deadline.IsZero() {
			expired = time.After(time.Until(deadline))
		}
		select {
		case <-changed:
		case <-expired:
		}
	}
}

func (s *stream) Write(b []byte) (n int, err error) {
	s.out.change(func() {
		switch {
		case s.out.reset:
			err = errReset
		case s.out.ended:
			err = io.ErrClosedPipe
		case s.out.deaf:
			n = len(b)
		default:
			n, err = s.out.unread.Write(b)
		}
	})
	return n, err
}

func (s *stream) CloseWrite() error {
	s.out.change(func() { s.out.ended = true })
	return nil
}

// Close leaves the peer what it has not read yet.
func (s *stream) Close() error {
	s.forget()
	s.in.change(func() { s.in.deaf = true })
	return s.CloseWrite()
}

// Reset drops what is unread, unless this end has closed already.
func (s *stream) Reset() error {
	s.forget()
	closed := false
	s.in.change(func() { closed, s.in.reset = s.in.deaf, true })
	s.out.change(func() { s.out.reset = s.out.reset || !closed })
	return nil
}

func (s *stream) SetDeadline(t time.Time) error { return s.SetReadDeadline(t) }

func (s *stream) SetReadDeadline(t time.Time) error {
	s.in.change(func() { s.in.deadline = t })
	return nil
}

func (s *stream) SetWriteDeadline(time.Time) error { return nil }
