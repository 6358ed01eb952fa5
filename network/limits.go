package network

import (
	"errors"
	"math"
	"net/netip"
	"sync/atomic"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	rcmgr "github.com/libp2p/go-libp2p/p2p/host/resource-manager"
	"github.com/libp2p/go-libp2p/p2p/net/swarm"
	"github.com/libp2p/go-libp2p/x/rate"
	ma "github.com/multiformats/go-multiaddr"
)

// An allowance sizes one pool of resources.
type allowance struct {
	total, perPeer rcmgr.ResourceLimits
	perAddress     int        // connections from one IPv4 address or IPv6 /56
	arrivals       rate.Limit // new connections from the same; zero is unlimited
}

// A stream reserves 256 KiB, its first receive window, and more as that grows.
var (
	handshakeAllowance = allowance{
		total:      rcmgr.ResourceLimits{Conns: 2048},
		perAddress: 256,
		arrivals:   rate.Limit{RPS: 100, Burst: 1024},
	}
	strangerAllowance = allowance{
		total:      rcmgr.ResourceLimits{Conns: 8192, Streams: 4096, Memory: 1 << 30},
		perPeer:    rcmgr.ResourceLimits{Conns: 8, Streams: 512, Memory: 160 << 20},
		perAddress: 512,
	}
	// Members are few, so a limit on each is a limit on all, and none of them
	// can use up another's.
	memberAllowance = allowance{
		perPeer:    rcmgr.ResourceLimits{Conns: 16, Streams: 1024, Memory: 512 << 20},
		perAddress: math.MaxInt,
	}
)

const (
	upkeepEvery = 30 * time.Second
	// strangerStay is the age at which a stranger's idle connection is closed.
	strangerStay = 2 * time.Minute
)

func (a allowance) newPool() (p2p.ResourceManager, error) {
	limits := rcmgr.PartialLimitConfig{System: a.total, PeerDefault: a.perPeer}.Build(rcmgr.InfiniteLimits)
	arrivals := new(rate.Limiter)
	if a.arrivals.RPS > 0 {
		arrivals.NetworkPrefixLimits = []rate.PrefixLimit{
			{Prefix: netip.MustParsePrefix("127.0.0.0/8")},
			{Prefix: netip.MustParsePrefix("::1/128")},
		}
		arrivals.SubnetRateLimiter = rate.SubnetLimiter{
			IPv4SubnetLimits: []rate.SubnetLimit{{PrefixLength: 32, Limit: a.arrivals}},
			IPv6SubnetLimits: []rate.SubnetLimit{{PrefixLength: ipv6SiteBits, Limit: a.arrivals}},
			GracePeriod:      time.Minute,
		}
	}
	return rcmgr.NewResourceManager(rcmgr.NewFixedLimiter(limits),
		rcmgr.WithMetricsDisabled(),
		rcmgr.WithConnRateLimiters(arrivals),
		rcmgr.WithLimitPerSubnet(
			[]rcmgr.ConnLimitPerSubnet{{PrefixLength: 32, ConnCount: a.perAddress}},
			[]rcmgr.ConnLimitPerSubnet{{PrefixLength: ipv6SiteBits, ConnCount: a.perAddress}}))
}

// resources is a resource manager made of pools that share nothing. Until its
// handshake ends, a connection is charged by address; from then on, with its
// streams and memory, by identity. So strangers, however many, take nothing
// that a member needs.
type resources struct {
	p2p.ResourceManager // established strangers

	members           p2p.ResourceManager
	memberHandshakes  p2p.ResourceManager // outgoing, or from a member's address
	unknownHandshakes p2p.ResourceManager

	siteLimits siteLimits                  // of established strangers
	swarm      atomic.Pointer[swarm.Swarm] // set by Reserve, to make room in

	memberIDs atomic.Pointer[map[peer.ID]bool]
	memberIPs atomic.Pointer[map[netip.Addr]bool]
}

