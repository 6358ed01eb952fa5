package node

import (
	"cmp"
	"crypto/ed25519"
	"log/slog"
	"time"

	"github.com/jonboulle/clockwork"

	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
)

// Config is what a node runs on. The first three fields and one of the next two
// are required.
type Config struct {
	Dir     string // its folder, made if need be
	Key     ed25519.PrivateKey
	Cluster protocol.Cluster

	Listen []string  // multiaddrs
	Host   wire.Host // in place of Listen: a listening host with Key, which the node closes even if it fails to start

	// Network, Disk and Clock are the node's ways to the world. Nil means the real one.
	Network wire.Network // makes the host for Listen
	Disk    store.Disk   // holds Dir
	Clock   core.Clock   // tells the time of day, for deadlines and the pace of revisions

	// Abandon names unfinished auctions that the node gives up, if Cluster succeeds theirs.
	Abandon []string
	// Via names predecessors of Cluster that the node has not endorsed, and endorses with it.
	Via []protocol.Digest

	Log *slog.Logger
	// Timing is how long the node waits for its peers. A zero field takes its default.
	Timing Timing
	// MaxStoreBytes, if positive, caps the database, as a full disk would.
	MaxStoreBytes int
	// Watch is told, from the goroutine that runs it, how an attempt is going.
	Watch func(Progress)
}

func (c Config) withDefaults() Config {
	c.Timing.Silence = cmp.Or(c.Timing.Silence, 15*time.Second)
	c.Timing.Relay = cmp.Or(c.Timing.Relay, 250*time.Millisecond)
	c.Timing.MaxBackoff = cmp.Or(c.Timing.MaxBackoff, 30*time.Second)
	if c.Log == nil {
		c.Log = slog.New(slog.DiscardHandler)
	}
	if c.Disk == nil {
		c.Disk = store.OS{}
	}
	if c.Clock == nil {
		c.Clock = clockwork.NewRealClock()
	}
	return c
}
