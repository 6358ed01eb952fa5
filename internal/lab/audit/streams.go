package audit

import (
	"context"
	"crypto/ed25519"
	"encoding/binary"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/network"
)

// The frames of package network, as an eavesdropper would learn them.
const (
	frameHeader = 6 // version, kind, length
	callVersion = 1

	dataFrame      = 0
	heartbeatFrame = 1
	alarmFrame     = 3
)

// A frame is part of a call, or of an attempt.
type frame []byte

func (f frame) inCall() bool { return f[0] == callVersion }

func (f frame) kind() byte { return f[1] }

// intercept hands every frame that a node sends a peer to a sender, which it makes anew
// for each stream. What the node sends its clients is left alone.
func intercept(config *node.Config, newSender func(s network.Stream, to int) func(frame) error) {
	host, hosts, cluster := config.Host, config.Network, config.Cluster
	config.Host, config.Network = nil, func(key ed25519.PrivateKey, listen ...string) (_ wire.Host, err error) {
		if host == nil {
			host, err = hosts.NewHost(key, listen...)
		}
		if err != nil {
			return nil, err
		}
		return wrappingHost{host, func(s network.Stream, peer ed25519.PublicKey) network.Stream {
			if to := cluster.Index(market.Key(peer)); to >= 0 {
				return &framedStream{Stream: s, send: newSender(s, to)}
			}
			return s
		}}, nil
	}
}

// A wrappingHost wraps every stream of a node.
type wrappingHost struct {
	wire.Host
	wrap func(s network.Stream, peer ed25519.PublicKey) network.Stream
}

func (h wrappingHost) Dial(ctx context.Context, to network.Peer, protocol string) (network.Stream, error) {
	s, err := h.Host.Dial(ctx, to, protocol)
	if err != nil {
		return nil, err
	}
	return h.wrap(s, to.Key), nil
}

func (h wrappingHost) Handle(protocol string, serve func(network.Stream, ed25519.PublicKey)) {
	h.Host.Handle(protocol, func(s network.Stream, from ed25519.PublicKey) { serve(h.wrap(s, from), from) })
}

// A framedStream cuts what is written into frames.
type framedStream struct {
	network.Stream
	send    func(frame) error
	pending []byte // a frame that is not whole yet
}

// SetWriteDeadline lifts the deadline, since Write cannot take up a frame that was half sent.
func (s *framedStream) SetWriteDeadline(time.Time) error {
	return s.Stream.SetWriteDeadline(time.Time{})
}

func (s *framedStream) Write(b []byte) (int, error) {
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

func pass(s network.Stream, f frame) error {
	_, err := s.Write(f)
	return err
}
