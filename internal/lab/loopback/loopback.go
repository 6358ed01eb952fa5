// Package loopback runs a whole cluster inside one process, for the demo,
// benchmarks and tests. The nodes are the real ones: each has its own key,
// folder and port, and they talk over libp2p alone.
package loopback

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"time"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
)

const anyPort = "/ip4/127.0.0.1/tcp/0"

var names = [protocol.MaxNodes]string{"alice", "bob", "carol", "dave", "erin", "frank", "grace"}

// Options describe a cluster. The zero value gives three quiet nodes.
type Options struct {
	Nodes int
	// Engines defaults to both for three nodes, and otherwise to the lattice.
	Engines []market.Engine
	// NoRecovery forbids two nodes to finish an auction without the third.
	NoRecovery bool
	// Dir holds the nodes' folders. It defaults to a temporary one, which Close removes.
	Dir string
	// RoundTrip is added to every round trip between two nodes.
	RoundTrip time.Duration
	Log       *slog.Logger
	// Network, if set, takes the place of libp2p for nodes and clients. It does not go with RoundTrip.
	Network wire.Network
	// Configure may amend a node's configuration before each of its starts.
	Configure func(member int, config *node.Config)
}

// A Cluster is a running cluster with its organiser.
type Cluster struct {
	protocol.Cluster
	OrganiserKey ed25519.PrivateKey
	Client       *remote.Client
	Nodes        []*node.Node  // by member; nil while one is stopped
	Configs      []node.Config // by member, before Configure

	options   Options
	temporary bool
	delays    []*Delay
}

// Start starts the nodes, and waits until they have made their key.
func Start(ctx context.Context, options Options) (*Cluster, error) {
	c, err := New(options)
	if err != nil {
		return nil, err
	}
	for i := 0; i < len(c.Nodes) && err == nil; i++ {
		err = c.StartNode(i)
	}
	for i := 0; i < len(c.Nodes) && err == nil; i++ {
		err = c.Nodes[i].AwaitKey(ctx)
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// New makes the keys and takes the ports, and leaves the nodes stopped.
func New(options Options) (*Cluster, error) {
	n := cmp.Or(options.Nodes, protocol.ReplicatedNodes)
	if n < protocol.MinNodes || n > protocol.MaxNodes {
		return nil, fmt.Errorf("a cluster has %d to %d nodes, not %d", protocol.MinNodes, protocol.MaxNodes, n)
	}
	c := &Cluster{options: options, OrganiserKey: NewKey(), Nodes: make([]*node.Node, n)}
	c.Organiser, c.Engines, c.NoRecovery = protocol.KeyOf(c.OrganiserKey), options.Engines, options.NoRecovery
	if c.Engines == nil {
		if c.Engines = []market.Engine{market.Lattice}; n == protocol.ReplicatedNodes {
			c.Engines = append(c.Engines, market.Replicated)
		}
	}
	if err := c.layOut(); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

func (c *Cluster) layOut() (err error) {
	if c.options.Dir == "" {
		if c.options.Dir, err = os.MkdirTemp("", "ddsm-cluster-"); err != nil {
			return err
		}
		c.temporary = true
	}
	var seenByNodes []protocol.Member
	for _, name := range names[:len(c.Nodes)] {
		config := node.Config{Dir: filepath.Join(c.options.Dir, name), Key: NewKey(), Network: c.options.Network}
		if config.Host, err = c.options.Network.NewHost(config.Key, anyPort); err != nil {
			return err
		}
		config.Listen = config.Host.Addrs()
		if c.options.Log != nil {
			config.Log = c.options.Log.With("node", name)
		}
		c.Configs = append(c.Configs, config)
		member := protocol.Member{Name: name, Key: protocol.KeyOf(config.Key), Addrs: config.Listen}
		c.Members = append(c.Members, member)
		if c.options.RoundTrip > 0 {
			d, err := NewDelay(member.Addrs[0], c.options.RoundTrip/2)
			if err != nil {
				return err
			}
			c.delays, member.Addrs = append(c.delays, d), []string{d.Addr()}
		}
		seenByNodes = append(seenByNodes, member)
	}
	for i := range c.Configs {
		c.Configs[i].Cluster = protocol.Cluster{Members: seenByNodes, Organiser: c.Organiser, Engines: c.Engines, NoRecovery: c.NoRecovery}
	}
	c.Client, err = remote.New(c.Cluster, remote.Options{Network: c.options.Network})
	return err
}

// NewKey makes a key for a node, an organiser or a bidder.
func NewKey() ed25519.PrivateKey {
	_, key, _ := ed25519.GenerateKey(nil) // crypto/rand does not fail
	return key
}

// StartNode starts a stopped node on its folder and port.
func (c *Cluster) StartNode(member int) (err error) {
	config := c.Configs[member]
	c.Configs[member].Host = nil // the node closes it, so a later start listens anew
	if c.options.Configure != nil {
		c.options.Configure(member, &config)
	}
	c.Nodes[member], err = node.Start(config)
	return err
}

// StopNode stops a node if it is running, and frees its port.
func (c *Cluster) StopNode(member int) error {
	n, host := c.Nodes[member], c.Configs[member].Host
	c.Nodes[member], c.Configs[member].Host = nil, nil
	switch {
	case n != nil:
		return n.Close()
	case host != nil:
		return host.Close()
	}
	return nil
}

// Operator is the operator of one node.
func (c *Cluster) Operator(member int) remote.Operator {
	return remote.Operator{Name: c.Members[member].Name, Key: c.Configs[member].Key, Addrs: c.Members[member].Addrs, Network: c.options.Network}
}

// Cost waits until every running node has cleared the auction. It returns the
// run of the node that sent most, with the time of the slowest and the rounds of
// the one that waited most often.
func (c *Cluster) Cost(ctx context.Context, id string) (node.Run, error) {
	var busiest node.Run
	var slowest time.Duration
	var rounds int64
	for _, n := range c.Nodes {
		if n == nil {
			continue
		}
		auction, err := n.Await(ctx, id, protocol.Cleared)
		if err != nil {
			return busiest, err
		}
		if run := auction.Run; run != nil {
			slowest, rounds = max(slowest, run.SinceClose), max(rounds, run.Cost.Rounds)
			if run.Cost.BytesSent > busiest.Cost.BytesSent {
				busiest = *run
			}
		}
	}
	if busiest.Phases == nil {
		return busiest, fmt.Errorf("no running node computed the outcome of %s", id)
	}
	busiest.SinceClose, busiest.Cost.Rounds = slowest, rounds
	return busiest, nil
}

// Close stops everything.
func (c *Cluster) Close() error {
	var errs []error
	if c.Client != nil {
		errs = append(errs, c.Client.Close())
	}
	for member := range c.Configs {
		errs = append(errs, c.StopNode(member))
	}
	for _, d := range c.delays {
		errs = append(errs, d.Close())
	}
	if c.temporary {
		errs = append(errs, os.RemoveAll(c.options.Dir))
	}
	return errors.Join(errs...)
}
