package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// lockWait is how long a process that is exiting gets to let go of the folder.
const lockWait = 500 * time.Millisecond

// OpenDatabase implements [Disk], with bbolt.
func (OS) OpenDatabase(path string, maxBytes int) (Database, error) {
	_, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		if err := createBolt(path); err != nil {
			return nil, err
		}
	}
	d, err := openChecked(path)
	if err != nil {
		return nil, err
	}
	if d.freelistDamaged {
		err = forgetFreelist(path)
	}
	if err := errors.Join(err, d.db.Close()); err != nil {
		return nil, err
	}
	options := bbolt.Options{MaxSize: maxBytes, FreelistType: bbolt.FreelistMapType, NoFreelistSync: true}
	d.db, err = openBolt(path, options)
	if err != nil {
		return nil, err
	}
	// Without a stored list of free pages, bbolt follows each failed commit with a scan of
	// the whole tree, in a goroutine whose panic nothing can catch. The option is off only
	// from here on, or opening would write the list, and fail on a full disk.
	d.db.NoFreelistSync = false
	// A restore from a backup may have widened the mode. And a process that was killed
	// may have left its last write unsynced, which this one will read and act on.
	if err := errors.Join(os.Chmod(path, 0o600), d.db.Sync()); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

func openReadOnly(path string) (Database, error) { return openChecked(path) }

// createBolt names the file only once it is whole, so an empty one is always damage.
func createBolt(path string) error {
	partial := path + partialSuffix
	_ = os.Remove(partial) // a crash may have left one
	db, err := openBolt(partial, bbolt.Options{NoFreelistSync: true})
	if err != nil {
		return err
	}
	if err := db.Close(); err != nil {
		return err
	}
	// Unlike a new name, a link never replaces what another process has just made.
	err = os.Link(partial, path)
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return os.Rename(partial, path)
	}
	return os.Remove(partial)
}

func openBolt(path string, options bbolt.Options) (*bbolt.DB, error) {
	options.Timeout = lockWait
	db, err := bbolt.Open(path, 0o600, &options)
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, fmt.Errorf("%s: %w", filepath.Dir(path), ErrInUse)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return db, nil
}

// openChecked opens a database for reading, which takes the lock and touches only
// the headers, and then checks its pages.
func openChecked(path string) (*boltDatabase, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // it is only read
	if _, err := readHeaders(f); err != nil {
		return nil, Damaged(fmt.Errorf("%s %w", path, err))
	}
	d := &boltDatabase{path: path}
	d.db, err = openBolt(path, bbolt.Options{ReadOnly: true})
	if err != nil {
		return nil, err
	}
	h, err := readHeaders(f) // again, now that nobody writes
	if err == nil {
		d.file, err = f.Stat()
	}
	if err == nil {
		_, d.freelistDamaged, err = checkPages(f, h)
	}
	if err != nil {
		return nil, errors.Join(Damaged(fmt.Errorf("%s %w", path, err)), d.Close())
	}
	d.mayBeBehind = h.alone
	d.committed.Store(int64(h.Transaction))
	return d, nil
}

type boltDatabase struct {
	db   *bbolt.DB
	path string
	file fs.FileInfo

	mayBeBehind, freelistDamaged bool // when it was opened

	wiping    sync.RWMutex          // held for reading by every transaction
	writing   sync.Mutex            // held until it is known what became of a write
	committed atomic.Int64          // a transaction that no later one may precede
	broken    atomic.Pointer[error] // once set, bbolt is not called again: it may hold its locks
}

func (d *boltDatabase) View(f func(Tx) error) error { return d.transact(false, f) }

func (d *boltDatabase) Update(f func(Tx) error) error { return d.transact(true, f) }

func (d *boltDatabase) transact(write bool, f func(Tx) error) error {
	d.wiping.RLock()
	defer d.wiping.RUnlock()
	return d.transactUnlocked(write, f)
}

// transactUnlocked turns damage that came after the check into an error. It does not use
// bbolt's Update, which after a panic scans the tree in a goroutine of its own.
func (d *boltDatabase) transactUnlocked(write bool, f func(Tx) error) (err error) {
	if write {
		d.writing.Lock()
		defer d.writing.Unlock()
	}
	broken := d.broken.Load()
	if broken != nil {
		return *broken
	}
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if recover() != nil { // its text may quote the file's contents
			err = d.fail("a page cannot be read")
		}
	}()
	committed := d.committed.Load()
	tx, err := d.db.Begin(write)
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // it is closed already after a commit
	id := int64(tx.ID())
	if id < committed || write && id == committed {
		return d.fail("it has lost its last write")
	}
	err = f(boltTx{tx})
	if err != nil || !write {
		return err
	}
	if err := tx.Commit(); err != nil {
		return d.failedCommit(id, err)
	}
	d.committed.Store(id)
	return nil
}

// failedCommit finds out how far a transaction got. bbolt writes its header and then
// syncs, so a commit can fail and be in force. Another sync would prove nothing, since
// the system reports a lost write only once.
func (d *boltDatabase) failedCommit(id int64, cause error) error {
	tx, err := d.db.Begin(false)
	if err == nil {
		defer tx.Rollback() //nolint:errcheck // it only reads
		if int64(tx.ID()) < id {
			return cause
		}
	}
	return d.stop(fmt.Errorf("%s: %w: %w", d.path, cause, ErrUncertain))
}

func (d *boltDatabase) fail(cause string) error {
	return d.stop(fmt.Errorf("%s was damaged while the node ran: %s. Mend the disk, and run ddsm-node check; "+
		"only if that finds the same, %w", d.path, cause, ErrUnusable))
}

func (d *boltDatabase) stop(err error) error {
	d.broken.Store(&err)
	return err
}

func (d *boltDatabase) MayBeBehind() bool { return d.mayBeBehind }

func (d *boltDatabase) Displaced() bool {
	now, err := os.Stat(d.path)
	return err != nil || !os.SameFile(d.file, now)
}

func (d *boltDatabase) Close() error {
	if d.broken.Load() == nil {
		return d.db.Close()
	}
	closed := make(chan error, 1)
	go func() { closed <- d.db.Close() }()
	select {
	case err := <-closed:
		return err
	case <-time.After(lockWait):
		return nil // the lock goes with the process
	}
}
