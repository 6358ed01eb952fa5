// Package node is the daemon that one operator runs: it makes the cluster's key
// with its peers, takes sealed bids, and clears auctions on shares.
//
// A node never holds a price or a coin, only its shares of them. Whatever it
// promises (a receipt, a binding, a signature of a key) is on disk first, so it
// may be killed at any instant and started again on the same folder. An
// auction's life is the table in machine.go; docs/cluster.md has the arguments.
package node

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/network"
)

const diskAlarmSeconds = 10

// heapFloor is never touched, and so takes no memory itself. It counts towards
// the size at which garbage is collected. Without it a node's heap is so small
// that every auction pays for a collection, and for pages that were just given
// back to the system.
var heapFloor = sync.OnceValue(func() []byte { return make([]byte, 32<<20) })

// ErrStopped is what a wait returns when its node is closed.
var ErrStopped = errors.New("the node is stopping")

// A Node is one running member of a cluster. It is safe for concurrent use.
type Node struct {
	config  Config
	cluster protocol.Cluster
	self    int
	log     *slog.Logger
	store   *store.Store
	host    *network.Host
	caller  *wire.Caller
	epoch   protocol.Digest // new at every start
	keyring *keyring

	counts    counts
	diskAlarm atomic.Int64 // when a disk error was last logged, in Unix seconds

	ctx          context.Context
	stop         context.CancelCauseFunc
	waitHandlers func()
	workers      sync.WaitGroup
	close        func() error

	creating sync.Mutex // held while an auction is added
	mu       sync.RWMutex
	auctions map[string]*auction // by id in lower case
	peers    []Peer              // by member
}

// Start opens the node's folder and starts to serve. It does not wait for peers.
func Start(config Config) (*Node, error) {
	heapFloor()
	n, err := load(config)
	if err == nil {
		n.launch()
	}
	return n, err
}

func load(config Config) (*Node, error) {
	n := &Node{config: config.withDefaults(), cluster: config.Cluster, host: config.Host, epoch: newNonce(), auctions: map[string]*auction{}}
	n.log = n.config.Log
	n.ctx, n.stop = context.WithCancelCause(context.Background())
	n.close = sync.OnceValue(n.shutDown)
	if err := n.open(); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

func (n *Node) launch() {
	var members []network.Peer
	for _, m := range n.cluster.Members {
		members = append(members, m.Peer())
		n.peers = append(n.peers, Peer{Name: m.Name, Problem: "no answer yet from " + m.Name})
	}
	n.host.Reserve(members)
	n.caller = wire.NewCaller(n.host, n.cluster, n.config.Timing.Silence)
	for _, a := range n.auctions {
		a.start()
	}
	n.keyring.start()
	n.waitHandlers = n.routes().Serve(n.ctx, n.host)
	n.log.Info("node started", "name", n.name(n.self), "addresses", n.host.Addrs(), "cluster", n.cluster.Digest().String()[:16], "auctions", len(n.all()))
	for _, peer := range n.others() {
		n.workers.Go(func() { n.monitor(peer) })
	}
}

// open takes the folder before the port, so that a second process hears of the
// real conflict.
func (n *Node) open() (err error) {
	if err := n.cluster.Validate(); err != nil {
		return err
	}
	key := protocol.KeyOf(n.config.Key)
	if n.self = n.cluster.Index(key); n.self < 0 {
		return fmt.Errorf("this node's key, %v, is not in the cluster file, which has %s: make the file again with this node's card",
			key, strings.Join(n.cluster.Names(), ", "))
	}
	if n.store, err = store.Open(n.config.Dir, n.config.MaxStoreBytes); err != nil {
		return err
	}
	if n.keyring, err = loadKeyring(n); err != nil {
		return err
	}
	records, err := n.store.Auctions()
	if err != nil {
		return damaged(err)
	}
	for _, record := range records {
		a, err := loadAuction(n, record)
		if err != nil {
			return damaged(fmt.Errorf("auction %s: %w", record.ID(), err))
		}
		n.auctions[strings.ToLower(a.id)] = a
	}
	if n.host == nil {
		n.host, err = network.NewHost(n.config.Key, n.config.Listen...)
	}
	return err
}

func damaged(err error) error {
	return fmt.Errorf("cannot read the store (%w): restore the whole folder from a backup", err)
}

// Close stops the node and releases its folder. An attempt under way is
// dropped, and runs again after the next start.
func (n *Node) Close() error { return n.close() }

func (n *Node) shutDown() (err error) {
	n.stop(ErrStopped)
	if n.host != nil {
		err = n.host.Close()
	}
	if n.waitHandlers != nil {
		n.waitHandlers()
		n.workers.Wait()
		n.log.Info("node stopped")
	}
	if n.store != nil {
		err = errors.Join(err, n.store.Close())
	}
	return err
}

func (n *Node) name(member int) string { return n.cluster.Members[member].Name }

func (n *Node) everyone() []int {
	members := make([]int, len(n.cluster.Members))
	for i := range members {
		members[i] = i
	}
	return members
}

func (n *Node) others() []int { return slices.Delete(n.everyone(), n.self, n.self+1) }

func (n *Node) find(id string) (*auction, error) {
	n.mu.RLock()
	defer n.mu.RUnlock()
	if a := n.auctions[strings.ToLower(id)]; a != nil && a.id == id {
		return a, nil
	}
	return nil, protocol.ErrUnknownAuction
}

// all returns the auctions in id order.
func (n *Node) all() []*auction {
	n.mu.RLock()
	defer n.mu.RUnlock()
	return slices.SortedFunc(maps.Values(n.auctions), func(a, b *auction) int { return strings.Compare(a.id, b.id) })
}

// diskFailed logs the cause of a failed write, which callers are not told. A
// full disk fails every bid, so the log is spared most of them.
func (n *Node) diskFailed(log *slog.Logger, err error) error {
	if err == nil {
		return nil
	}
	n.counts.diskErrors.Add(1)
	if now, last := time.Now().Unix(), n.diskAlarm.Load(); now-last >= diskAlarmSeconds && n.diskAlarm.CompareAndSwap(last, now) {
		log.Error("cannot use the disk: check that it has space", "error", err)
	}
	return protocol.ErrStorage
}
