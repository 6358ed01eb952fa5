// Package memlink joins parties inside one process, for tests and the study
// tool. To watch or change messages, wrap a party's link.
package memlink

import (
	"context"
	"fmt"
	"sync"

	"auctioneer/mpc"
)

// A pipe carries one party's messages to another, without limit.
type pipe struct {
	queue   [][]byte
	closed  bool
	alarmed bool // it was closed by an alarm
}

// A Link is one party's end. It implements [mpc.Link].
type Link struct {
	self  int
	all   []*Link
	ctx   context.Context
	wake  chan struct{}
	mu    sync.Mutex
	inbox []pipe
}

// Run calls party once for each of n joined links, side by side, and returns
// every party's error. A party that returns hangs up: its peers receive what it
// has sent, and then fail.
func Run(ctx context.Context, n int, party func(link mpc.Link) error) []error {
	links := make([]*Link, n)
	for i := range links {
		links[i] = &Link{self: i, all: links, ctx: ctx, wake: make(chan struct{}, 1), inbox: make([]pipe, n)}
	}
	errs := make([]error, n)
	var running sync.WaitGroup
	for i, link := range links {
		running.Go(func() {
			defer link.hangUp()
			errs[i] = party(link)
		})
	}
	running.Wait()
	return errs
}

// Self implements [mpc.Link].
func (l *Link) Self() int { return l.self }

// Parties implements [mpc.Link].
func (l *Link) Parties() int { return len(l.all) }

// Send implements [mpc.Link].
func (l *Link) Send(to int, step mpc.Step, msg []byte) error {
	l.all[to].deliver(l.self, func(p *pipe) {
		if step == mpc.StepAlarm {
			p.closed, p.alarmed = true, true
		} else if !p.closed {
			p.queue = append(p.queue, msg)
		}
	})
	return nil
}

// Recv implements [mpc.Link].
func (l *Link) Recv(from int, step mpc.Step, size int) ([]byte, error) {
	for l.ctx.Err() == nil {
		msg, ok, closed := l.take(from)
		switch {
		case ok && len(msg) != size:
			return nil, &mpc.CheatError{Finding: fmt.Sprintf("party %d sent %d bytes, not %d, at step %q", from, len(msg), size, step), Suspects: []int{from}}
		case ok:
			return msg, nil
		case closed:
			return nil, l.ended(from, step)
		}
		select {
		case <-l.wake:
		case <-l.ctx.Done():
		}
	}
	return nil, fmt.Errorf("waiting for party %d at step %q: %w", from, step, context.Cause(l.ctx))
}

// ended says why a peer sends no more. Anyone's alarm comes before a hang-up.
func (l *Link) ended(from int, step mpc.Step) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	for party, p := range l.inbox {
		if p.alarmed {
			return mpc.BlameOthers(l, fmt.Sprintf("party %d reports a failed check", party))
		}
	}
	return fmt.Errorf("party %d hung up before step %q", from, step)
}

func (l *Link) take(from int) (msg []byte, ok, closed bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	p := &l.inbox[from]
	if len(p.queue) == 0 {
		return nil, false, p.closed
	}
	msg, p.queue[0] = p.queue[0], nil
	p.queue = p.queue[1:]
	return msg, true, false
}

func (l *Link) deliver(from int, change func(*pipe)) {
	l.mu.Lock()
	change(&l.inbox[from])
	l.mu.Unlock()
	select {
	case l.wake <- struct{}{}:
	default:
	}
}

func (l *Link) hangUp() {
	for _, peer := range l.all {
		peer.deliver(l.self, func(p *pipe) { p.closed = true })
	}
}
