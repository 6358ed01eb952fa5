package audit

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/market"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
)

// nodes is how many parties every run has. Four nodes compute three at a time.
const nodes = 3

// A message is what one party sent another.
type message struct {
	to   int
	step mpc.Step
	body []byte
}

// A trace is one party's run.
type trace struct {
	sent    []message
	outcome ddsm.Outcome
	err     error
}

// A tamper may change message number n of a party, in place.
type tamper func(from, n int, body []byte)

// A tap records what a party sends.
type tap struct {
	mpc.Link
	trace  *trace
	tamper tamper
}

func (t tap) Send(to int, step mpc.Step, body []byte) error {
	body = slices.Clone(body)
	if t.tamper != nil {
		t.tamper(t.Self(), len(t.trace.sent), body)
	}
	t.trace.sent = append(t.trace.sent, message{to, step, body})
	return t.Link.Send(to, step, body)
}

// runParties runs every party. The error is the first party's to have one.
func runParties(ctx context.Context, engine market.Engine, plan *ddsm.Plan, inputs []auction.Input, change tamper) ([]trace, error) {
	traces := make([]trace, nodes)
	memlink.Run(ctx, nodes, func(link mpc.Link) error {
		t := &traces[link.Self()]
		t.outcome, _, t.err = secure.Run(engine, tap{link, t, change}, plan, inputs[link.Self()], nil)
		return t.err
	})
	for _, t := range traces {
		if t.err != nil {
			return traces, t.err
		}
	}
	return traces, nil
}

// repeat runs a trial n times on all cores, and hands the results to collect one
// at a time.
func repeat[T any](ctx context.Context, n int, trial func(i int) (T, error), collect func(T)) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	var mu sync.Mutex
	for i := range n {
		group.Go(func() error {
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			result, err := trial(i)
			if err == nil {
				mu.Lock()
				defer mu.Unlock()
				collect(result)
			}
			return err
		})
	}
	return group.Wait()
}
