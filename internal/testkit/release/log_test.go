package release

import (
	"strings"
	"sync"
	"testing"
	"time"
)

// A nodeLog collects what a node logs, and lets a test wait for a record.
type nodeLog struct {
	mu    sync.Mutex
	text  strings.Builder
	grown chan struct{}
}

func newNodeLog() *nodeLog { return &nodeLog{grown: make(chan struct{}, 1)} }

func (l *nodeLog) Write(records []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	select {
	case l.grown <- struct{}{}:
	default:
	}
	return l.text.Write(records)
}

func (l *nodeLog) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

func (l *nodeLog) await(t *testing.T, text string) {
	t.Helper()
	for timeout := time.After(patience); !strings.Contains(l.String(), text); {
		select {
		case <-l.grown:
		case <-timeout:
			t.Fatalf("the node never logged %q", text)
		}
	}
}
