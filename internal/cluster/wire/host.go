package wire

import (
	"context"
	"crypto/ed25519"
	"time"

	"auctioneer/network"
)

// A Host is one party's end of the network. [network.Host] is the real one, and
// its methods state the contract.
type Host interface {
	Dial(ctx context.Context, to network.Peer, protocol string) (network.Stream, error)
	Handle(protocol string, serve func(s network.Stream, from ed25519.PublicKey))
	Reserve(members []network.Peer)
	WatchListeners(report func(problem error))
	Addrs() []string
	Close() error
}

// A Network makes hosts, as [network.NewHost] does. The nil Network is the real one.
type Network func(key ed25519.PrivateKey, listen ...string) (Host, error)

// NewHost starts a host with the key, or with a throwaway one if key is nil.
func (n Network) NewHost(key ed25519.PrivateKey, listen ...string) (Host, error) {
	if n != nil {
		return n(key, listen...)
	}
	host, err := network.NewHost(key, listen...)
	if err != nil {
		return nil, err // and no nil pointer inside the interface
	}
	return host, nil
}

// Pause waits between two calls, and reports whether ctx is still live.
func Pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
