package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"auctioneer/internal/cluster/protocol"
)

// Version is that of the folders that this program writes.
const Version = 4

// firstBuckets are in a database of any version.
var firstBuckets = []Bucket{nodeBucket, auctionsBucket, listingsBucket, outcomesBucket, envelopesBucket}

// Version is that of the folder. Only one that is opened read-only can be old.
func (s *Store) Version() int { return int(s.version) }

// prepare checks the database, and brings a new or an old one to this version. It
// needs no more space for a current one, so a node starts on a full disk.
func (s *Store) prepare(used bool) error {
	var count uint64
	err := s.view(func(r records) (err error) {
		count, err = r.writes()
		if err != nil {
			return Damaged(err)
		}
		return s.readVersion(r.tx, used, count)
	})
	if err == nil {
		err = s.checkWrites(count)
	}
	switch {
	case err != nil:
		return err
	case s.readOnly && s.version == 0:
		return fs.ErrNotExist
	case s.version == Version:
		err = s.confirmWrites(count)
		if err == nil {
			err = s.mendCopies()
		}
	case !s.readOnly:
		if err := s.update(s.migrate); err != nil {
			return fmt.Errorf("cannot write version %d of %s, which is left as it was; "+
				"check that the disk has space: %w", Version, s.path(DatabaseFile), err)
		}
		s.version = Version
		err = s.mendCopies()
	}
	if err != nil || s.readOnly {
		return err
	}
	// This comes last, because it marks the folder as used. The last process may have
	// died before it synced the name of a file of share keys, which this one will rely on.
	keys := s.path(KeysFolder)
	return errors.Join(s.disk.MakeFolder(keys), s.disk.SyncFolder(keys), s.disk.SyncFolder(s.dir))
}

// readVersion leaves the version at zero for a new database.
func (s *Store) readVersion(tx Tx, used bool, writes uint64) error {
	path, version := s.path(DatabaseFile), tx.Get(nodeBucket, versionKey)
	switch {
	case !slices.ContainsFunc(firstBuckets, tx.Has) && used:
		return Damaged(fmt.Errorf("%s holds nothing, though a node has run in this folder", path))
	case !slices.ContainsFunc(firstBuckets, tx.Has):
		return nil
	case len(version) == 1 && version[0] > Version:
		return fmt.Errorf("%s has version %d and this program reads up to version %d: %w; if there is none, %w",
			path, version[0], Version, ErrLaterVersion, ErrUnusable)
	case len(version) != 1 || version[0] == 0 || (version[0] == 1) != (writes == 0):
		return Damaged(fmt.Errorf("the version of %s is damaged", path))
	}
	s.version = version[0]
	for _, b := range firstBuckets {
		if s.version == 1 && !tx.Has(b) { // it would read as empty, with nothing to show the loss
			return Damaged(fmt.Errorf("%s has no bucket %q", path, b.Name))
		}
	}
	return nil
}

// migrate brings a database to this version. It is one transaction, so a crash leaves one
// version or the other. Versions 3 and 4 only add fields, but an earlier release would take a
// record that has them for a damaged one.
func (s *Store) migrate(r records) error {
	if s.version < 2 {
		if err := addChecksums(r); err != nil {
			return err
		}
	}
	return r.tx.Put(nodeBucket, versionKey, []byte{Version})
}

// addChecksums makes version 2 of an empty database or of version 1. Lists and outcomes
// stay where they lie.
func addChecksums(r records) error {
	for _, b := range firstBuckets {
		if err := r.tx.Make(b); err != nil {
			return err
		}
	}
	for _, b := range []Bucket{listingsBucket, outcomesBucket} {
		if err := r.tx.ForEach(b, func(key, value []byte) error { return r.putSums(b, key, value) }); err != nil {
			return err
		}
	}
	err := rewrite(r.tx, auctionsBucket, func(id, value []byte) error {
		if err := migrateEnvelopes(r, string(id)); err != nil {
			return err
		}
		return r.putTwice(auctionsBucket, id, value)
	})
	key := r.tx.Get(nodeBucket, thresholdKey)
	if key != nil && err == nil {
		err = r.putTwice(nodeBucket, thresholdKey, key)
	}
	return err
}

func migrateEnvelopes(r records, id string) error {
	b, t := envelopesOf(id), tally{}
	if !r.tx.Has(b) {
		return nil
	}
	err := rewrite(r.tx, b, func(key, value []byte) error {
		h, sound := (records{bare: true}).held(b, key, value)
		if sound {
			t.count(+1, binary.BigEndian.Uint32(key), h.Receipted)
		} else {
			t.Marks[0]++ // whatever receipt it held is lost
		}
		return r.put(b, key, value)
	})
	if err != nil {
		return err
	}
	return r.putTwice(talliesBucket, []byte(id), protocol.Encode(t))
}

// rewrite is [Tx.ForEach] for a visitor that changes the bucket.
func rewrite(tx Tx, b Bucket, visit func(key, value []byte) error) error {
	var all [][2][]byte
	err := tx.ForEach(b, func(key, value []byte) error {
		all = append(all, [2][]byte{key, value})
		return nil
	})
	for i := 0; i < len(all) && err == nil; i++ {
		err = visit(all[i][0], all[i][1])
	}
	return err
}
