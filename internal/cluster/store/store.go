// Package store is a node's folder: one bbolt database, and a file of share
// keys for each auction that is not over.
//
// A write that returns nil is on disk, and one that fails changes nothing that
// this process will read. Every value is as [protocol.Encode] writes it, version
// included. The store keeps what it is given and applies no rules.
package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/files"
)

// Names inside the folder.
const (
	DatabaseFile = "node.db"
	KeysFolder   = "share-keys"
)

// lockWait is how long a process that is exiting gets to let go of the folder.
const lockWait = 500 * time.Millisecond

var (
	nodeBucket      = []byte("node")      // versionKey, thresholdKey
	auctionsBucket  = []byte("auctions")  // id → Auction
	listingsBucket  = []byte("listings")  // id → market.Listing
	outcomesBucket  = []byte("outcomes")  // id → protocol.Outcome
	envelopesBucket = []byte("envelopes") // id → participant → Held

	versionKey   = []byte("version")
	thresholdKey = []byte("threshold key")
)

// ErrInUse marks a folder that another process has open.
var ErrInUse = errors.New("another process is already running a node in this folder: stop it first")

// A Store is an open folder. It is safe for concurrent use.
type Store struct {
	dir string
	db  *bbolt.DB
}

// Open opens the folder, making it if need be, and locks it. If maxBytes is
// positive, writes that would grow the database beyond it fail.
func Open(dir string, maxBytes int) (*Store, error) {
	if err := os.MkdirAll(filepath.Join(dir, KeysFolder), 0o700); err != nil {
		return nil, err
	}
	path := filepath.Join(dir, DatabaseFile)
	db, err := bbolt.Open(path, 0o600, &bbolt.Options{
		Timeout: lockWait, MaxSize: maxBytes, FreelistType: bbolt.FreelistMapType, NoFreelistSync: true,
	})
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, fmt.Errorf("%s: %w", dir, ErrInUse)
	case errors.Is(err, bolterrors.ErrInvalid), errors.Is(err, bolterrors.ErrChecksum):
		return nil, fmt.Errorf("%s is damaged (%w): restore the whole folder from a backup", path, err)
	case err != nil:
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	// A restore from a backup may have widened the mode.
	if err := errors.Join(os.Chmod(path, 0o600), prepare(db), files.SyncFolder(dir)); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), db.Close())
	}
	return &Store{dir: dir, db: db}, nil
}

// prepare checks the version of a database, or lays out a new one. It writes
// nothing to an old one, so a node starts on a full disk.
func prepare(db *bbolt.DB) error {
	fresh := false
	err := db.View(func(tx *bbolt.Tx) error {
		b := tx.Bucket(nodeBucket)
		if fresh = b == nil; !fresh && string(b.Get(versionKey)) != string([]byte{protocol.Version}) {
			return fmt.Errorf("the store has version %d and this program reads version %d: run the release that wrote it", b.Get(versionKey), protocol.Version)
		}
		return nil
	})
	if !fresh {
		return err
	}
	return db.Update(func(tx *bbolt.Tx) error {
		for _, name := range [][]byte{nodeBucket, auctionsBucket, listingsBucket, outcomesBucket, envelopesBucket} {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		return tx.Bucket(nodeBucket).Put(versionKey, []byte{protocol.Version})
	})
}

// Close releases the folder.
func (s *Store) Close() error { return s.db.Close() }

// A ThresholdKey is the node's part in the cluster's key.
type ThresholdKey struct {
	Cluster   protocol.Cluster      // without addresses
	Share     []byte                // secret
	Statement protocol.KeyStatement // without signatures until every node has signed
}

// ThresholdKey returns the zero value if none is stored.
func (s *Store) ThresholdKey() (key ThresholdKey, err error) {
	err = s.db.View(func(tx *bbolt.Tx) (err error) {
		if value := tx.Bucket(nodeBucket).Get(thresholdKey); value != nil {
			key, err = protocol.Decode[ThresholdKey](value)
		}
		return err
	})
	return key, err
}

// PutThresholdKey replaces the stored key.
func (s *Store) PutThresholdKey(key ThresholdKey) error {
	return s.db.Update(func(tx *bbolt.Tx) error { return tx.Bucket(nodeBucket).Put(thresholdKey, protocol.Encode(key)) })
}
