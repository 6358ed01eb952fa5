package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc/quorum"
)

var errKeyLost = errors.New("the cluster has a key and this node has lost its share: stop it and restore its whole folder from a backup; " +
	"if the cluster was never ready, the peer that shows the key kept its signature back: set up a new cluster without it")

// A keyring makes and holds this node's share of the cluster's threshold key.
//
// A node stores its share, and only then signs for the key. The key is made once
// every node has signed. A node that holds all the signatures joins no further
// attempt, so the others still have the shares that go with them.
type keyring struct {
	n     *Node
	venue *venue
	made  atomic.Pointer[clusterKey]
	ready chan struct{} // closed when made is set
	done  context.CancelFunc

	mu      sync.Mutex
	stored  store.ThresholdKey
	lost    bool
	failure string
}

type clusterKey struct {
	share     *quorum.Share
	statement protocol.KeyStatement
}

func loadKeyring(n *Node) (*keyring, error) {
	k := &keyring{n: n, ready: make(chan struct{})}
	k.venue = newVenue(n, k)
	var err error
	if k.stored, err = n.store.ThresholdKey(); err != nil {
		return nil, damaged(err)
	}
	if len(k.stored.Statement.Signatures) == 0 {
		return k, nil // until then, the cluster file may still be put right
	}
	if difference := n.cluster.Difference(k.stored.Cluster); difference != "" {
		return nil, fmt.Errorf("the folder %s belongs to another cluster: %s; use the old cluster file, or a new folder for a new cluster", n.config.Dir, difference)
	}
	share, err := quorum.ParseShare(k.stored.Share)
	if err != nil {
		return nil, damaged(err)
	}
	if share.Index() != n.self {
		return nil, fmt.Errorf("the store in %s is not that of %s: restore this node's own", n.config.Dir, n.name(n.self))
	}
	k.made.Store(&clusterKey{share, k.stored.Statement})
	close(k.ready)
	return k, nil
}

func (k *keyring) start() {
	var ctx context.Context
	ctx, k.done = context.WithCancel(k.n.ctx)
	if k.made.Load() != nil {
		k.done()
	} else {
		k.n.log.Info("the cluster has no key yet: it is made as soon as every node is up")
	}
	k.n.workers.Go(func() { k.venue.run(ctx) })
}

func (k *keyring) get() (*clusterKey, error) {
	if key := k.made.Load(); key != nil {
		return key, nil
	}
	return nil, protocol.ErrNoKey
}

// waiting says what keeps the key from being made.
func (k *keyring) waiting() string {
	if k.made.Load() != nil {
		return ""
	}
	absent := k.n.absent()
	k.mu.Lock()
	defer k.mu.Unlock()
	switch {
	case k.lost:
		return errKeyLost.Error()
	case len(absent) > 0:
		return "waiting for its peers: " + strings.Join(absent, "; ")
	}
	return cmp.Or(k.failure, "making the key")
}

func (k *keyring) invitation() (wire.Invitation, bool) {
	inv := wire.Invitation{Parties: k.n.everyone()}
	return inv, k.n.self == 0 && len(k.n.absent()) == 0 && k.admit(inv) == nil
}

func (k *keyring) admit(inv wire.Invitation) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	switch {
	case k.made.Load() != nil:
		return errors.New("the cluster's key is already made")
	case k.lost:
		return errKeyLost
	case !slices.Equal(inv.Parties, k.n.everyone()):
		return errors.New("making the key takes every node")
	}
	return nil
}

func (k *keyring) attempt(_ context.Context, m *meeting) error {
	cluster := k.n.cluster.Digest()
	share, err := quorum.Generate(m, slices.Concat(cluster[:], m.name[:]))
	if err != nil {
		return err
	}
	statement := protocol.KeyStatement{Cluster: cluster, Polynomial: share.Public().Bytes()}
	if err := k.keep(store.ThresholdKey{Cluster: k.n.cluster, Share: share.Bytes(), Statement: statement}); err != nil {
		return err
	}
	reach(k.n.log, StepKeyShare)
	signatures, err := m.exchange("sign for the key", statement.Endorse(k.n.config.Key))
	if err != nil {
		return err
	}
	for _, signature := range signatures {
		statement.Signatures = append(statement.Signatures, signature)
	}
	return k.adopt(statement)
}

func (k *keyring) keep(key store.ThresholdKey) error {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.made.Load() != nil {
		return errReplaced
	}
	if err := k.n.store.PutThresholdKey(key); err != nil {
		return k.n.diskFailed(k.n.log, err)
	}
	k.stored = key
	return nil
}

// adopt takes a statement that all have signed, from an attempt or from a peer.
func (k *keyring) adopt(statement protocol.KeyStatement) error {
	if _, err := statement.Verify(k.n.cluster); err != nil {
		return err
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	switch {
	case k.made.Load() != nil:
		return nil
	case statement.Digest() != k.stored.Statement.Digest():
		if !k.lost {
			k.n.log.Error(errKeyLost.Error())
		}
		k.lost = true
		return errKeyLost
	}
	complete := k.stored
	complete.Statement = statement
	share, err := quorum.ParseShare(complete.Share)
	if err != nil {
		return damaged(err)
	}
	if err := k.n.store.PutThresholdKey(complete); err != nil {
		return k.n.diskFailed(k.n.log, err)
	}
	k.stored = complete
	k.made.Store(&clusterKey{share, statement})
	close(k.ready)
	k.done()
	k.n.log.Info("the cluster's key is made: back up this node's folder now", "key", statement.Digest().String()[:16])
	return nil
}

func (k *keyring) failed(_ wire.Invitation, err error) {
	if k.made.Load() != nil || errors.Is(err, errReplaced) || k.n.ctx.Err() != nil {
		return
	}
	k.n.log.Warn("making the cluster's key failed, and will be tried again", "error", err)
	k.mu.Lock()
	defer k.mu.Unlock()
	k.failure = err.Error()
}
