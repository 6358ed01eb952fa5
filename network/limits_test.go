package network

import (
	"fmt"
	"testing"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/stretchr/testify/require"
)

// These tests do the accounting that libp2p would do for connections from the
// addresses below. Nothing is sent to them.
const (
	memberAddr = "/ip4/192.0.2.1/tcp/4001"
	officeAddr = "/ip4/198.51.100.7/tcp/4001"

	firstWindow = 256 << 10
)

func manyAddrs(i int) string { return fmt.Sprintf("/ip6/2001:db8:%x::1/tcp/4001", i) }

func strangerID(i int) peer.ID { return peer.ID(fmt.Sprint("stranger ", i)) }

func nodeResources(t *testing.T) (*resources, peer.ID) {
	h, _ := startHost(t, "alice")
	bob := Peer{Key: publicKeyOf("bob"), Addrs: []string{memberAddr}}
	h.Reserve([]Peer{bob})
	h.stop()
	h.keeping.Wait()
	id, err := peerID(bob.Key)
	require.NoError(t, err)
	return h.resources, id
}

func beginHandshake(r *resources, addr string) (p2p.ConnManagementScope, error) {
	return r.OpenConnection(p2p.DirInbound, true, ma.StringCast(addr))
}

func admit(r *resources, addr string, id peer.ID) (p2p.ConnManagementScope, error) {
	conn, err := beginHandshake(r, addr)
	if err != nil {
		return nil, err
	}
	if err := conn.SetPeer(id); err != nil {
		conn.Done()
		return nil, err
	}
	return conn, nil
}

func admitStream(r *resources, conn p2p.ConnManagementScope) error {
	if _, err := r.OpenStream(conn.PeerScope().Peer(), p2p.DirInbound); err != nil {
		return err
	}
	return conn.PeerScope().ReserveMemory(firstWindow, p2p.ReservationPriorityAlways)
}

// untilRefused returns how many tries succeed.
func untilRefused(t *testing.T, try func(i int) error) int {
	for i := range 100_000 {
		if try(i) != nil {
			return i
		}
	}
	require.FailNow(t, "there is no limit")
	return 0
}

func TestTwoHundredBiddersBehindOneAddressGetIn(t *testing.T) {
	for _, addr := range []string{officeAddr, memberAddr, manyAddrs(1)} {
		r, _ := nodeResources(t)
		for range 4 { // each reads the terms, bids, revises and asks for the result
			conns := make([]p2p.ConnManagementScope, 200)
			for i := range conns {
				var err error
				conns[i], err = beginHandshake(r, addr)
				require.NoError(t, err)
			}
			for i, conn := range conns {
				require.NoError(t, conn.SetPeer(strangerID(i)))
				require.NoError(t, admitStream(r, conn))
			}
			for _, conn := range conns {
				conn.Done()
			}
		}
	}
}

func TestOneAddressCannotShutOutOtherBidders(t *testing.T) {
	r, _ := nodeResources(t)
	require.Equal(t, strangerAllowance.perAddress, untilRefused(t, func(i int) error {
		_, err := admit(r, officeAddr, strangerID(i))
		return err
	}))
	untilRefused(t, func(int) error {
		conn, err := beginHandshake(r, officeAddr)
		if err == nil {
			conn.Done()
		}
		return err
	})
	conn, err := admit(r, manyAddrs(1), strangerID(-1))
	require.NoError(t, err)
	require.EqualValues(t, strangerAllowance.perPeer.Streams, untilRefused(t, func(int) error { return admitStream(r, conn) }))
	conn, err = admit(r, manyAddrs(2), strangerID(-2))
	require.NoError(t, err)
	require.NoError(t, admitStream(r, conn))
}

func TestManyIdentitiesAtOneAddressShareItsStreams(t *testing.T) {
	r, _ := nodeResources(t)
	var scopes []interface{ Done() }
	for range 2 { // the second time, all has been given back
		require.Equal(t, streamsPerAddress, untilRefused(t, func(i int) error {
			if i%100 == 0 {
				conn, err := admit(r, fmt.Sprintf("/ip6/2001:db8:1::%d/tcp/4001", i), strangerID(i/100))
				require.NoError(t, err)
				scopes = append(scopes, conn)
			}
			stream, err := r.OpenStream(strangerID(i/100), p2p.DirInbound)
			if err == nil {
				scopes = append(scopes, stream)
			}
			return err
		}))
		conn, err := admit(r, officeAddr, strangerID(-1))
		require.NoError(t, err)
		stream, err := r.OpenStream(strangerID(-1), p2p.DirInbound)
		require.NoError(t, err)
		for _, scope := range append(scopes, conn, stream) {
			scope.Done()
		}
		require.Empty(t, r.siteLimits.peers)
		require.Empty(t, r.siteLimits.streams)
	}
}

func TestStrangersCannotCrowdOutAMember(t *testing.T) {
	r, bob := nodeResources(t)
	var conns []p2p.ConnManagementScope
	untilRefused(t, func(i int) error {
		conn, err := admit(r, manyAddrs(i), strangerID(i))
		conns = append(conns, conn)
		return err
	})
	untilRefused(t, func(i int) error { return admitStream(r, conns[i]) })
	untilRefused(t, func(i int) error {
		return conns[i].PeerScope().ReserveMemory(firstWindow, p2p.ReservationPriorityAlways)
	})
	_, err := admit(r, officeAddr, bob)
	require.NoError(t, err, "a member from an address that its card does not give")

	untilRefused(t, func(i int) error {
		_, err := beginHandshake(r, manyAddrs(i))
		return err
	})
	_, err = admit(r, memberAddr, strangerID(-1))
	require.Error(t, err, "a member's address does not make a member")

	conn, err := admit(r, memberAddr, bob)
	require.NoError(t, err)
	require.EqualValues(t, memberAllowance.perPeer.Streams, untilRefused(t, func(int) error { return admitStream(r, conn) }))
	outgoing, err := r.OpenConnection(p2p.DirOutbound, true, ma.StringCast(officeAddr))
	require.NoError(t, err)
	require.NoError(t, outgoing.SetPeer(bob))
}
