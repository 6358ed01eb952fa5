package succession

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"
	"strings"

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

// noPast is the generation of a folder that is bound to no cluster.
const noPast = -1

// A Folder is a node's folder on its way to a cluster.
type Folder struct {
	store   Store
	cluster protocol.Cluster
	key     ed25519.PrivateKey
	via     []protocol.Digest // predecessors that the operator has agreed to as well

	own        protocol.Succession // what the folder knows
	generation int                 // it runs on this ancestor of the cluster or a successor of that, and on no other
	keyed      bool                // it has that ancestor's key
}

// Open checks that the folder may run on the cluster, and changes nothing. It refuses a
// successor while an auction is unfinished, unless that is to be abandoned. It refuses to
// pass a cluster that the node would have to endorse on the way, unless via names it.
func Open(
	s Store, c protocol.Cluster, key ed25519.PrivateKey, abandon []string, via []protocol.Digest,
) (*Folder, error) {
	for _, digest := range via {
		if !c.Follows(digest) {
			return nil, fmt.Errorf("--via: the cluster file does not succeed the one with the fingerprint %v", digest)
		}
	}
	stored, err := s.ThresholdKey()
	if err != nil {
		return nil, store.Damaged(err)
	}
	f := &Folder{store: s, cluster: c, key: key, via: via, generation: noPast}
	f.keyed = len(stored.Statement.Signatures) > 0
	if stored.Succession != nil {
		f.own = *stored.Succession
	}
	if f.keyed || stored.Succession != nil {
		if err := f.checkDescent(stored.Cluster); err != nil {
			return nil, err
		}
		f.generation = stored.Cluster.Generation()
	}
	if f.generation == noPast || f.bound() {
		return f, f.checkAbandoned(abandon, nil)
	}
	if err := f.checkApproved(); err != nil {
		return nil, err
	}
	if f.keyed {
		f.own.Settled = f.generation
	}
	return f, f.addEndings(abandon)
}

// checkDescent refuses a cluster that neither is nor succeeds the one that is stored.
func (f *Folder) checkDescent(stored protocol.Cluster) error {
	c := f.cluster
	dir := f.store.Dir()
	switch {
	case c.At(stored.Digest()).Digest() == stored.Digest():
		return nil
	case stored.Follows(c.Digest()):
		return fmt.Errorf("the cluster has a successor, which the folder %s has joined or endorsed for good: %s",
			dir, boundAdvice(stored))
	case stored.Generation() > 0:
		return fmt.Errorf("the folder %s has joined or endorsed another cluster for good: %s; %s",
			dir, c.Difference(stored), boundAdvice(stored))
	default:
		return fmt.Errorf("the folder %s belongs to another cluster: %s; "+
			"use the old cluster file, or one made from it with ddsm-node cluster --succeeds",
			dir, c.Difference(stored))
	}
}

func boundAdvice(stored protocol.Cluster) string {
	return fmt.Sprintf("use the file with the fingerprint %v, or one that succeeds it. If half of %s are lost, "+
		"or the other old nodes have endorsed another file, this node can only join with a new folder and card",
		stored.Digest(), stored.NameList())
}

// checkApproved keeps a node from endorsing, unseen, a cluster between its own and the file's.
func (f *Folder) checkApproved() error {
	for generation := f.generation; generation < f.cluster.Generation(); generation++ {
		if f.position(generation) >= 0 && !f.approves(generation) {
			next := f.cluster.Ancestor(generation + 1)
			return fmt.Errorf("the folder %s is more than one succession behind the cluster file, "+
				"and has not endorsed a cluster in between: %s\n"+
				"Check --dir and --cluster. If that one never made its key, and you had agreed to it, add --via with "+
				"your own copy of its file. That endorses it too, and a majority of %s then decides what follows\n"+
				"If it did make its key, restore this folder's latest backup, or join with a new folder and card. %s",
				f.store.Dir(), strings.Join(next.Changes(), "; "), next.NameList(), store.RestoreCost)
		}
	}
	return nil
}

// bound reports whether the folder is bound to the cluster itself.
func (f *Folder) bound() bool { return f.generation == f.cluster.Generation() }

// position is the node's in the predecessor of a generation, or −1.
func (f *Folder) position(generation int) int {
	return f.cluster.Predecessors[generation].Index(protocol.KeyOf(f.key))
}

// approves reports whether the operator has agreed to the successor of a generation.
func (f *Folder) approves(generation int) bool {
	next := generation + 1
	return next == f.cluster.Generation() || slices.Contains(f.via, f.cluster.Ancestor(next).Digest())
}

// due lists the generations whose successor the node has yet to endorse, oldest first.
func (f *Folder) due() (generations []int) {
	for generation := range f.cluster.Generation() {
		member := f.position(generation)
		if member >= 0 && f.approves(generation) && !f.own.Holds(generation, member) {
			generations = append(generations, generation)
		}
	}
	return generations
}

// endorse signs what is due, and binds the folder to the last cluster that it signs for.
// Nobody sees an endorsement unless that succeeds.
func (f *Folder) endorse() error {
	var signed protocol.Succession
	last := f.generation
	for _, generation := range f.due() {
		signed.Endorsements = append(signed.Endorsements, f.cluster.Ancestor(generation+1).Endorse(f.key))
		last = max(last, generation+1)
	}
	s, err := f.own.Merge(signed)
	if err != nil {
		return err
	}
	return f.bind(last, s)
}

// bind stores s, for the cluster of a generation, in place of the old key.
func (f *Folder) bind(generation int, s protocol.Succession) error {
	keyless := store.ThresholdKey{Cluster: f.cluster.Ancestor(generation), Succession: &s}
	if err := f.store.PutThresholdKey(keyless); err != nil {
		return err
	}
	f.own, f.generation, f.keyed = s, generation, false
	return nil
}

// erase removes what is left of the old secrets, while the folder is between two keys:
// the share keys of abandoned auctions, and the old share in the database's free pages.
func (f *Folder) erase() (err error) {
	if f.keyed || f.generation == noPast {
		return nil
	}
	for _, e := range f.own.History {
		err = errors.Join(err, f.store.DeleteSecrets(e.Auction))
	}
	return errors.Join(err, f.store.Wipe())
}
