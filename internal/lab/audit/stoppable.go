package audit

import (
	"context"
	"crypto/ed25519"
	"encoding/binary"
	"errors"
	"io"
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/network"
)

// The frames of package network, as an eavesdropper would learn them.
const (
	frameHeader = 6 // version, kind, length
	callVersion = 1
	dataFrame   = 0
)

// A stoppableCluster has real nodes, of which any can be stopped at a chosen message. It
// needs only their streams and their logs for that.
type stoppableCluster struct {
	*loopback.Cluster
	limits   [nodes]atomic.Pointer[limit] // by sender; nil for one that sends everything
	messages [nodes][nodes]atomic.Int64   // of the longest attempt so far, by sender and receiver
}

// A limit is how many messages of an attempt a node may send each peer.
type limit struct {
	messages [nodes]int64
	hangUp   bool          // at the limit, since the node would wait in vain for a peer that waits for it
	reached  atomic.Bool   // for either peer; the node then makes and answers no calls
	ended    chan struct{} // signalled when the node's attempt has given it all that it will
}

func startStoppable(ctx context.Context) (c *stoppableCluster, err error) {
	c = &stoppableCluster{}
	c.Cluster, err = loopback.Start(ctx, loopback.Options{Configure: func(member int, config *node.Config) {
		shortenPauses(config)
		config.Log = slog.New(attemptWatcher{&c.limits[member]})
		host, hosts, cluster := config.Host, config.Network, config.Cluster
		config.Host, config.Network = nil, func(key ed25519.PrivateKey, listen ...string) (_ wire.Host, err error) {
			if host == nil {
				host, err = hosts.NewHost(key, listen...)
			}
			if err != nil {
				return nil, err
			}
			return limitedHost{host, func(s network.Stream, peer ed25519.PublicKey) network.Stream {
				return &limitedStream{Stream: s, cluster: c, from: member, to: cluster.Index(market.Key(peer))}
			}}, nil
		}
	}})
	return c, err
}

// countMessages holds an auction that nobody stops.
func (c *stoppableCluster) countMessages(ctx context.Context) error {
	const id = "whole"
	ctx, cancel := context.WithTimeout(ctx, trialLimit)
	defer cancel()
	_, err := takeFewBids(ctx, c.Cluster, id)
	if err == nil {
		err = c.Client.CloseAuction(ctx, c.OrganiserKey, id)
	}
	if err == nil {
		_, err = c.awaitAll(ctx, id)
	}
	return err
}

func (c *stoppableCluster) awaitAll(ctx context.Context, id string) (*protocol.Outcome, error) {
	for _, n := range c.Nodes {
		if _, err := n.Await(ctx, id, protocol.Cleared); err != nil {
			return nil, err
		}
	}
	return c.Client.Await(ctx, id, nil)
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

// A limitedHost wraps every stream of a node.
type limitedHost struct {
	wire.Host
	wrap func(s network.Stream, peer ed25519.PublicKey) network.Stream
}

func (h limitedHost) Dial(ctx context.Context, to network.Peer, protocol string) (network.Stream, error) {
	s, err := h.Host.Dial(ctx, to, protocol)
	if err != nil {
		return nil, err
	}
	return h.wrap(s, to.Key), nil
}

func (h limitedHost) Handle(protocol string, serve func(network.Stream, ed25519.PublicKey)) {
	h.Host.Handle(protocol, func(s network.Stream, from ed25519.PublicKey) { serve(h.wrap(s, from), from) })
}

// A limitedStream counts the messages of an attempt, and sends none beyond a limit.
type limitedStream struct {
	network.Stream
	cluster  *stoppableCluster
	from, to int // the latter is negative for a client

	pending []byte // a frame that is not whole yet
	sent    int64
	closed  bool
}

// SetWriteDeadline lifts the deadline, since Write cannot take up a frame that was half sent.
func (s *limitedStream) SetWriteDeadline(time.Time) error {
	return s.Stream.SetWriteDeadline(time.Time{})
}

func (s *limitedStream) Write(b []byte) (int, error) {
	if s.to < 0 {
		return s.Stream.Write(b)
	}
	for s.pending = append(s.pending, b...); len(s.pending) >= frameHeader; {
		size := frameHeader + int(binary.BigEndian.Uint32(s.pending[2:]))
		if size > len(s.pending) {
			break
		}
		if err := s.send(s.pending[:size]); err != nil {
			return 0, err
		}
		s.pending = s.pending[size:]
	}
	return len(b), nil
}

func (s *limitedStream) send(frame []byte) error {
	l, isCall := s.cluster.limits[s.from].Load(), frame[0] == callVersion
	switch {
	case s.closed:
		return nil // so the node reads on
	case isCall && l != nil && l.reached.Load():
		return io.ErrClosedPipe
	case !isCall && frame[1] == dataFrame:
		s.sent++
		most := &s.cluster.messages[s.from][s.to]
		most.Store(max(most.Load(), s.sent))
		if s.closed = l != nil && s.sent == l.messages[s.to]; s.closed {
			l.reached.Store(true)
		}
	}
	_, err := s.Stream.Write(frame)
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
