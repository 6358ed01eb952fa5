// Package clusterkey makes and holds a node's share of the cluster's threshold key.
//
// A node stores its share, and only then signs for the key. The key is made once
// every node has signed. A node that holds all the signatures joins no further
// attempt, so the others still have the shares that go with them.
package clusterkey

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/mpc/quorum"
)

var errLost = errors.New("the cluster has a key and this node has lost its share: " +
	"make a successor of the cluster, or restore a backup made since the key. " +
	"If the cluster was never ready, another node may have kept its signature back; this one cannot tell which. " +
	store.RestoreCost)

// maxReasonRunes leaves room for the advice in a status.
const maxReasonRunes = 250

// A Key is this node's part in a key for which every node has signed.
type Key struct {
	Share     *quorum.Share
	Statement protocol.KeyStatement
	// Succession is nil unless the cluster is a successor. The statement names its history.
	Succession *protocol.Succession
}

// A Gate holds back the key of a successor until it is endorsed.
type Gate interface {
	// Agreed returns the succession, if the cluster has one, or why it is too early.
	Agreed() (*protocol.Succession, error)
	// Advice says what the operators can do if the wait never ends, or nothing.
	Advice() string
}

// A Source gives the key, or [protocol.ErrNoKey] until it is made. It is all that
// the rest of a node needs of a [Keeper].
type Source interface {
	Get() (*Key, error)
}

// Store is where the share is kept.
type Store interface {
	Dir() string
	ThresholdKey() (store.ThresholdKey, error)
	PutThresholdKey(store.ThresholdKey) error
}

// Peers knows which nodes are up.
type Peers interface {
	// Absent says what is wrong with each peer that is not.
	Absent() []string
}

// A Keeper makes the key with the other nodes, and then holds it.
type Keeper struct {
	// Runner takes the peers' streams for the making.
	Runner *attempt.Runner

	me     *core.Member
	store  Store
	peers  Peers
	gate   Gate
	key    atomic.Pointer[Key]
	made   chan struct{}   // closed when key is set
	making context.Context // ends then too
	done   context.CancelFunc

	writing core.Lock
	stored  store.ThresholdKey // guarded by writing
	lost    atomic.Bool

	mu      sync.Mutex
	failure string // of the last attempt
}

// Load reads the key, or as much of it as is stored. The caller has checked that
// the folder may run on the cluster.
func Load(me *core.Member, s Store, peers Peers, gate Gate) (*Keeper, error) {
	k := &Keeper{
		Runner:  attempt.NewRunner(me),
		me:      me,
		store:   s,
		peers:   peers,
		gate:    gate,
		made:    make(chan struct{}),
		writing: core.NewLock(),
	}
	k.Runner.Task = k
	k.making, k.done = context.WithCancel(me.Ctx)
	var err error
	k.stored, err = s.ThresholdKey()
	if err != nil {
		return nil, store.Damaged(err)
	}
	if k.stored.Cluster.Digest() != me.Cluster.Digest() {
		k.stored = store.ThresholdKey{} // a predecessor's, or from a file that was put right in time
	}
	if len(k.stored.Statement.Signatures) == 0 {
		return k, nil
	}
	share, err := quorum.ParseShare(k.stored.Share)
	if err != nil {
		return nil, store.Damaged(err)
	}
	if share.Index() != me.Self {
		return nil, fmt.Errorf("the store in %s is not that of %s: check --dir, and run ddsm-node check on the folder",
			s.Dir(), me.Name(me.Self))
	}
	k.hold(&Key{share, k.stored.Statement, k.stored.Succession})
	return k, nil
}

func (k *Keeper) hold(key *Key) {
	k.key.Store(key)
	close(k.made)
	k.done()
}

// Run makes attempts until the key is made or the node stops.
func (k *Keeper) Run() { k.Runner.Run(k.making) }

// Get implements [Source].
func (k *Keeper) Get() (*Key, error) {
	key := k.key.Load()
	if key == nil {
		return nil, protocol.ErrNoKey
	}
	return key, nil
}

// HasKey reports whether the key is made.
func (k *Keeper) HasKey() bool { return k.key.Load() != nil }

// Made is closed once the key is made.
func (k *Keeper) Made() <-chan struct{} { return k.made }

// PeerReturned says that an attempt is worth making at once.
func (k *Keeper) PeerReturned() { k.Runner.Wake() }

// Waiting says what keeps the key from being made, and what to do about it.
func (k *Keeper) Waiting() string {
	if k.HasKey() {
		return ""
	}
	if k.lost.Load() {
		return errLost.Error()
	}
	reason := k.obstacle()
	advice := k.gate.Advice()
	if reason != "" && advice != "" {
		return fmt.Sprintf("%.*s. %s", maxReasonRunes, reason, advice)
	}
	return cmp.Or(reason, "making the key")
}

func (k *Keeper) obstacle() string {
	absent := k.peers.Absent()
	if len(absent) > 0 {
		return "waiting for its peers: " + strings.Join(absent, "; ")
	}
	if _, err := k.gate.Agreed(); err != nil {
		return err.Error()
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.failure
}
