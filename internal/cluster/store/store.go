// Package store is a node's folder: one database, and a file of share keys for
// each auction that is not over. It reaches both through a [Disk].
//
// A write that returns nil is on disk, and one that fails changes nothing that
// this process will read. Every value is as [protocol.Encode] writes it, version
// included. The store keeps what it is given and applies no rules.
package store

import (
	"errors"
	"fmt"
	"path/filepath"

	"auctioneer/internal/cluster/protocol"
)

// Names inside the folder.
const (
	DatabaseFile = "node.db"
	KeysFolder   = "share-keys"
)

var (
	nodeBucket      = Bucket{Name: "node"}      // versionKey, thresholdKey
	auctionsBucket  = Bucket{Name: "auctions"}  // id → Auction
	listingsBucket  = Bucket{Name: "listings"}  // id → market.Listing
	outcomesBucket  = Bucket{Name: "outcomes"}  // id → protocol.Outcome
	envelopesBucket = Bucket{Name: "envelopes"} // id → participant → Held

	versionKey   = []byte("version")
	thresholdKey = []byte("threshold key")
)

// ErrInUse marks a folder that another process has open.
var ErrInUse = errors.New("another process is already running a node in this folder: stop it first")

// Damaged tells the operator what to do about a record that cannot be used.
func Damaged(err error) error {
	return fmt.Errorf("cannot read the store (%w): restore the whole folder from a backup", err)
}

// A Store is an open folder. It is safe for concurrent use.
type Store struct {
	disk Disk
	dir  string
	db   Database
}

// Open opens the folder, making it if need be, and locks it. If maxBytes is
// positive, writes that would grow the database beyond it fail.
func Open(disk Disk, dir string, maxBytes int) (*Store, error) {
	if err := disk.MakeFolder(filepath.Join(dir, KeysFolder)); err != nil {
		return nil, err
	}
	path := filepath.Join(dir, DatabaseFile)
	db, err := disk.OpenDatabase(path, maxBytes)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(prepare(db), disk.SyncFolder(dir)); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), db.Close())
	}
	return &Store{disk: disk, dir: dir, db: db}, nil
}

// prepare checks the version of a database, or lays out a new one. It writes
// nothing to an old one, so a node starts on a full disk.
func prepare(db Database) error {
	buckets := []Bucket{nodeBucket, auctionsBucket, listingsBucket, outcomesBucket, envelopesBucket}
	fresh := false
	err := db.View(func(tx Tx) error {
		if fresh = !tx.Has(nodeBucket); fresh {
			return nil
		}
		if version := tx.Get(nodeBucket, versionKey); string(version) != string([]byte{protocol.Version}) {
			return fmt.Errorf("the store has version %d and this program reads version %d: run the release that wrote it", version, protocol.Version)
		}
		for _, b := range buckets {
			if !tx.Has(b) { // it would read as empty
				return Damaged(fmt.Errorf("it has no bucket %q", b.Name))
			}
		}
		return nil
	})
	if !fresh {
		return err
	}
	return db.Update(func(tx Tx) error {
		for _, b := range buckets {
			if err := tx.Make(b); err != nil {
				return err
			}
		}
		return tx.Put(nodeBucket, versionKey, []byte{protocol.Version})
	})
}

// Dir is the folder's path.
func (s *Store) Dir() string { return s.dir }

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
	err = s.db.View(func(tx Tx) (err error) {
		if value := tx.Get(nodeBucket, thresholdKey); value != nil {
			key, err = protocol.Decode[ThresholdKey](value)
		}
		return err
	})
	return key, err
}

// PutThresholdKey replaces the stored key.
func (s *Store) PutThresholdKey(key ThresholdKey) error {
	return s.db.Update(func(tx Tx) error { return tx.Put(nodeBucket, thresholdKey, protocol.Encode(key)) })
}