func newResources() (*resources, error) {
	r := new(resources)
	r.memberIDs.Store(new(map[peer.ID]bool))
	r.memberIPs.Store(new(map[netip.Addr]bool))
	var errs [4]error
	r.ResourceManager, errs[0] = strangerAllowance.newPool()
	r.members, errs[1] = memberAllowance.newPool()
	r.memberHandshakes, errs[2] = handshakeAllowance.newPool()
	r.unknownHandshakes, errs[3] = handshakeAllowance.newPool()
	return r, errors.Join(errs[:]...)
}

func (r *resources) isMember(id peer.ID) bool { return (*r.memberIDs.Load())[id] }

func (r *resources) poolOf(id peer.ID) p2p.ResourceManager {
	if r.isMember(id) {
		return r.members
	}
	return r.ResourceManager
}

func (r *resources) OpenConnection(
	dir p2p.Direction, usesFD bool, remote ma.Multiaddr,
) (p2p.ConnManagementScope, error) {
	pool := r.unknownHandshakes
	ip, _ := ipOf(remote)
	if dir == p2p.DirOutbound || (*r.memberIPs.Load())[ip] {
		pool = r.memberHandshakes
	}
	scope, err := pool.OpenConnection(dir, usesFD, remote)
	if err != nil {
		return nil, err
	}
	return &connScope{
		ConnManagementScope: scope,
		resources:           r,
		dir:                 dir,
		usesFD:              usesFD,
		remote:              remote,
		leave:               func() {},
	}, nil
}

func (r *resources) OpenStream(id peer.ID, dir p2p.Direction) (p2p.StreamManagementScope, error) {
	scope, err := r.poolOf(id).OpenStream(id, dir)
	if err != nil || dir == p2p.DirOutbound || r.isMember(id) {
		return scope, err
	}
	return r.siteLimits.charge(id, scope)
}

func (r *resources) ViewPeer(id peer.ID, view func(p2p.PeerScope) error) error {
	return r.poolOf(id).ViewPeer(id, view)
}

func (r *resources) Close() error {
	return errors.Join(r.ResourceManager.Close(), r.members.Close(), r.memberHandshakes.Close(),
		r.unknownHandshakes.Close())
}

// A connScope moves to its peer's pool when the peer becomes known.
type connScope struct {
	p2p.ConnManagementScope
	resources *resources
	dir       p2p.Direction
	usesFD    bool
	remote    ma.Multiaddr
	leave     func()
}

func (c *connScope) SetPeer(id peer.ID) error {
	pool := c.resources.poolOf(id)
	scope, err := pool.OpenConnection(c.dir, c.usesFD, c.remote)
	for tries := 0; err != nil && tries < evictionTries && c.resources.evictIdle(id, c.remote, err); tries++ {
		scope, err = pool.OpenConnection(c.dir, c.usesFD, c.remote)
	}
	if err != nil {
		return err
	}
	err = scope.SetPeer(id)
	if err != nil {
		scope.Done()
		return err
	}
	c.Done()
	ip, _ := ipOf(c.remote)
	c.ConnManagementScope = scope
	c.leave = c.resources.siteLimits.enter(id, ip)
	return nil
}

func (c *connScope) Done() {
	c.leave()
	c.ConnManagementScope.Done()
}

// Reserve gives the cluster's members connections, streams and memory that
// nobody else can use up. A node calls it once. From then on the host follows
// changes of the members' host names, and closes strangers' idle connections.
func (h *Host) Reserve(members []Peer) {
	ids := make(map[peer.ID]bool)
	for _, member := range members {
		id, err := peerID(member.Key)
		if err == nil {
			ids[id] = true
		}
	}
	h.resources.memberIDs.Store(&ids)
	h.resources.swarm.Store(h.swarm)
	h.keeping.Go(func() {
		for {
			h.resources.memberIPs.Store(new(h.lookUp(members)))
			select {
			case now := <-time.After(upkeepEvery):
				h.closeIdleStrangers(now)
			case <-h.ctx.Done():
				return
			}
		}
	})
}

func (h *Host) closeIdleStrangers(now time.Time) {
	for _, conn := range h.swarm.Conns() {
		stat := conn.Stat()
		if !h.resources.isMember(conn.RemotePeer()) && stat.NumStreams == 0 && now.Sub(stat.Opened) > strangerStay {
			_ = conn.Close()
		}
	}
}
