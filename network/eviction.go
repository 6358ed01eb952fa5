package network

import (
	"errors"
	"net/netip"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
)

// evictionTries allows for other newcomers that take the room first.
const evictionTries = 3

// SiteOf is the IPv4 address or the IPv6 /56 that a stream comes from, which is what
// limits go by. It is zero for this machine, and for a stream that is not a [Host]'s.
func SiteOf(s Stream) netip.Prefix {
	stream, ok := s.(p2p.Stream)
	if !ok {
		return netip.Prefix{}
	}
	return siteAt(stream.Conn().RemoteMultiaddr())
}

func siteAt(addr ma.Multiaddr) netip.Prefix {
	ip, _ := ipOf(addr)
	return siteOf(ip)
}

// evictIdle closes the oldest stranger's connection that has no stream, for a
// stranger who was refused one. So callers who only look in now and then keep no
// bidder out. It reports whether it found one.
func (r *resources) evictIdle(id peer.ID, remote ma.Multiaddr, refusal error) bool {
	s := r.swarm.Load()
	if s == nil || r.isMember(id) {
		return false
	}
	// The limit on all connections gives this error, and that on one site another.
	anywhere := errors.Is(refusal, p2p.ErrResourceLimitExceeded)
	site := siteAt(remote)
	var oldest p2p.Conn
	for _, conn := range s.Conns() {
		stat := conn.Stat()
		if stat.NumStreams == 0 && !r.isMember(conn.RemotePeer()) &&
			(oldest == nil || stat.Opened.Before(oldest.Stat().Opened)) &&
			(anywhere || siteAt(conn.RemoteMultiaddr()) == site) {
			oldest = conn
		}
	}
	if oldest != nil {
		_ = oldest.Close()
	}
	return oldest != nil
}
