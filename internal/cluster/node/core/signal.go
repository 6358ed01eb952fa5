package core

import (
	"context"
	"sync"
	"time"
)

// A Signal wakes those who wait for something to change. The zero value is ready.
type Signal struct {
	mu      sync.Mutex
	changed chan struct{}
}

// Raise says that something has changed.
func (s *Signal) Raise() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.changed != nil {
		close(s.changed)
		s.changed = nil
	}
}

// Next is closed by the next [Signal.Raise].
func (s *Signal) Next() <-chan struct{} {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.changed == nil {
		s.changed = make(chan struct{})
	}
	return s.changed
}

// Await returns once a condition holds, the limit has passed, or ctx has ended.
func (s *Signal) Await(ctx context.Context, limit time.Duration, holds func() bool) {
	timeout := time.NewTimer(limit)
	defer timeout.Stop()
	for changed := s.Next(); !holds(); changed = s.Next() {
		select {
		case <-changed:
		case <-timeout.C:
			return
		case <-ctx.Done():
			return
		}
	}
}
