// Package node is the daemon that one operator runs: it makes the cluster's key
// with its peers, takes sealed bids, and clears auctions on shares.
//
// A node never holds a price or a coin, only its shares of them. Whatever it
// promises (a receipt, a binding, a signature of a key) is on disk first, so it
// may be killed at any instant and started again on the same folder.
//
// The work is done by the packages in this folder. This one connects them, and
// routes calls to them. design.go has the map.
package node

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/clusterkey"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/feed"
	"auctioneer/internal/cluster/node/opening"
	"auctioneer/internal/cluster/node/protocols"
	"auctioneer/internal/cluster/node/repair"
	"auctioneer/internal/cluster/node/succession"
	"auctioneer/internal/cluster/node/view"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/network"
)

// heapFloor is never touched, and so takes no memory itself. It counts towards
// the size at which garbage is collected. Without it a node's heap is so small
// that every auction pays for a collection, and for pages that were just given
// back to the system.
var heapFloor = sync.OnceValue(func() []byte { return make([]byte, 32<<20) })

// ErrStopped is what a wait returns when its node is closed.
var ErrStopped = errors.New("the node is stopping")

// A Node is one running member of a cluster. It is safe for concurrent use.
type Node struct {
	me       *core.Member
	store    *store.Store
	host     wire.Host
	key      *clusterkey.Keeper
	monitor  *view.Monitor
	auctions *registry
	mender   *repair.Mender

	succession *succession.Gatherer

	stop         context.CancelCauseFunc
	waitHandlers func()
	workers      sync.WaitGroup
	close        func() error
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
	config = config.withDefaults()
	n := &Node{host: config.Host, me: &core.Member{
		Cluster: config.Cluster,
		Key:     config.Key,
		Epoch:   attempt.NewNonce(),
		Clock:   config.Clock,
		Timing:  config.Timing,
		Log:     config.Log,
	}}
	n.me.Ctx, n.stop = context.WithCancelCause(context.Background())
	n.close = sync.OnceValue(n.shutDown)
	if err := n.open(config); err != nil {
		return nil, errors.Join(err, n.Close())
	}
	return n, nil
}

// open takes the folder before the port, so that a second process hears of the
// real conflict.
func (n *Node) open(config Config) (err error) {
	me := n.me
	if err := me.Cluster.Validate(); err != nil {
		return err
	}
	key := protocol.KeyOf(me.Key)
	me.Self = me.Cluster.Index(key)
	if me.Self < 0 {
		if me.Cluster.HadMember(key) {
			return errors.New("this node is not in the cluster file, which succeeds the node's cluster without it: " +
				"to agree to that, run ddsm-node endorse")
		}
		return fmt.Errorf("this node's key, %v, is not in the cluster file, which has %s: "+
			"make the file again with this node's card",
			key, strings.Join(me.Cluster.Names(), ", "))
	}
	n.store, err = store.Open(config.Disk, config.Dir, config.MaxStoreBytes)
	if err != nil {
		return err
	}
	if _, err := repair.VerifyKey(n.store); err != nil {
		return err
	}
	folder, err := openFolder(me.Ctx, config, n.store)
	if err != nil {
		return err
	}
	n.succession = succession.NewGatherer(me, folder)
	n.monitor = view.NewMonitor(me)
	n.key, err = clusterkey.Load(me, n.store, n.monitor, n.succession)
	if err != nil {
		return err
	}
	n.auctions = &registry{
		me:      me,
		key:     n.key,
		feed:    feed.New(me),
		watch:   config.Watch,
		workers: &n.workers,
		byID:    map[string]*parts{},
	}
	if err := n.loadAuctions(); err != nil {
		return store.Damaged(err)
	}
	if n.host == nil {
		n.host, err = config.Network.NewHost(me.Key, config.Listen...)
	}
	return err
}

func (n *Node) launch() {
	me := n.me
	var members []network.Peer
	for _, m := range me.Cluster.Members {
		members = append(members, m.Peer())
	}
	me.PaceInvitations()
	n.host.Reserve(members)
	n.host.WatchListeners(n.monitor.NoteListeners)
	me.Caller = wire.NewCaller(n.host, me.Cluster, me.Timing.Silence)
	auctions := n.auctions.all()
	for _, p := range auctions {
		n.auctions.start(p)
	}
	if !n.key.HasKey() {
		me.Log.Info("the cluster has no key yet: it is made as soon as every node is up")
	}
	n.workers.Go(n.key.Run)
	n.workers.Go(func() { me.WatchClock(&n.auctions.clockMoved) })
	n.workers.Go(func() { n.succession.Run(n.key.Made(), n.key.Runner.Wake) })
	n.startRepairs()
	opener := opening.New(me, n.store, n.key, n.auctions)
	n.waitHandlers = n.routes(opener).Serve(me.Ctx, n.host)
	me.Log.Info("node started", "name", me.Name(me.Self), "addresses", n.host.Addrs(),
		"cluster", me.Cluster.Digest().String()[:16], "auctions", len(auctions))
	withheld := func(id string) bool { return n.withheld(id) != nil }
	for _, peer := range me.Others() {
		n.workers.Go(func() { n.monitor.Watch(peer, n.key) })
		n.workers.Go(func() { protocols.Listen(n.auctions.feed, opener, peer, withheld) })
	}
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
		n.me.Log.Info("node stopped")
	}
	if n.store != nil {
		err = errors.Join(err, n.store.Close())
	}
	return err
}
