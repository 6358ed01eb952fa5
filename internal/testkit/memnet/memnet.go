// Package memnet is a network in memory, on which whole clusters run in virtual
// time. It waits only on channels and timers, so make it inside the bubble.
package memnet

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"auctioneer/internal/cluster/wire"
	"auctioneer/network"
)

var errClosed = errors.New("the host is closed")

// A Network connects the hosts that it has made. The zero value is ready for use.
type Network struct {
	// Transit, if set, says how long what is sent now takes from one host to
	// another: bytes, the end of a stream, a reset or a dial. Nothing overtakes on a
	// stream. A partition is a transit that lasts until it heals, as under TCP.
	Transit func(from, to ed25519.PublicKey) time.Duration

	mu        sync.Mutex // guards the hosts too
	listeners map[string]*host
	ports     int
}

type host struct {
	net      *Network
	key      ed25519.PublicKey
	addrs    []string
	handlers map[string]func(network.Stream, ed25519.PublicKey)
	streams  map[*stream]bool
	closed   bool
}

// NewHost is a [wire.Network]. An address is only a name here, except that port 0
// is replaced by one not yet given out.
func (n *Network) NewHost(key ed25519.PrivateKey, listen ...string) (wire.Host, error) {
	if key == nil {
		_, key, _ = ed25519.GenerateKey(nil) // crypto/rand does not fail
	}
	h := &host{
		net: n, key: key.Public().(ed25519.PublicKey),
		handlers: map[string]func(network.Stream, ed25519.PublicKey){}, streams: map[*stream]bool{},
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, addr := range listen {
		if ip, anyPort := strings.CutSuffix(addr, "/tcp/0"); anyPort {
			n.ports++
			addr = fmt.Sprintf("%s/tcp/%d", ip, n.ports)
		}
		if n.listeners[addr] != nil {
			return nil, fmt.Errorf("cannot listen on %s: address already in use", addr)
		}
		h.addrs = append(h.addrs, addr)
	}
	if n.listeners == nil {
		n.listeners = map[string]*host{}
	}
	for _, addr := range h.addrs {
		n.listeners[addr] = h
	}
	return h, nil
}

// path gives the transit in one direction.
func (n *Network) path(from, to ed25519.PublicKey) func() time.Duration {
	if n.Transit == nil {
		return func() time.Duration { return 0 }
	}
	return func() time.Duration { return n.Transit(from, to) }
}

func (h *host) Addrs() []string { return slices.Clone(h.addrs) }

// Reserve has nothing to do, since nothing is scarce.
func (h *host) Reserve([]network.Peer) {}

// WatchListeners has nothing to report, since accepting never fails.
func (h *host) WatchListeners(func(error)) {}

func (h *host) Handle(protocol string, serve func(network.Stream, ed25519.PublicKey)) {
	h.net.mu.Lock()
	defer h.net.mu.Unlock()
	h.handlers[protocol] = serve
}

func (h *host) Dial(ctx context.Context, to network.Peer, protocol string) (network.Stream, error) {
	out, home := h.net.path(h.key, to.Key), h.net.path(to.Key, h.key)
	if wait := out(); ctx.Err() != nil || wait > 0 && !wire.Pause(ctx, wait) {
		return nil, context.Cause(ctx)
	}
	h.net.mu.Lock()
	defer h.net.mu.Unlock()
	if h.closed {
		return nil, errClosed
	}
	for _, addr := range to.Addrs {
		peer := h.net.listeners[addr]
		if peer == nil || !bytes.Equal(peer.key, to.Key) || peer.handlers[protocol] == nil {
			continue
		}
		there, back := newPipe(out), newPipe(home)
		go peer.handlers[protocol](peer.open(there, back), h.key)
		return h.open(back, there), nil
	}
	return nil, fmt.Errorf("cannot reach %s: connection refused", to.Name)
}

// open needs the network's lock held.
func (h *host) open(in, out *pipe) *stream {
	s := &stream{in: in, out: out}
	s.forget = func() {
		h.net.mu.Lock()
		defer h.net.mu.Unlock()
		delete(h.streams, s)
	}
	h.streams[s] = true
	return s
}

// Close resets the host's streams and frees its addresses.
func (h *host) Close() error {
	h.net.mu.Lock()
	if !h.closed {
		for _, addr := range h.addrs {
			delete(h.net.listeners, addr)
		}
	}
	streams := h.streams
	h.closed, h.streams = true, nil
	h.net.mu.Unlock()
	for s := range streams {
		_ = s.Reset()
	}
	return nil
}
