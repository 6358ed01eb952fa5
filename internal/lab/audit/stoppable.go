package audit

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/lab/loopback"
	"auctioneer/network"
)

// A stoppableCluster has real nodes, of which any can be stopped at a chosen message. It
// needs only their streams and their logs for that.
type stoppableCluster struct {
	*loopback.Cluster
	mechanism ddsm.Mechanism
	limits    [nodes]atomic.Pointer[limit] // by sender; nil for one that sends everything
	messages  [nodes][nodes]atomic.Int64   // of the longest attempt so far, by sender and receiver
}

// A limit is how many messages of an attempt a node may send each peer.
type limit struct {
	messages [nodes]int64
	hangUp   bool          // at the limit, since the node would wait in vain for a peer that waits for it
	reached  atomic.Bool   // for either peer; the node then makes and answers no calls
	ended    chan struct{} // signalled when the node's attempt has given it all that it will
}

func startStoppable(ctx context.Context, mechanism ddsm.Mechanism) (c *stoppableCluster, err error) {
	c = &stoppableCluster{mechanism: mechanism}
	c.Cluster, err = startCluster(ctx, loopback.Options{Configure: func(member int, config *node.Config) {
		shortenPauses(config)
		config.Log = slog.New(attemptWatcher{&c.limits[member]})
		intercept(config, func(s network.Stream, to int) func(frame) error {
			return (&limitedStream{Stream: s, cluster: c, from: member, to: to}).send
		})
	}})
	return c, err
}

// countMessages holds an auction that nobody stops.
func (c *stoppableCluster) countMessages(ctx context.Context) error {
	const id = "whole"
	ctx, cancel := context.WithTimeout(ctx, trialLimit)
	defer cancel()
	_, _, err := takeFewBids(ctx, c.Cluster, id, c.mechanism)
	if err == nil {
		err = c.Client.CloseAuction(ctx, c.OrganiserKey, id)
	}
	if err == nil {
		_, err = awaitAll(ctx, c.Cluster, id)
	}
	return err
}

// closeAndStop closes the auction, stops the cheater's node once its attempt is over, and
// returns what that has stored.
func (c *stoppableCluster) closeAndStop(ctx context.Context, id string, s stop) (record store.Auction, err error) {
	l := &limit{hangUp: s.withheld > 1, ended: make(chan struct{}, 1)}
	for _, peer := range peersOf(s.cheater) {
		l.messages[peer] = c.messages[s.cheater][peer].Load() - int64(s.withheld*count(slices.Contains(s.from, peer)))
	}
	c.limits[s.cheater].Store(l)
	defer c.limits[s.cheater].Store(nil)
	if err := c.Client.CloseAuction(ctx, c.OrganiserKey, id); err != nil {
		return record, err
	}
	select {
	case <-l.ended:
	case <-ctx.Done():
		return record, context.Cause(ctx)
	}
	if err := c.StopNode(s.cheater); err != nil {
		return record, err
	}
	folder, err := store.Open(store.OS{}, c.Configs[s.cheater].Dir, 0)
	if err != nil {
		return record, err
	}
	record, err = folder.Auction(id)
	return record, errors.Join(err, folder.Close())
}

// A limitedStream counts the messages of an attempt, and sends none beyond a limit.
type limitedStream struct {
	network.Stream
	cluster  *stoppableCluster
	from, to int

	sent   int64
	closed bool
}

func (s *limitedStream) send(f frame) error {
	l, isCall := s.cluster.limits[s.from].Load(), f.inCall()
	switch {
	case s.closed:
		return nil // so the node reads on
	case isCall && l != nil && l.reached.Load():
		return io.ErrClosedPipe
	case !isCall && f.kind() == dataFrame:
		s.sent++
		most := &s.cluster.messages[s.from][s.to]
		most.Store(max(most.Load(), s.sent))
		if s.closed = l != nil && s.sent == l.messages[s.to]; s.closed {
			l.reached.Store(true)
		}
	}
	err := pass(s, f)
	if s.closed && l.hangUp {
		err = errors.Join(err, s.CloseWrite())
	}
	return err
}

// An attemptWatcher reads a node's log for the end of an attempt under a limit.
type attemptWatcher struct{ limit *atomic.Pointer[limit] }

func (attemptWatcher) Enabled(context.Context, slog.Level) bool { return true }

func (w attemptWatcher) WithAttrs([]slog.Attr) slog.Handler { return w }

func (w attemptWatcher) WithGroup(string) slog.Handler { return w }

func (w attemptWatcher) Handle(_ context.Context, r slog.Record) error {
	ended := strings.HasPrefix(r.Message, "an attempt failed")
	r.Attrs(func(a slog.Attr) bool {
		ended = ended || a.Equal(slog.String(node.StepKey, string(node.StepCovered)))
		return true
	})
	if l := w.limit.Load(); ended && l != nil {
		select {
		case l.ended <- struct{}{}:
		default:
		}
	}
	return nil
}
