// Package succession moves a node from its cluster to a successor.
//
// Starting on a successor's file says only that the operator is willing. The node
// signs once every new node is up on that file and a majority of the old ones is
// willing, so a mistyped file binds nobody. It signs for one successor, and deletes
// its share of the old key in the same write. docs/succession.md has the argument.
package succession

import (
	"crypto/ed25519"
	"errors"
	"fmt"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// Store is the part of a node's folder that a succession reads and changes.
type Store interface {
	Dir() string
	ThresholdKey() (store.ThresholdKey, error)
	PutThresholdKey(store.ThresholdKey) error
	IDs() ([]string, error)
	Auction(id string) (store.Auction, error)
	Outcome(id string, offset, limit int) ([]byte, int, error)
	DeleteSecrets(id string) error
	Wipe() error
}

// A Folder is a node's folder on its way to a cluster.
type Folder struct {
	store   Store
	cluster protocol.Cluster
	key     ed25519.PrivateKey

	own   protocol.Succession // what the folder knows
	bound bool                // it will run on this cluster or a successor of it, and no other
	keyed bool                // it has this cluster's key
}

// Open checks that the folder may run on the cluster, and changes nothing. It
// refuses a successor while an auction is unfinished, unless that is to be abandoned.
func Open(s Store, c protocol.Cluster, key ed25519.PrivateKey, abandon []string) (*Folder, error) {
	stored, err := s.ThresholdKey()
	if err != nil {
		return nil, store.Damaged(err)
	}
	f, made := &Folder{store: s, cluster: c, key: key}, len(stored.Statement.Signatures) > 0
	if stored.Succession != nil {
		f.own = *stored.Succession
	}
	switch theirs, last := stored.Cluster, c.Generation()-1; {
	case !made && stored.Succession == nil:
		return f, f.checkAbandoned(abandon, nil) // the folder has no past
	case theirs.Digest() == c.Digest():
		f.bound, f.keyed = true, made
		return f, f.checkAbandoned(abandon, nil)
	case last >= 0 && theirs.Digest() == c.Ancestor(last).Digest():
		if made {
			f.own.Settled = last
		}
		return f, f.addEndings(abandon)
	case c.Follows(theirs.Digest()):
		return nil, fmt.Errorf("the folder %s is more than one succession behind the cluster file: restore its latest backup, or join with a new folder and card. %s", s.Dir(), store.RestoreCost)
	case theirs.Follows(c.Digest()):
		return nil, fmt.Errorf("the cluster has a successor, which the folder %s has joined or endorsed for good: use the file with the fingerprint %v", s.Dir(), theirs.Digest())
	case theirs.Generation() > 0:
		return nil, fmt.Errorf("the folder %s has joined or endorsed another cluster for good: %s; use the file with the fingerprint %v, or one that succeeds it",
			s.Dir(), c.Difference(theirs), theirs.Digest())
	default:
		return nil, fmt.Errorf("the folder %s belongs to another cluster: %s; use the old cluster file, or one made from it with ddsm-node cluster --succeeds",
			s.Dir(), c.Difference(theirs))
	}
}

// isOld reports whether the node is one of the last predecessor.
func (f *Folder) isOld() bool {
	return f.cluster.Predecessors[f.cluster.Generation()-1].Index(protocol.KeyOf(f.key)) >= 0
}

// bind stores s, with an old node's endorsement added, in place of the old key.
// Nobody sees the endorsement unless that succeeds.
func (f *Folder) bind(s protocol.Succession) (_ protocol.Succession, err error) {
	if f.isOld() {
		own := s
		own.Endorsements = []protocol.Endorsement{f.cluster.Endorse(f.key)}
		if s, err = s.Merge(own); err != nil {
			return s, err
		}
	}
	if err := f.store.PutThresholdKey(store.ThresholdKey{Cluster: f.cluster, Succession: &s}); err != nil {
		return s, err
	}
	f.own, f.bound = s, true
	return s, nil
}

// erase removes what is left of the old secrets, once the folder is bound: the share
// keys of abandoned auctions, and the old share in the database's free pages.
func (f *Folder) erase() (err error) {
	if !f.bound {
		return nil
	}
	for _, e := range f.own.History {
		err = errors.Join(err, f.store.DeleteSecrets(e.Auction))
	}
	return errors.Join(err, f.store.Wipe())
}
