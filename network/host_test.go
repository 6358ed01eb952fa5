package network

import (
	"context"
	"crypto/ed25519"
	"crypto/sha256"
	"io"
	"testing"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

const (
	anyLoopbackPort = "/ip4/127.0.0.1/tcp/0"
	testProtocol    = "/test/1"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func keyOf(name string) ed25519.PrivateKey {
	seed := sha256.Sum256([]byte(name))
	return ed25519.NewKeyFromSeed(seed[:])
}

func publicKeyOf(name string) ed25519.PublicKey { return keyOf(name).Public().(ed25519.PublicKey) }

func startHost(t testing.TB, name string, listen ...string) (*Host, Peer) {
	h, err := NewHost(keyOf(name), listen...)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, h.Close()) })
	return h, Peer{Name: name, Key: publicKeyOf(name), Addrs: h.Addrs()}
}

func tellCallerItsKey(s Stream, from ed25519.PublicKey) {
	_, _ = s.Write(from)
	_ = s.Close()
}

func askOwnKey(t *testing.T, h *Host, to Peer) ed25519.PublicKey {
	s, err := h.Dial(t.Context(), to, testProtocol)
	require.NoError(t, err)
	key, err := io.ReadAll(s)
	require.NoError(t, err)
	require.NoError(t, s.Close())
	return key
}

func TestBothEndsAreAuthenticated(t *testing.T) {
	server, alice := startHost(t, "alice", anyLoopbackPort)
	server.Handle(testProtocol, tellCallerItsKey)
	client, bob := startHost(t, "bob")
	require.Empty(t, client.Addrs())
	require.Equal(t, bob.Key, askOwnKey(t, client, alice))
	require.True(t, client.connected(alice.Key))

	_, err := client.Dial(t.Context(), Peer{Name: "carol", Key: publicKeyOf("carol"), Addrs: alice.Addrs}, testProtocol)
	require.ErrorContains(t, err, "cannot reach carol: the host at "+alice.Addrs[0]+" has another key")
	_, err = client.Dial(t.Context(), alice, "/test/2")
	require.ErrorContains(t, err, "alice does not speak /test/2")
}

func TestARestartedPeerIsReachedAtOnce(t *testing.T) {
	server, alice := startHost(t, "alice", anyLoopbackPort)
	_, err := NewHost(nil, alice.Addrs...)
	require.ErrorContains(t, err, "cannot listen on "+alice.Addrs[0])
	require.NoError(t, server.Close())

	client, bob := startHost(t, "bob")
	for range 3 {
		_, err := client.Dial(t.Context(), alice, testProtocol)
		require.ErrorContains(t, err, "refused")
		require.NotContains(t, err.Error(), "\n")
	}
	server, _ = startHost(t, "alice", alice.Addrs...)
	server.Handle(testProtocol, tellCallerItsKey)
	require.Equal(t, bob.Key, askOwnKey(t, client, alice))
}

func TestDialEndsWithItsContext(t *testing.T) {
	server, alice := startHost(t, "alice", anyLoopbackPort)
	ctx, cancel := context.WithCancel(t.Context())
	server.swarm.SetStreamHandler(func(p2p.Stream) { cancel() })
	client, _ := startHost(t, "bob")
	_, err := client.Dial(ctx, alice, testProtocol)
	require.ErrorIs(t, err, context.Canceled)
	require.ErrorContains(t, err, "alice does not answer")
}

func TestOnlyIdleStrangersAreSentAway(t *testing.T) {
	server, alice := startHost(t, "alice", anyLoopbackPort)
	held := make(chan Stream)
	server.Handle(testProtocol, func(s Stream, _ ed25519.PublicKey) { held <- s })
	server.Reserve([]Peer{{Key: publicKeyOf("member")}})
	for _, name := range []string{"member", "idle", "busy"} {
		client, _ := startHost(t, name)
		_, err := client.Dial(t.Context(), alice, testProtocol)
		require.NoError(t, err)
		if s := <-held; name != "busy" {
			require.NoError(t, s.Close())
		}
	}
	server.closeIdleStrangers(time.Now())
	require.True(t, server.connected(publicKeyOf("idle")))
	require.Eventually(t, func() bool {
		server.closeIdleStrangers(time.Now().Add(2 * strangerStay))
		return !server.connected(publicKeyOf("idle"))
	}, time.Minute, time.Millisecond)
	require.True(t, server.connected(publicKeyOf("member")))
	require.True(t, server.connected(publicKeyOf("busy")))
}

func TestCheckAddr(t *testing.T) {
	for good, kind := range map[string]AddrKind{
		"/ip4/192.0.2.1/tcp/1": Fixed, "/ip6/::1/tcp/1": Fixed, "/dns/node.example.org/tcp/1": Named,
		"/ip4/0.0.0.0/tcp/1": Wildcard, "/ip6/::/tcp/1": Wildcard, anyLoopbackPort: Wildcard,
	} {
		require.NoError(t, CheckAddr(good))
		require.Equal(t, kind, KindOf(good), good)
	}
	require.Equal(t, "/ip4/127.0.0.1/tcp/1", Local("/ip4/0.0.0.0/tcp/1"))
	require.Equal(t, "/ip6/::1/tcp/1", Local("/ip6/::/tcp/1"))
	require.Equal(t, "/ip4/192.0.2.1/tcp/1", Local("/ip4/192.0.2.1/tcp/1"))
	for _, bad := range []string{"", "192.0.2.1:4001", "/ip4/192.0.2.1", "/ip4/192.0.2.1/udp/1", "/ip4/192.0.2.1/tcp/70000", "/ip4/192.0.2.1/tcp/1/ws"} {
		require.ErrorContains(t, CheckAddr(bad), "is not an address")
	}
}

func (h *Host) connected(key ed25519.PublicKey) bool {
	id, err := peerID(key)
	return err == nil && h.swarm.Connectedness(id) == p2p.Connected
}
