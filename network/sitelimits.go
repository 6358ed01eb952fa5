package network

import (
	"errors"
	"net/netip"
	"sync"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
)

const (
	// streamsPerAddress is a fraction of what all strangers may have.
	streamsPerAddress = 1024
	ipv6SiteBits      = 56
)

// siteLimits limits strangers' streams by address. libp2p limits them by identity
// alone, and identities cost nothing. The zero value is ready to use.
type siteLimits struct {
	mu      sync.Mutex
	peers   map[peer.ID]peerSite
	streams map[netip.Prefix]int
}

// A peerSite is where the first of a peer's open connections came from.
type peerSite struct {
	site  netip.Prefix
	conns int
}

// siteOf is an IPv4 address or an IPv6 /56. It is zero for this machine.
func siteOf(ip netip.Addr) netip.Prefix {
	if !ip.IsValid() || ip.IsLoopback() {
		return netip.Prefix{}
	}
	return netip.PrefixFrom(ip, min(ip.BitLen(), ipv6SiteBits)).Masked()
}

// enter notes a connection, and returns what to call when it ends.
func (o *siteLimits) enter(id peer.ID, ip netip.Addr) (leave func()) {
	if !ip.IsValid() || ip.IsLoopback() {
		return func() {}
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.peers == nil {
		o.peers = make(map[peer.ID]peerSite)
		o.streams = make(map[netip.Prefix]int)
	}
	from, known := o.peers[id]
	if !known {
		from.site = siteOf(ip)
	}
	o.peers[id] = peerSite{from.site, from.conns + 1}
	return sync.OnceFunc(func() {
		o.mu.Lock()
		defer o.mu.Unlock()
		from := o.peers[id]
		if from.conns > 1 {
			o.peers[id] = peerSite{from.site, from.conns - 1}
		} else {
			delete(o.peers, id)
		}
	})
}

// charge counts a stream against its peer's address, or ends it.
func (o *siteLimits) charge(id peer.ID, scope p2p.StreamManagementScope) (p2p.StreamManagementScope, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	from, known := o.peers[id]
	switch {
	case !known:
		return scope, nil
	case o.streams[from.site] >= streamsPerAddress:
		scope.Done()
		return nil, errors.New("too many streams from one address")
	}
	o.streams[from.site]++
	return streamScope{scope, sync.OnceFunc(func() {
		o.mu.Lock()
		defer o.mu.Unlock()
		o.streams[from.site]--
		if o.streams[from.site] == 0 {
			delete(o.streams, from.site)
		}
	})}, nil
}

type streamScope struct {
	p2p.StreamManagementScope
	refund func()
}

func (s streamScope) Done() {
	s.refund()
	s.StreamManagementScope.Done()
}
