package network

import (
	"net/netip"
	"strings"
)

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
	if ip, err := netip.ParseAddr(host); err == nil {
		return ip.Unmap().String()
	}
	return strings.ToLower(strings.TrimSuffix(host, "."))
}
