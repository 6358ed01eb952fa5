package network

import (
	"crypto/ed25519"
	"testing"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/stretchr/testify/require"
)

func TestAnIdleConnectionGivesWayWhenThereIsNoOtherRoom(t *testing.T) {
	server, alice := startHost(t, "alice", anyLoopbackPort)
	held := make(chan Stream, 1)
	server.Handle(testProtocol, func(s Stream, _ ed25519.PublicKey) { held <- s })
	server.Reserve(nil)
	connect := func(name string) Stream {
		client, _ := startHost(t, name)
		_, err := client.Dial(t.Context(), alice, testProtocol)
		require.NoError(t, err)
		return <-held
	}
	connect("busy")
	idle := connect("idle")
	require.Zero(t, SiteOf(idle))
	require.NoError(t, idle.Close())
	require.Eventually(t, func() bool { return idle.(p2p.Stream).Conn().Stat().NumStreams == 0 }, time.Minute, time.Millisecond)

	// The rest of the room goes to connections that exist only in the accounts.
	untilRefused(t, func(i int) error {
		_, err := server.resources.ResourceManager.OpenConnection(p2p.DirInbound, false, ma.StringCast(manyAddrs(i)))
		return err
	})
	connect("bidder")
	require.False(t, server.connected(publicKeyOf("idle")))
	require.True(t, server.connected(publicKeyOf("busy")))
}

func TestAFullSiteIsToldFromAFullNode(t *testing.T) {
	r, _ := nodeResources(t)
	var refusal error
	untilRefused(t, func(i int) error {
		_, refusal = admit(r, officeAddr, strangerID(i))
		return refusal
	})
	require.NotErrorIs(t, refusal, p2p.ErrResourceLimitExceeded, "evictIdle would close another site's connection for nothing")
}
