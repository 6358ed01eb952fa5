package client

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/config"
)

// A Cluster is the nodes and the organiser that a cluster file names.
type Cluster struct{ cluster protocol.Cluster }

// LoadCluster reads a cluster file.
func LoadCluster(path string) (*Cluster, error) {
	cluster, err := config.ReadCluster(path)
	if err != nil {
		return nil, err
	}
	return &Cluster{cluster}, nil
}

// Fingerprint is what to compare with the operators, to know that the file is theirs.
func (c *Cluster) Fingerprint() string { return c.cluster.Digest().String() }

// Nodes names the nodes.
func (c *Cluster) Nodes() []string { return c.cluster.Names() }

// AllowsRecovery reports whether two operators may finish an auction without the
// third node. Its outcome then has a [Outcome.Caveat].
func (c *Cluster) AllowsRecovery() bool { return c.cluster.AllowsRecovery() }

// Options adjust a [Client]. The zero value is fine.
type Options struct {
	_ extensible
	// Timeout is how long a node may take over one request. The default is 15 s.
	Timeout time.Duration
	// Warn is told what fails no call but should be seen, such as receipts that
	// could not be saved. The default writes to [slog.Default].
	Warn func(error)
}

// A Client talks to one cluster, for any number of keys. It uses the network
// only in methods that take a context.
type Client struct {
	cluster protocol.Cluster
	options Options

	mu     sync.Mutex
	nodes  *remote.Client // nil until first used
	closed bool
}

// New returns a client, which must be closed.
func New(cluster *Cluster, options Options) *Client {
	if options.Warn == nil {
		options.Warn = func(err error) { slog.Warn(err.Error()) }
	}
	options.Timeout = max(options.Timeout, 0)
	return &Client{cluster: cluster.cluster, options: options}
}

// Close ends the client's connections. To close an auction, see [Client.CloseAuction].
func (c *Client) Close() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	nodes := c.nodes
	if c.nodes, c.closed = nil, true; nodes == nil {
		return nil
	}
	return nodes.Close()
}

func (c *Client) connect() (nodes *remote.Client, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return nil, errors.New("the client is closed")
	}
	if c.nodes == nil {
		c.nodes, err = remote.New(c.cluster, remote.Options{Timeout: c.options.Timeout})
	}
	return c.nodes, err
}

// call runs f on the nodes.
func (c *Client) call(ctx context.Context, f func(*remote.Client) error) error {
	nodes, err := c.connect()
	if err != nil {
		return err
	}
	return withContext(ctx, f(nodes))
}

func (c *Client) warnIfExposed(key *Key) {
	if config.Exposed(key.path) {
		c.options.Warn(fmt.Errorf("other users can read %s: run chmod 600 on it", key.path))
	}
}
