// Package memdisk is a [store.Disk] in memory. It keeps what has been synced apart
// from what has not, so a test can cut the power.
package memdisk

import (
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"auctioneer/internal/cluster/store"
)

// A Disk is one machine's disk. Folders are only the prefixes of paths. It is
// safe for concurrent use.
type Disk struct {
	mu        sync.Mutex
	names     map[string]*file
	synced    map[string]*file // the names that outlast a power cut
	databases map[string]*database
}

type file struct{ data, synced []byte }

// New returns an empty disk.
func New() *Disk {
	return &Disk{names: map[string]*file{}, synced: map[string]*file{}, databases: map[string]*database{}}
}

// AfterPowerCut returns another disk, with what this one has synced so far.
func (d *Disk) AfterPowerCut() *Disk {
	d.mu.Lock()
	defer d.mu.Unlock()
	after := New()
	for path, f := range d.synced {
		after.names[path] = &file{slices.Clone(f.synced), f.synced}
	}
	after.synced = maps.Clone(after.names)
	for path, db := range d.databases {
		after.databases[path] = db.afterPowerCut()
	}
	return after
}

// Copy returns another disk that holds the same, synced or not, and no lock. It is
// what the next process finds after this one is killed.
func (d *Disk) Copy() *Disk {
	d.mu.Lock()
	defer d.mu.Unlock()
	after, copies := New(), map[*file]*file{}
	copyNames := func(to, from map[string]*file) {
		for path, f := range from {
			if copies[f] == nil {
				copies[f] = &file{f.data, f.synced} // contents are replaced, never changed
			}
			to[path] = copies[f]
		}
	}
	copyNames(after.names, d.names)
	copyNames(after.synced, d.synced)
	for path, db := range d.databases {
		after.databases[path] = db.copy()
	}
	return after
}

// Contents lists what every file holds, and every value in a database.
func (d *Disk) Contents() (all [][]byte) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, f := range d.names {
		all = append(all, f.data)
	}
	for _, db := range d.databases {
		for _, values := range *db.current.Load() {
			all = slices.AppendSeq(all, maps.Values(values))
		}
	}
	return all
}

// with calls use on the file at path, with the disk locked.
func (d *Disk) with(op, path string, use func(*file)) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	f := d.names[path]
	if f == nil {
		return &fs.PathError{Op: op, Path: path, Err: fs.ErrNotExist}
	}
	use(f)
	return nil
}

// MakeFolder implements [store.Disk].
func (d *Disk) MakeFolder(string) error { return nil }

// SyncFolder implements [store.Disk].
func (d *Disk) SyncFolder(folder string) error {
	d.mu.Lock()
	defer d.mu.Unlock()
	inside := func(path string, _ *file) bool { return filepath.Dir(path) == filepath.Clean(folder) }
	maps.DeleteFunc(d.synced, inside)
	for path, f := range d.names {
		if inside(path, f) {
			d.synced[path] = f
		}
	}
	return nil
}

// ReadFile implements [store.Disk].
func (d *Disk) ReadFile(path string) (data []byte, err error) {
	err = d.with("read", path, func(f *file) { data = slices.Clone(f.data) })
	return data, err
}

// Size implements [store.Disk].
func (d *Disk) Size(path string) (size int64, err error) {
	d.mu.Lock()
	db := d.databases[path]
	d.mu.Unlock()
	if db != nil {
		return int64(db.current.Load().size()), nil
	}
	err = d.with("stat", path, func(f *file) { size = int64(len(f.data)) })
	return size, err
}

// Create implements [store.Disk].
func (d *Disk) Create(path string) (store.File, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.names[path] == nil {
		d.names[path] = &file{}
	}
	d.names[path].data = nil
	return &writer{disk: d, file: d.names[path]}, nil
}

// Overwrite implements [store.Disk].
func (d *Disk) Overwrite(path string) (w store.File, err error) {
	err = d.with("open", path, func(f *file) { w = &writer{disk: d, file: f} })
	return w, err
}

// Rename implements [store.Disk].
func (d *Disk) Rename(from, to string) error {
	return d.with("rename", from, func(f *file) {
		delete(d.names, from)
		d.names[to] = f
	})
}

// List implements [store.Disk].
func (d *Disk) List(folder string) (names []string, _ error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, path := range slices.Sorted(maps.Keys(d.names)) {
		if filepath.Dir(path) == filepath.Clean(folder) {
			names = append(names, filepath.Base(path))
		}
	}
	return names, nil
}

// Remove implements [store.Disk].
func (d *Disk) Remove(path string) error {
	return d.with("remove", path, func(*file) { delete(d.names, path) })
}

type writer struct {
	disk   *Disk
	file   *file
	offset int
}

func (w *writer) Write(b []byte) (int, error) {
	w.disk.mu.Lock()
	defer w.disk.mu.Unlock()
	old := w.file.data
	w.file.data = slices.Concat(old[:min(w.offset, len(old))], b, old[min(w.offset+len(b), len(old)):])
	w.offset += len(b)
	return len(b), nil
}

func (w *writer) Sync() error {
	w.disk.mu.Lock()
	defer w.disk.mu.Unlock()
	w.file.synced = slices.Clone(w.file.data)
	return nil
}

func (w *writer) Close() error { return nil }
