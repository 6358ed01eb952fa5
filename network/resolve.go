package network

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"

	ma "github.com/multiformats/go-multiaddr"
)

// addrsPerName bounds how many addresses one host name may stand for.
const addrsPerName = 16

// resolve returns the IP addresses that a host name stands for, with its port.
// An IP address stands for itself.
func (h *Host) resolve(ctx context.Context, addr ma.Multiaddr) ([]ma.Multiaddr, error) {
	_, isIP := ipOf(addr)
	if isIP {
		return []ma.Multiaddr{addr}, nil
	}
	ctx, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()
	resolved, err := h.dns.Resolve(ctx, addr)
	if len(resolved) > 0 {
		return resolved[:min(len(resolved), addrsPerName)], nil
	}
	if err == nil {
		err = fmt.Errorf("it has none that suits /%s", addr[0].Protocol().Name)
	}
	return nil, nameError{addr[0].Value(), err}
}

// A nameError is a failure to resolve a host name.
type nameError struct {
	host  string
	cause error
}

func (e nameError) Unwrap() error { return e.cause }

func (e nameError) Error() string {
	cause := e.cause.Error()
	lookup, ok := errors.AsType[*net.DNSError](e.cause)
	if ok {
		cause = lookup.Err // without the name again
	}
	return fmt.Sprintf("DNS gives no address for %s (%s): check that name in the cluster file, "+
		"and this machine's DNS", e.host, cause)
}

// lookUp returns the IP addresses of the peers, as far as they resolve now.
func (h *Host) lookUp(peers []Peer) map[netip.Addr]bool {
	ips := make(map[netip.Addr]bool)
	for _, p := range peers {
		for _, text := range p.Addrs {
			addr, err := parseAddr(text)
			if err != nil {
				continue
			}
			resolved, _ := h.resolve(h.ctx, addr) // dialling reports the failure
			for _, addr := range resolved {
				ip, ok := ipOf(addr)
				if ok {
					ips[ip] = true
				}
			}
		}
	}
	return ips
}
