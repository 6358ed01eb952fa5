// Package store is a node's folder: one database, a count of its writes, and a
// file of share keys for each auction that is not over. It reaches them through
// a [Disk]. design.go gives the format.
//
// A write that returns nil is on disk. A failed write to the database changes
// nothing, unless it gives [ErrUncertain]; then the store serves nothing more. A read
// returns what was written, or [ErrDamaged]. The store keeps what it is given and
// checks no signature.
package store

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"auctioneer/internal/cluster/protocol"
)

// Names inside the folder.
const (
	DatabaseFile  = "node.db"
	LastWriteFile = "last-write"
	KeysFolder    = "share-keys"
)

var (
	nodeBucket      = Bucket{Name: "node"}      // versionKey, thresholdKey
	auctionsBucket  = Bucket{Name: "auctions"}  // id → Auction
	listingsBucket  = Bucket{Name: "listings"}  // id → market.Listing
	outcomesBucket  = Bucket{Name: "outcomes"}  // id → protocol.Outcome
	envelopesBucket = Bucket{Name: "envelopes"} // id → participant → Held
	talliesBucket   = Bucket{Name: "tallies"}   // id → tally
	writesBucket    = Bucket{Name: "writes"}    // countKey

	versionKey   = []byte("version")
	thresholdKey = []byte("threshold key")
	countKey     = []byte("count")
)

// RestoreCost goes with any advice to restore a node's folder from a backup.
const RestoreCost = "A restored node forgets the bids and promises since its backup, " +
	"so it counts as the one faulty node in the auctions under way. " +
	`First tell the other operators, and read "Restoring" in the operator's guide`

// KeysAdvice is for a lost file of share keys. It never changes once the auction is
// open, and is verified against the announcement, so any copy is as good as the newest.
const KeysAdvice = "copy that one file into " + KeysFolder + " from any backup taken since the auction opened"

var (
	// ErrInUse marks a folder that another process has open.
	ErrInUse = errors.New("another process is already running a node in this folder: stop it first")
	// ErrDamaged marks one record that is not as it was written.
	ErrDamaged = errors.New("damaged")
	// ErrUncertain marks a write that failed too late to be taken back.
	ErrUncertain = errors.New("a write failed at its last step, and may be in force after a restart: " +
		"mend the disk, start the node, and see in ddsm-node status whether it is")
	// ErrDisplaced marks an open database whose file has lost its name. What is written
	// to it would not be there at the next start.
	ErrDisplaced = errors.New(DatabaseFile + " was moved, replaced or deleted while the node ran, " +
		"so it stores nothing until that file is back")
	// ErrLaterVersion marks a folder that this program is too old for.
	ErrLaterVersion = errors.New("run the release that wrote it")
	// ErrUnusable marks a folder that a node cannot run on.
	ErrUnusable = errors.New("restore the whole folder from a backup, into an empty place. " + RestoreCost)
)

// Damaged tells the operator what to do about a folder that cannot be used.
func Damaged(err error) error {
	if errors.Is(err, ErrUnusable) {
		return err
	}
	//nolint:errorlint // no longer one record's ErrDamaged
	return fmt.Errorf("cannot read the store (%v): %w", err, ErrUnusable)
}

// A Store is an open folder. It is safe for concurrent use.
type Store struct {
	disk     Disk
	dir      string
	db       Database
	readOnly bool
	version  byte
	flaws    []string
	last     lastWrite
	failed   chan error

	secretsTurn    chan struct{} // held while a file of share keys is read or changed
	removalsSynced bool          // of those files
}

// Open opens the folder, making or migrating it if need be, and locks it. If
// maxBytes is positive, writes that would grow the database beyond it fail.
func Open(disk Disk, dir string, maxBytes int) (*Store, error) {
	s := &Store{disk: disk, dir: dir}
	return s.open(func(path string) (Database, error) {
		if err := disk.MakeFolder(dir); err != nil {
			return nil, err
		}
		return disk.OpenDatabase(path, maxBytes)
	})
}

// OpenReadOnly opens a stopped node's folder, of any version, and changes nothing
// in it. It gives [fs.ErrNotExist] if no node has run there.
func OpenReadOnly(dir string) (*Store, error) {
	s := &Store{disk: OS{}, dir: dir, readOnly: true}
	return s.open(openReadOnly)
}

func (s *Store) open(database func(path string) (Database, error)) (_ *Store, err error) {
	s.last.turn, s.secretsTurn, s.failed = make(chan struct{}, 1), make(chan struct{}, 1), make(chan error, 1)
	used := s.exists(LastWriteFile) || s.exists(KeysFolder)
	if used && !s.exists(DatabaseFile) {
		return nil, Damaged(fmt.Errorf("%s is missing, though a node has run in this folder; if it was only moved, "+
			"put it back instead", s.path(DatabaseFile)))
	}
	s.db, err = database(s.path(DatabaseFile))
	if err != nil {
		return nil, err
	}
	if err := s.prepare(used); err != nil {
		return nil, errors.Join(err, s.db.Close())
	}
	return s, nil
}

func (s *Store) path(name string) string { return filepath.Join(s.dir, name) }

func (s *Store) exists(name string) bool {
	_, err := s.disk.Size(s.path(name))
	return !errors.Is(err, fs.ErrNotExist)
}

func (s *Store) view(f func(records) error) error {
	return s.watch(s.db.View(func(tx Tx) error { return f(records{tx, s.version == 1}) }))
}

func (s *Store) watch(err error) error {
	if errors.Is(err, ErrUnusable) || errors.Is(err, ErrUncertain) {
		select {
		case s.failed <- err:
		default:
		}
	}
	return err
}

// Failed says why, if the database as a whole goes bad while it is open.
func (s *Store) Failed() <-chan error { return s.failed }

// Displaced reports whether writes now fail with [ErrDisplaced].
func (s *Store) Displaced() bool { return s.db.Displaced() }

// Flaws are what Open found wrong that loses nothing. Open mends them if the disk
// lets it, and OpenReadOnly leaves them.
func (s *Store) Flaws() []string { return s.flaws }

// Dir is the folder's path.
func (s *Store) Dir() string { return s.dir }

// Close releases the folder.
func (s *Store) Close() error { return s.db.Close() }

// A ThresholdKey is the node's part in the cluster's key.
type ThresholdKey struct {
	Cluster   protocol.Cluster      // without addresses
	Share     []byte                // secret
	Statement protocol.KeyStatement // without signatures until every node has signed
	// Succession binds the folder to Cluster, a successor. It is stored before there is a share.
	Succession *protocol.Succession `cbor:",omitempty"`
}

// ThresholdKey returns the zero value if none is stored.
func (s *Store) ThresholdKey() (key ThresholdKey, err error) {
	err = s.view(func(r records) error {
		data, err := r.getTwice(nodeBucket, thresholdKey)
		if data != nil {
			key, err = protocol.Decode[ThresholdKey](data)
		}
		return err
	})
	return key, err
}

// PutThresholdKey replaces the stored key.
func (s *Store) PutThresholdKey(key ThresholdKey) error {
	return s.update(func(r records) error { return r.putTwice(nodeBucket, thresholdKey, protocol.Encode(key)) })
}
