package store

import (
	"bytes"
	"errors"
	"os"
)

// Wipe overwrites what the database has replaced or deleted, which otherwise stays
// in its file until the space is used again. It holds up all reads and writes.
func (s *Store) Wipe() error {
	db, keepsOldPages := s.db.(interface{ wipeFreePages() error })
	if !keepsOldPages {
		return nil
	}
	return s.watch(db.wipeFreePages())
}

func (d *boltDatabase) wipeFreePages() (err error) {
	d.wiping.Lock() // an open transaction may be reading pages that are free by now
	defer d.wiping.Unlock()
	// After an empty update both headers lead to the same tree, so either will do after damage.
	if err := d.transactUnlocked(true, func(Tx) error { return nil }); err != nil {
		return err
	}
	f, err := os.OpenFile(d.path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, f.Sync(), f.Close()) }()
	h, err := readHeaders(f)
	if err != nil {
		return err
	}
	used, _, err := checkPages(f, h)
	zeros, page := make([]byte, h.PageBytes), make([]byte, h.PageBytes)
	for id := 2; id < len(used) && err == nil; id++ { // 0 and 1 are the headers
		if used[id] {
			continue
		}
		at := int64(id) * int64(h.PageBytes)
		_, err = f.ReadAt(page, at)
		if err == nil && !bytes.Equal(page, zeros) {
			_, err = f.WriteAt(zeros, at)
		}
	}
	return err
}
