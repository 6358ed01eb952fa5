package network

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/peerstore"
	p2pprotocol "github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/core/sec"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/multiformats/go-multistream"
)

// Dial opens a stream, over an open connection if there is one. It returns once
// the peer has answered; ctx has no hold on the stream after that. Every call
// tries afresh, however recently one failed.
func (h *Host) Dial(ctx context.Context, to Peer, protocol string) (Stream, error) {
	began := time.Now()
	s, err := h.open(ctx, to)
	if err != nil {
		return nil, fmt.Errorf("cannot reach %s: %w", to.Name, err)
	}
	release := context.AfterFunc(ctx, func() { _ = s.Reset() })
	err = multistream.SelectProtoOrFail(protocol, s)
	if !release() {
		err = context.Cause(ctx)
	}
	if err == nil {
		err = s.SetProtocol(p2pprotocol.ID(protocol))
	}
	if err == nil {
		return s, nil
	}
	_ = s.Reset()
	// A peer that has restarted leaves a connection whose end shows only on its next use.
	stale := s.Conn().IsClosed() && s.Conn().Stat().Opened.Before(began)
	if stale && ctx.Err() == nil {
		return h.Dial(ctx, to, protocol)
	}
	if errors.Is(err, multistream.ErrNotSupported[string]{}) {
		return nil, fmt.Errorf("%s does not speak %s: it is still starting, or runs another version", to.Name, protocol)
	}
	return nil, fmt.Errorf("%s does not answer: %w", to.Name, err)
}

func (h *Host) open(ctx context.Context, to Peer) (p2p.Stream, error) {
	id, err := peerID(to.Key)
	if err != nil {
		return nil, err
	}
	var unresolved error
	connected := h.swarm.Connectedness(id) == p2p.Connected
	if !connected {
		addrs := make([]ma.Multiaddr, len(to.Addrs))
		for i, text := range to.Addrs {
			addrs[i], err = parseAddr(text)
			if err != nil {
				return nil, err
			}
		}
		unresolved = h.learn(ctx, id, addrs)
	}
	s, err := h.newStream(ctx, id)
	switch {
	case err == nil:
		return s, nil
	case connected && errors.Is(err, swarm.ErrNoAddresses):
		return h.open(ctx, to) // the connection has just ended
	case unresolved == nil:
		return nil, explainDial(err)
	case errors.Is(err, swarm.ErrNoAddresses):
		return nil, unresolved
	}
	return nil, fmt.Errorf("%w; %w", explainDial(err), unresolved)
}

// newStream lifts libp2p's backoff, since callers pace their own retries. A forced direct
// dial would be exempt from it, but can panic in libp2p if the host closes meanwhile.
func (h *Host) newStream(ctx context.Context, id peer.ID) (p2p.Stream, error) {
	for {
		h.swarm.Backoff().Clear(id)
		s, err := h.swarm.NewStream(ctx, id)
		// Another caller's dial may have failed since.
		if !errors.Is(err, swarm.ErrDialBackoff) || ctx.Err() != nil {
			return s, err
		}
	}
}

// learn tells libp2p where a peer is, and returns the first failure to resolve a
// name, which libp2p would keep to itself. Addresses are soon forgotten, as
// a name may come to stand for others.
func (h *Host) learn(ctx context.Context, id peer.ID, addrs []ma.Multiaddr) (unresolved error) {
	for _, addr := range addrs {
		resolved, err := h.resolve(ctx, addr)
		h.swarm.Peerstore().AddAddrs(id, resolved, peerstore.TempAddrTTL)
		unresolved = cmp.Or(unresolved, err)
	}
	return unresolved
}

// explainDial cuts libp2p's report of several lines down to its first cause.
func explainDial(err error) error {
	var failure *swarm.DialError
	if !errors.As(err, &failure) || len(failure.DialErrors) == 0 {
		return err
	}
	first := failure.DialErrors[0]
	if errors.As(first.Cause, new(sec.ErrPeerIDMismatch)) {
		return fmt.Errorf("the host at %s has another key than the cluster file gives", first.Address)
	}
	return first.Cause
}
