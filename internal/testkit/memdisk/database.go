package memdisk

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"auctioneer/internal/cluster/store"
)

var (
	errFull   = errors.New("the database would outgrow its limit")
	errClosed = errors.New("the database is closed")
)

// A database is durable from the moment that an update succeeds, as bbolt's is.
type database struct {
	updating sync.Mutex
	current  atomic.Pointer[buckets] // never changed, only replaced
	synced   atomic.Pointer[buckets] // behind current after a failed sync, until the next update
	failSync atomic.Bool
	locked   atomic.Bool
}

// buckets are one state of a database, and serve as a transaction.
type buckets map[store.Bucket]map[string][]byte

func newDatabase(current, synced *buckets) *database {
	db := &database{}
	db.current.Store(current)
	db.synced.Store(synced)
	return db
}

// copy reads synced first, so that it is never the later of the two.
func (db *database) copy() *database {
	synced := db.synced.Load()
	return newDatabase(db.current.Load(), synced)
}

func (db *database) afterPowerCut() *database {
	synced := db.synced.Load()
	return newDatabase(synced, synced)
}

// FailNextSync makes the next update of each database end in [store.ErrUncertain].
// The next process finds that update, unless the power is cut before another succeeds.
func (d *Disk) FailNextSync() {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, db := range d.databases {
		db.failSync.Store(true)
	}
}

// OpenDatabase implements [store.Disk]. The limit counts keys and values.
func (d *Disk) OpenDatabase(path string, maxBytes int) (store.Database, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.databases[path] == nil {
		d.databases[path] = newDatabase(&buckets{}, &buckets{})
	}
	db := d.databases[path]
	if db.locked.Swap(true) {
		return nil, fmt.Errorf("%s: %w", filepath.Dir(path), store.ErrInUse)
	}
	return &handle{db: db, maxBytes: maxBytes}, nil
}

// A handle is an open database.
type handle struct {
	db        *database
	maxBytes  int
	closed    atomic.Bool
	uncertain atomic.Bool
}

func (h *handle) refusal() error {
	switch {
	case h.closed.Load():
		return errClosed
	case h.uncertain.Load():
		return store.ErrUncertain
	}
	return nil
}

func (h *handle) View(f func(store.Tx) error) error {
	if err := h.refusal(); err != nil {
		return err
	}
	return f(*h.db.current.Load())
}

func (h *handle) Update(f func(store.Tx) error) error {
	h.db.updating.Lock()
	defer h.db.updating.Unlock()
	if err := h.refusal(); err != nil {
		return err
	}
	next := buckets{}
	for b, values := range *h.db.current.Load() {
		next[b] = maps.Clone(values)
	}
	if err := f(next); err != nil {
		return err
	}
	if h.maxBytes > 0 && next.size() > h.maxBytes {
		return errFull
	}
	h.db.current.Store(&next)
	if h.db.failSync.Swap(false) {
		h.uncertain.Store(true)
		return store.ErrUncertain
	}
	h.db.synced.Store(&next)
	return nil
}

func (h *handle) Displaced() bool { return false }

func (h *handle) MayBeBehind() bool { return false }

func (h *handle) Close() error {
	if !h.closed.Swap(true) {
		h.db.locked.Store(false)
	}
	return nil
}

func (bs buckets) size() (n int) {
	for _, values := range bs {
		for key, value := range values {
			n += len(key) + len(value)
		}
	}
	return n
}

func (bs buckets) Has(b store.Bucket) bool { return bs[b] != nil }

func (bs buckets) Get(b store.Bucket, key []byte) []byte { return bs[b][string(key)] }

func (bs buckets) ForEach(b store.Bucket, visit func(key, value []byte) error) error {
	for _, key := range slices.Sorted(maps.Keys(bs[b])) {
		if err := visit([]byte(key), bs[b][key]); err != nil {
			return err
		}
	}
	return nil
}

func (bs buckets) Make(b store.Bucket) error {
	if bs[b] == nil {
		bs[b] = map[string][]byte{}
	}
	return nil
}

func (bs buckets) Put(b store.Bucket, key, value []byte) error {
	err := bs.Make(b)
	bs[b][string(key)] = slices.Clone(value)
	return err
}

func (bs buckets) Delete(b store.Bucket, key []byte) error {
	delete(bs[b], string(key))
	return nil
}

func (bs buckets) Drop(b store.Bucket) error {
	delete(bs, b)
	return nil
}
