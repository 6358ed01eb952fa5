package remote

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
)

// lookupPause is the least time between two questions to one node.
const lookupPause = 250 * time.Millisecond

// downloadTurn is how long one node has to deliver the outcome, before the others are asked
// beside it. It may be drawing that out.
const downloadTurn = 3 * time.Second

// ErrPending marks an auction that has no outcome yet.
var ErrPending = errors.New("there is no outcome yet")

// Result returns an auction's outcome, verified. One node that holds it is
// enough. Its errors include [ErrPending] and [protocol.ErrCancelled].
func (c *Client) Result(ctx context.Context, id string) (*protocol.Outcome, error) {
	return c.result(ctx, wire.LookupRequest{Auction: id}, nil)
}

// Await is [Client.Result] that waits, through restarts of nodes too, until the
// auction is over or ctx ends. If waiting is not nil, it is told in words
// whenever the reason for the wait changes.
func (c *Client) Await(ctx context.Context, id string, waiting func(reason string)) (*protocol.Outcome, error) {
	return c.result(ctx, wire.LookupRequest{Auction: id, Wait: true}, waiting)
}

// An update is one answer of one node, with the outcome if it has one.
type update struct {
	answer[wire.LookupAnswer]
	outcome *protocol.Outcome
}

func (c *Client) result(
	ctx context.Context, request wire.LookupRequest, waiting func(string),
) (*protocol.Outcome, error) {
	ctx, cancel := context.WithCancel(ctx)
	var watchers sync.WaitGroup
	defer watchers.Wait()
	defer cancel()

	got := make(answers[wire.LookupAnswer], len(c.cluster.Members))
	updates := make(chan update)
	downloading := make(chan struct{}, 1) // a lock; virtual time stands still for a sync.Mutex
	for i := range got {
		got[i] = answer[wire.LookupAnswer]{node: i, err: lateError(c.cluster.Members[i].Name)}
		watchers.Go(func() { c.watch(ctx, i, request, downloading, updates) })
	}
	var told string
	for heard := 1; ; heard++ {
		select {
		case s := <-updates:
			if s.outcome != nil {
				return s.outcome, nil
			}
			got[s.node] = s.answer
		case <-ctx.Done():
			return nil, fmt.Errorf("stopped waiting (%w): %w", context.Cause(ctx), c.whyNoOutcome(request.Auction, got))
		}
		cancelled := got.count(func(a answer[wire.LookupAnswer]) bool {
			return a.err == nil && a.value.Status.State == protocol.Cancelled
		})
		unknown := got.failedWith(protocol.ErrUnknownAuction, protocol.ErrOtherCluster)
		past, ended := c.endedEarlier(request.Auction, got)
		switch {
		case ended != nil:
			return nil, ended
		case cancelled >= c.cluster.Majority():
			return nil, protocol.ErrCancelled
		case !past && got.succeeded() == 0 && unknown >= c.cluster.Majority():
			return nil, nameUnknown(request.Auction, got.confirmedFailure(1))
		case !request.Wait && heard == len(got):
			return nil, c.whyNoOutcome(request.Auction, got)
		}
		// A failure or a cancellation is no reason to wait until the rest have answered.
		if got.succeeded() == cancelled && slices.ContainsFunc(got, answer[wire.LookupAnswer].late) {
			continue
		}
		reason := c.whyNoOutcome(request.Auction, got).Error()
		if waiting != nil && reason != told {
			told = reason
			waiting(reason)
		}
	}
}

// watch reports what one node says: once or, if the request is to wait, until ctx ends.
func (c *Client) watch(
	ctx context.Context, node int, request wire.LookupRequest, downloading chan struct{}, updates chan<- update,
) {
	repeat := request.Wait
	for request.Wait = false; ; request.Wait = true {
		start := time.Now()
		s := update{answer: answer[wire.LookupAnswer]{node: node}}
		s.value, s.err = c.lookUp(ctx, node, request)
		if s.err == nil && s.value.Status.State == protocol.Cleared {
			release := func() {}
			select {
			case downloading <- struct{}{}:
				release = func() { <-downloading }
			case <-time.After(downloadTurn):
			}
			s.outcome, s.err = c.fetchOutcome(ctx, node, s.value.Status.Announcement)
			if s.err == nil {
				defer release() // held until the outcome is handed over, so that it is fetched once
				repeat = false
			} else {
				release()
			}
		} else if errors.Is(s.err, protocol.ErrUnknownAuction) && c.cluster.Generation() > 0 {
			_, _ = c.recordAt(ctx, node) // the history may have the auction; without it, the node's word stands
		}
		select {
		case updates <- s:
		case <-ctx.Done():
		}
		pause := lookupPause
		if s.err == nil && !s.value.Status.State.Final() {
			pause = wire.LookupHold // a node with no room for the wait answers at once
		}
		if !repeat || (request.Wait || s.err != nil) && !wire.Pause(ctx, pause-time.Since(start)) {
			return
		}
	}
}

func (c *Client) whyNoOutcome(id string, got answers[wire.LookupAnswer]) error {
	if got.succeeded() == 0 {
		return c.explainNotFound(id, got, 1)
	}
	auction := c.merge(got)
	err := fmt.Errorf("%w: the auction is %s", ErrPending, auction.State)
	behind := func(r Report) bool { return r.State.Compare(auction.State) < 0 }
	backers := slices.DeleteFunc(slices.Clone(auction.Nodes), behind)
	allHeard := !slices.ContainsFunc(got, answer[wire.LookupAnswer].late)
	if len(backers) < c.cluster.Majority() && (allHeard || auction.State.Final()) {
		err = fmt.Errorf("%w: %s says that the auction is %s, and no majority confirms it (%s)",
			ErrPending, backers[0].Node, backers[0].State, got.problems())
	}
	i := slices.IndexFunc(auction.Nodes, func(r Report) bool { return r.Halted })
	if i < 0 {
		i = slices.IndexFunc(auction.Nodes, func(r Report) bool { return r.Waiting != "" })
	}
	if i >= 0 {
		return fmt.Errorf("%w; %s says: %s", err, auction.Nodes[i].Node, auction.Nodes[i].Waiting)
	}
	return err
}
