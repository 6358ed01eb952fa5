package network

import (
	"fmt"
	"net/netip"
	"strings"

	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
)

// CheckAddr reports whether text is a multiaddr of an IP address or a host name,
// followed by a TCP port.
func CheckAddr(text string) error {
	_, err := parseAddr(text)
	return err
}

func parseAddr(text string) (ma.Multiaddr, error) {
	addr, err := ma.NewMultiaddr(text)
	if err == nil && len(addr) == 2 && addr[1].Code() == ma.P_TCP {
		switch addr[0].Code() {
		case ma.P_IP4, ma.P_IP6, ma.P_DNS, ma.P_DNS4, ma.P_DNS6:
			return addr, nil
		}
	}
	return nil, fmt.Errorf("%q is not an address: write /ip4/192.0.2.1/tcp/4001, "+
		"/ip6/2001:db8::1/tcp/4001 or /dns/node.example.org/tcp/4001", text)
}

// An AddrKind says what an address is good for.
type AddrKind int

// The kinds of address.
const (
	Fixed    AddrKind = iota // one IP address and port: to listen on and to dial
	Named                    // a host name: to dial
	Wildcard                 // every interface, or any port: to listen on
)

// KindOf classifies an address that passes [CheckAddr].
func KindOf(text string) AddrKind {
	addr, err := parseAddr(text)
	if err != nil || addr[1].Value() == "0" {
		return Wildcard
	}
	ip, ok := ipOf(addr)
	switch {
	case !ok:
		return Named
	case ip.IsUnspecified():
		return Wildcard
	}
	return Fixed
}

// Local returns where this machine reaches its own host that listens on text.
func Local(text string) string {
	addr, err := parseAddr(text)
	if err != nil || !manet.IsIPUnspecified(addr) {
		return text
	}
	if addr[0].Code() == ma.P_IP6 {
		return manet.IP6Loopback.Encapsulate(addr[1:]).String()
	}
	return manet.IP4Loopback.Encapsulate(addr[1:]).String()
}

func ipOf(addr ma.Multiaddr) (netip.Addr, bool) {
	ip, err := manet.ToIP(addr)
	if err != nil {
		return netip.Addr{}, false
	}
	parsed, ok := netip.AddrFromSlice(ip)
	return parsed.Unmap(), ok
}

// SameAddr reports whether two addresses that pass [CheckAddr] are spellings of
// one host and port. It looks up no name, and takes localhost for 127.0.0.1 and ::1.
func SameAddr(a, b string) bool {
	x, errX := parseAddr(a)
	y, errY := parseAddr(b)
	if errX != nil || errY != nil || x[1].Value() != y[1].Value() {
		return false
	}
	one, other := plainHost(x[0].Value()), plainHost(y[0].Value())
	if other == "localhost" {
		one, other = other, one
	}
	return one == other || one == "localhost" && (other == "127.0.0.1" || other == "::1")
}

func plainHost(host string) string {
	ip, err := netip.ParseAddr(host)
	if err == nil {
		return ip.Unmap().String()
	}
	return strings.ToLower(strings.TrimSuffix(host, "."))
}
