package network

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	p2pprotocol "github.com/libp2p/go-libp2p/core/protocol"
	"github.com/libp2p/go-libp2p/core/sec"
	"github.com/libp2p/go-libp2p/p2p/host/eventbus"
	"github.com/libp2p/go-libp2p/p2p/host/peerstore/pstoremem"
	"github.com/libp2p/go-libp2p/p2p/muxer/yamux"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	"github.com/libp2p/go-libp2p/p2p/net/upgrader"
	"github.com/libp2p/go-libp2p/p2p/transport/tcp"
	madns "github.com/multiformats/go-multiaddr-dns"
	manet "github.com/multiformats/go-multiaddr/net"
	"github.com/multiformats/go-multistream"
)

const (
	handshakeTimeout = 10 * time.Second
	// requestTimeout is the deadline with which an incoming stream starts.
	requestTimeout = 30 * time.Second
)

// A Peer is a host that can be dialled.
type Peer struct {
	Name  string // for messages
	Key   ed25519.PublicKey
	Addrs []string // multiaddrs that pass [CheckAddr]
}

// A Stream is a private, authenticated, ordered channel to one peer. A write
// that misses its deadline reports how much it took, and can be resumed.
type Stream interface {
	io.ReadWriteCloser
	// CloseWrite lets the peer read to the end of what was written.
	CloseWrite() error
	// Reset drops the stream in both directions at once.
	Reset() error
	SetDeadline(time.Time) error
	SetReadDeadline(time.Time) error
	SetWriteDeadline(time.Time) error
}

// A Host is one end of any number of streams. It is safe for concurrent use.
type Host struct {
	swarm     *swarm.Swarm
	protocols *multistream.MultistreamMuxer[string]
	resources *resources
	dns       *madns.Resolver
	outage    outage

	ctx     context.Context
	stop    context.CancelFunc
	keeping sync.WaitGroup
}

// NewHost starts a host that listens on the given multiaddrs; a client gives
// none. With a nil key it takes a throwaway identity.
func NewHost(key ed25519.PrivateKey, listen ...string) (*Host, error) {
	if key == nil {
		_, key, _ = ed25519.GenerateKey(nil) // crypto/rand does not fail
	}
	identity, err := crypto.UnmarshalEd25519PrivateKey(key)
	if err != nil {
		return nil, fmt.Errorf("host key: %w", err)
	}
	h := &Host{protocols: multistream.NewMultistreamMuxer[string](), dns: madns.DefaultResolver}
	h.resources, err = newResources()
	if err != nil {
		return nil, err
	}
	h.swarm, err = newSwarm(identity, h.resources, h.outage.retrying)
	if err != nil {
		return nil, errors.Join(err, h.resources.Close())
	}
	h.ctx, h.stop = context.WithCancel(context.Background())
	h.swarm.SetStreamHandler(h.accept)
	for _, text := range listen {
		addr, err := parseAddr(text)
		if err == nil {
			err = h.swarm.AddListenAddr(addr)
		}
		if err != nil {
			return nil, errors.Join(fmt.Errorf("cannot listen on %s: %w", text, err), h.Close())
		}
	}
	return h, nil
}

// newSwarm assembles libp2p by hand, since its usual constructor links in every
// transport and starts services that a fixed cluster has no use for.
func newSwarm(
	identity crypto.PrivKey, limits p2p.ResourceManager, wrap func(manet.Listener) manet.Listener,
) (*swarm.Swarm, error) {
	id, err := peer.IDFromPrivateKey(identity)
	if err != nil {
		return nil, err
	}
	muxer := *yamux.DefaultTransport
	muxer.WriteCoalesceDelay = 0
	muxers := []upgrader.StreamMuxer{{ID: yamux.ID, Muxer: &muxer}}
	secure, err := newSecurity(identity)
	if err != nil {
		return nil, err
	}
	upgrade, err := upgrader.New([]sec.SecureTransport{secure}, muxers, nil, limits, nil,
		upgrader.WithAcceptTimeout(handshakeTimeout))
	if err != nil {
		return nil, err
	}
	// With port reuse, a second process could listen on a node's port unnoticed.
	transport, err := tcp.NewTCPTransport(wrappingUpgrader{upgrade, wrap}, limits, nil, tcp.DisableReuseport())
	if err != nil {
		return nil, err
	}
	book, err := pstoremem.NewPeerstore()
	if err != nil {
		return nil, err
	}
	s, err := swarm.NewSwarm(id, book, eventbus.NewBus(),
		swarm.WithResourceManager(limits),
		swarm.WithDialTimeout(handshakeTimeout),
		swarm.WithDialTimeoutLocal(handshakeTimeout),
		swarm.WithIPv6BlackHoleSuccessCounter(nil))
	if err != nil {
		return nil, errors.Join(err, book.Close())
	}
	err = s.AddTransport(transport)
	if err != nil {
		return nil, errors.Join(err, s.Close(), book.Close())
	}
	return s, nil
}

// Addrs returns the multiaddrs on which the host listens, with their real ports.
func (h *Host) Addrs() []string {
	var addrs []string
	for _, addr := range h.swarm.ListenAddresses() {
		addrs = append(addrs, addr.String())
	}
	return addrs
}

// Handle calls serve, in a goroutine of its own, for each stream that a peer
// opens for the protocol. The peer has proved that it holds the key from. The
// stream comes with a deadline, which serve may move; serve must see it closed.
func (h *Host) Handle(protocol string, serve func(s Stream, from ed25519.PublicKey)) {
	h.protocols.AddHandler(protocol, func(_ string, rwc io.ReadWriteCloser) error {
		s := rwc.(p2p.Stream)
		key := s.Conn().RemotePublicKey()
		if key == nil || key.Type() != crypto.Ed25519 {
			return errors.New("not an Ed25519 identity")
		}
		from, err := key.Raw()
		if err != nil {
			return err
		}
		err = s.SetProtocol(p2pprotocol.ID(protocol))
		if err != nil {
			return err
		}
		serve(s, from)
		return nil
	})
}

func (h *Host) accept(s p2p.Stream) {
	if s.SetDeadline(time.Now().Add(requestTimeout)) != nil || h.protocols.Handle(s) != nil {
		_ = s.Reset()
	}
}

// Close drops every connection and stream. It does not wait for handlers.
func (h *Host) Close() error {
	h.stop()
	h.outage.stopReporting()
	h.keeping.Wait()
	return errors.Join(h.swarm.Close(), h.swarm.Peerstore().Close(), h.resources.Close())
}

func peerID(key ed25519.PublicKey) (peer.ID, error) {
	public, err := crypto.UnmarshalEd25519PublicKey(key)
	if err != nil {
		return "", err
	}
	return peer.IDFromPublicKey(public)
}
