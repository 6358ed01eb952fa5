package store

import "io"

// A Disk is all that a [Store] asks of the machine. [OS] is the real one.
//
// A file's contents outlast a power cut once the file is synced, and its name
// once its folder is. A missing file gives [io/fs.ErrNotExist].
type Disk interface {
	// MakeFolder makes a private folder and its parents, if need be.
	MakeFolder(path string) error
	SyncFolder(path string) error
	ReadFile(path string) ([]byte, error)
	// List names the files in a folder.
	List(folder string) ([]string, error)
	// Size also finds databases.
	Size(path string) (int64, error)
	// Create opens an empty private file, in place of any that is there.
	Create(path string) (File, error)
	// Overwrite opens a file, so that writes replace its contents where they lie.
	Overwrite(path string) (File, error)
	Rename(from, to string) error
	Remove(path string) error
	// OpenDatabase opens or makes a private database and locks it, or gives
	// [ErrInUse] or [ErrUnusable]. If maxBytes is positive, writes that would
	// outgrow it fail.
	OpenDatabase(path string, maxBytes int) (Database, error)
}

// A File is open for writing.
type File interface {
	io.WriteCloser
	Sync() error
}

// A Database holds values by bucket and key. It is safe for concurrent use.
type Database interface {
	// View reads one state of the database.
	View(func(Tx) error) error
	// Update makes all of its changes durable, or returns an error and makes none.
	// After [ErrUncertain] the next opening may show all or none, and until then
	// every transaction fails.
	Update(func(Tx) error) error
	// MayBeBehind reports that the database, when it was opened, could not tell
	// whether it had lost its last update.
	MayBeBehind() bool
	// Displaced reports that the database's path no longer leads to it.
	Displaced() bool
	Close() error
}

// A Bucket is a set of keys. One with an Auction lies inside the one that has
// only the Name.
type Bucket struct{ Name, Auction string }

// A Tx is one transaction. What it returns is valid until it ends. A bucket that
// does not exist reads as empty.
type Tx interface {
	Has(Bucket) bool
	// Get returns nil for a missing key.
	Get(b Bucket, key []byte) []byte
	// ForEach visits the keys in order.
	ForEach(b Bucket, visit func(key, value []byte) error) error
	// Make makes a bucket, if need be. So does Put.
	Make(Bucket) error
	Put(b Bucket, key, value []byte) error
	Delete(b Bucket, key []byte) error
	// Drop deletes an auction's bucket, if there is one.
	Drop(Bucket) error
}
