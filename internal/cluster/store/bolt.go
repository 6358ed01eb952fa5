package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// lockWait is how long a process that is exiting gets to let go of the folder.
const lockWait = 500 * time.Millisecond

// OpenDatabase implements [Disk], with bbolt.
func (OS) OpenDatabase(path string, maxBytes int) (Database, error) {
	db, err := bbolt.Open(path, 0o600, &bbolt.Options{
		Timeout: lockWait, MaxSize: maxBytes, FreelistType: bbolt.FreelistMapType, NoFreelistSync: true,
	})
	switch {
	case errors.Is(err, bolterrors.ErrTimeout):
		return nil, fmt.Errorf("%s: %w", filepath.Dir(path), ErrInUse)
	case errors.Is(err, bolterrors.ErrInvalid), errors.Is(err, bolterrors.ErrChecksum):
		return nil, fmt.Errorf("%s is damaged (%w): restore the whole folder from a backup", path, err)
	case err != nil:
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	// A restore from a backup may have widened the mode.
	if err := os.Chmod(path, 0o600); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), db.Close())
	}
	return boltDatabase{db}, nil
}

type boltDatabase struct{ db *bbolt.DB }

func (d boltDatabase) View(f func(Tx) error) error {
	return d.db.View(func(tx *bbolt.Tx) error { return f(boltTx{tx}) })
}

func (d boltDatabase) Update(f func(Tx) error) error {
	return d.db.Update(func(tx *bbolt.Tx) error { return f(boltTx{tx}) })
}

func (d boltDatabase) Close() error { return d.db.Close() }

type boltTx struct{ tx *bbolt.Tx }

// find returns nil if there is no such bucket.
func (t boltTx) find(b Bucket) *bbolt.Bucket {
	outer := t.tx.Bucket([]byte(b.Name))
	if outer == nil || b.Auction == "" {
		return outer
	}
	return outer.Bucket([]byte(b.Auction))
}

func (t boltTx) findOrMake(b Bucket) (*bbolt.Bucket, error) {
	if found := t.find(b); found != nil {
		return found, nil
	}
	outer, err := t.tx.CreateBucketIfNotExists([]byte(b.Name))
	if err != nil || b.Auction == "" {
		return outer, err
	}
	return outer.CreateBucket([]byte(b.Auction))
}

func (t boltTx) Has(b Bucket) bool { return t.find(b) != nil }

func (t boltTx) Get(b Bucket, key []byte) []byte {
	if found := t.find(b); found != nil {
		return found.Get(key)
	}
	return nil
}

func (t boltTx) ForEach(b Bucket, visit func(key, value []byte) error) error {
	if found := t.find(b); found != nil {
		return found.ForEach(visit)
	}
	return nil
}

func (t boltTx) Make(b Bucket) error {
	_, err := t.findOrMake(b)
	return err
}

func (t boltTx) Put(b Bucket, key, value []byte) error {
	found, err := t.findOrMake(b)
	if err != nil {
		return err
	}
	return found.Put(key, value)
}

func (t boltTx) Delete(b Bucket, key []byte) error {
	if found := t.find(b); found != nil {
		return found.Delete(key)
	}
	return nil
}

func (t boltTx) Drop(b Bucket) error {
	if !t.Has(b) {
		return nil
	}
	return t.tx.Bucket([]byte(b.Name)).DeleteBucket([]byte(b.Auction))
}
