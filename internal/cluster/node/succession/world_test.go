package succession_test

import (
	"context"
	"crypto/ed25519"
	"fmt"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/testkit/memdisk"
	"auctioneer/internal/testkit/memnet"
)

// An operator has one node, in whichever clusters.
type operator struct {
	member protocol.Member
	key    ed25519.PrivateKey
	disk   *memdisk.Disk
	node   *node.Node // nil while it is stopped
}

// A world is operators and an organiser, in memory and in virtual time.
type world struct {
	t         *testing.T
	ctx       context.Context
	network   wire.Network
	organiser ed25519.PrivateKey
	operators map[string]*operator
	first     protocol.Cluster // of alice, bob and carol, running at the start
}

func inWorld(t *testing.T, test func(*testing.T, *world)) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, new(memnet.Network))
		defer w.stopAll()
		for _, name := range []string{"dave", "erin", "frank"} {
			w.recruit(name)
		}
		w.moveTo(w.first)
		test(t, w)
	})
}

// newWorld has the operators of the first cluster, whose nodes have never run.
func newWorld(t *testing.T, network *memnet.Network) *world {
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	t.Cleanup(cancel)
	w := &world{t: t, ctx: ctx, network: network.NewHost, organiser: loopback.NewKey(), operators: map[string]*operator{}}
	names := []string{"alice", "bob", "carol"}
	for _, name := range names {
		w.recruit(name)
	}
	w.first = w.cluster(names...)
	return w
}

func (w *world) recruit(name string) {
	key := loopback.NewKey()
	member := protocol.Member{Name: name, Key: protocol.KeyOf(key), Addrs: []string{fmt.Sprint("/ip4/127.0.0.1/tcp/", 4001+len(w.operators))}}
	w.operators[name] = &operator{member: member, key: key, disk: memdisk.New()}
}

// cluster has the replicated engine, if that runs on so many nodes.
func (w *world) cluster(names ...string) protocol.Cluster {
	c := protocol.Cluster{Organiser: protocol.KeyOf(w.organiser), Engines: []market.Engine{market.Replicated}}
	for _, name := range names {
		c.Members = append(c.Members, w.operators[name].member)
	}
	if c.Validate() != nil {
		c.Engines = []market.Engine{market.Lattice}
	}
	return c
}

func (w *world) config(name string, c protocol.Cluster, abandon ...string) node.Config {
	o := w.operators[name]
	return node.Config{Dir: name, Key: o.key, Listen: o.member.Addrs, Cluster: c, Disk: o.disk, Network: w.network, Abandon: abandon}
}

// restart cuts the node's power, if it runs, and starts it on the cluster.
func (w *world) restart(name string, c protocol.Cluster, abandon ...string) (err error) {
	w.stop(name)
	w.operators[name].node, err = node.Start(w.config(name, c, abandon...))
	return err
}

func (w *world) stop(names ...string) {
	for _, name := range names {
		if o := w.operators[name]; o.node != nil {
			o.disk = o.disk.AfterPowerCut()
			require.NoError(w.t, o.node.Close())
			o.node = nil
		}
	}
}

func (w *world) stopAll() {
	for name := range w.operators {
		w.stop(name)
	}
}

// start runs the cluster's nodes and no others. Those of the first cluster abandon.
func (w *world) start(c protocol.Cluster, abandon ...string) {
	w.stopAll()
	for _, name := range c.Names() {
		if w.first.Named(name) >= 0 {
			require.NoError(w.t, w.restart(name, c, abandon...))
		} else {
			require.NoError(w.t, w.restart(name, c))
		}
	}
}

func (w *world) awaitKey(c protocol.Cluster) {
	for _, name := range c.Names() {
		n := w.operators[name].node
		require.NoError(w.t, n.AwaitKey(w.ctx), n.Health().Waiting)
	}
}

func (w *world) moveTo(c protocol.Cluster, abandon ...string) {
	w.start(c, abandon...)
	w.awaitKey(c)
}

func (w *world) client(c protocol.Cluster) *remote.Client {
	client, err := remote.New(c, remote.Options{Network: w.network})
	require.NoError(w.t, err)
	w.t.Cleanup(func() { require.NoError(w.t, client.Close()) })
	return client
}

func (w *world) vote(name, id string) error {
	o := w.operators[name]
	_, err := remote.Operator{Name: name, Key: o.key, Addrs: o.member.Addrs, Network: w.network}.Cancel(w.ctx, id)
	return err
}

// open opens a small auction, and has everyone bid.
func (w *world) open(c protocol.Cluster, id string) error {
	terms := market.PaperTerms(id)
	terms.Engine = c.Engines[0]
	m, err := synthetic.Generate(terms, 2, 1, 1)
	require.NoError(w.t, err)
	users := loopback.Cluster{Client: w.client(c), OrganiserKey: w.organiser}
	announcement, keys, err := users.Open(w.ctx, &m.Listing)
	if err != nil {
		return err
	}
	return users.Bid(w.ctx, announcement, keys, m.Prices, nil)
}

// hold runs an auction to its end at every node.
func (w *world) hold(c protocol.Cluster, id string) *protocol.Outcome {
	require.NoError(w.t, w.open(c, id))
	client := w.client(c)
	require.NoError(w.t, client.CloseAuction(w.ctx, w.organiser, id))
	w.await(id, protocol.Cleared, c.Names()...)
	outcome, err := client.Result(w.ctx, id)
	require.NoError(w.t, err)
	return outcome
}

func (w *world) await(id string, state protocol.State, names ...string) {
	for _, name := range names {
		a, err := w.operators[name].node.Await(w.ctx, id, state)
		require.NoError(w.t, err)
		require.Equal(w.t, state, a.State)
	}
}

// inFolder stops a node and opens its store.
func (w *world) inFolder(name string, use func(*store.Store)) {
	w.stop(name)
	s, err := store.Open(w.operators[name].disk, name, 0)
	require.NoError(w.t, err)
	use(s)
	require.NoError(w.t, s.Close())
}

func (w *world) storedKey(name string) (key store.ThresholdKey) {
	w.inFolder(name, func(s *store.Store) {
		var err error
		key, err = s.ThresholdKey()
		require.NoError(w.t, err)
	})
	return key
}

// openEmpty opens an auction in which nobody bids.
func (w *world) openEmpty(c protocol.Cluster, id string) {
	m, err := synthetic.Generate(market.PaperTerms(id), 2, 1, 1)
	require.NoError(w.t, err)
	_, _, err = (&loopback.Cluster{Client: w.client(c), OrganiserKey: w.organiser}).Open(w.ctx, &m.Listing)
	require.NoError(w.t, err)
}

// startOnFullDisk starts a stopped node, and returns the switch that keeps its disk full.
func (w *world) startOnFullDisk(name string, c protocol.Cluster) *atomic.Bool {
	config := w.config(name, c)
	disk := &fillingDisk{Disk: config.Disk}
	config.Disk = disk
	var err error
	w.operators[name].node, err = node.Start(config)
	require.NoError(w.t, err)
	disk.full.Store(true)
	return &disk.full
}

// A fillingDisk fails every write to the database once it is full.
type fillingDisk struct {
	store.Disk
	store.Database
	full atomic.Bool
}

func (d *fillingDisk) OpenDatabase(path string, maxBytes int) (_ store.Database, err error) {
	d.Database, err = d.Disk.OpenDatabase(path, maxBytes)
	return d, err
}

func (d *fillingDisk) Update(f func(store.Tx) error) error {
	if d.full.Load() {
		return errDisk
	}
	return d.Database.Update(f)
}
