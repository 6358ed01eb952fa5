package network

import (
	"context"
	"net"
	"net/netip"
	"strings"
	"testing"

	madns "github.com/multiformats/go-multiaddr-dns"
	"github.com/stretchr/testify/require"
)

// mockDNS knows one name, and leaves another unanswered. It asks nobody.
type mockDNS struct {
	madns.MockResolver
	stalled func()
}

func (d *mockDNS) LookupIPAddr(ctx context.Context, name string) ([]net.IPAddr, error) {
	switch name {
	case "alice.test":
		return []net.IPAddr{{IP: net.IPv4(127, 0, 0, 1)}}, nil
	case "silent.test":
		d.stalled()
		<-ctx.Done()
		return nil, ctx.Err()
	}
	return nil, &net.DNSError{Err: "no such host", Name: name, IsNotFound: true}
}

func TestAFailedLookUpNamesTheHostAndDNS(t *testing.T) {
	server, alice := startHost(t, "alice", anyLoopbackPort)
	server.Handle(testProtocol, tellCallerItsKey)
	port := strings.TrimPrefix(alice.Addrs[0], "/ip4/127.0.0.1")
	at := func(name string, hosts ...string) Peer {
		p := Peer{Name: name, Key: publicKeyOf(name)}
		for _, host := range hosts {
			p.Addrs = append(p.Addrs, host+port)
		}
		return p
	}
	impatient, giveUp := context.WithCancel(t.Context())
	defer giveUp()
	client, bob := startHost(t, "bob")
	var err error
	client.dns, err = madns.NewResolver(madns.WithDefaultResolver(&mockDNS{stalled: giveUp}))
	require.NoError(t, err)

	_, err = client.Dial(t.Context(), at("alice", "/dns/alcie.test"), testProtocol)
	require.EqualError(t, err, "cannot reach alice: DNS gives no address for alcie.test (no such host): "+
		"check that name in the cluster file, and this machine's DNS")
	_, err = client.Dial(t.Context(), at("alice", "/dns6/alice.test"), testProtocol)
	require.ErrorContains(t, err, "DNS gives no address for alice.test (it has none that suits /dns6)")
	_, err = client.Dial(impatient, at("alice", "/dns/silent.test"), testProtocol)
	require.ErrorIs(t, err, context.Canceled)
	require.ErrorContains(t, err, "DNS gives no address for silent.test")

	// One bad name among several addresses is told only if the others fail too.
	_, err = client.Dial(t.Context(), at("carol", "/dns/carol.test", "/ip4/127.0.0.1"), testProtocol)
	require.ErrorContains(t, err, "has another key than the cluster file gives; DNS gives no address for carol.test")
	both := at("alice", "/dns/alcie.test", "/dns/alice.test")
	require.Equal(t, bob.Key, askOwnKey(t, client, both))
	require.Equal(t, map[netip.Addr]bool{netip.MustParseAddr("127.0.0.1"): true}, client.lookUp([]Peer{both}))
}
