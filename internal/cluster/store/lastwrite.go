package store

import (
	"encoding/binary"
	"errors"
	"fmt"
)

// A database that has gone back to an earlier state looks sound from inside. So it
// counts its writes, and each count goes to a file of its own before the write is
// reported. A database that is behind that file has forgotten a promise.
type lastWrite struct {
	turn  chan struct{} // held while the file is written
	count uint64        // in the file; zero if it has to be made
}

var lastWritePlace = Bucket{Name: LastWriteFile}

func (r records) writes() (uint64, error) {
	data, err := r.getTwice(writesBucket, countKey)
	if len(data) != 8 {
		return 0, err
	}
	return binary.BigEndian.Uint64(data), nil
}

// update is the one way to change the database.
func (s *Store) update(f func(records) error) error {
	if s.db.Displaced() {
		return ErrDisplaced
	}
	var count uint64
	err := s.db.Update(func(tx Tx) (err error) {
		r := records{tx: tx}
		count, err = r.writes()
		if err != nil {
			return Damaged(err)
		}
		count++
		if err := r.putTwice(writesBucket, countKey, binary.BigEndian.AppendUint64(nil, count)); err != nil {
			return err
		}
		return f(r)
	})
	if err == nil {
		s.noteWrite(count)
	}
	return s.watch(err)
}

// noteWrite cannot undo the write that it notes. If it fails it removes the file,
// which would otherwise vouch for a database without that write.
func (s *Store) noteWrite(count uint64) {
	s.last.turn <- struct{}{}
	defer func() { <-s.last.turn }()
	if count <= s.last.count {
		return
	}
	data := binary.BigEndian.AppendUint64(nil, count)
	data = binary.BigEndian.AppendUint32(data, checksum(lastWritePlace, nil, data))
	path := s.path(LastWriteFile)
	var err error
	if s.last.count > 0 {
		err = writeSynced(s.disk.Overwrite, path, data)
	} else {
		err = writeSynced(s.disk.Create, path, data)
		if err == nil {
			err = s.disk.SyncFolder(s.dir)
		}
	}
	s.last.count = count
	if err != nil {
		s.last.count = 0
		_, _ = s.disk.Remove(path), s.disk.SyncFolder(s.dir)
	}
}

// checkWrites refuses a database with that count if it is behind the folder.
func (s *Store) checkWrites(count uint64) error {
	file, _ := s.disk.ReadFile(s.path(LastWriteFile)) // one that cannot be read is as good as none
	data := (records{}).unwrap(lastWritePlace, nil, file)
	if len(data) == 8 {
		s.last.count = binary.BigEndian.Uint64(data)
	}
	path := s.path(DatabaseFile)
	switch {
	case count < s.last.count:
		return Damaged(fmt.Errorf("%s holds %d of the %d writes that this node has made, "+
			"so it may have forgotten receipts or a binding; "+
			"it is damaged, or a restore stopped halfway", path, count, s.last.count))
	case s.last.count == 0 && s.db.MayBeBehind():
		return Damaged(fmt.Errorf("%s has a damaged header, and may have lost its last write", path))
	case s.db.MayBeBehind():
		s.flaws = append(s.flaws, "one of the two headers of "+DatabaseFile+" is damaged, and no write is lost")
	case s.last.count == 0 && count > 1: // after one write, the node may have been killed before it made the file
		s.flaws = append(s.flaws, LastWriteFile+" is missing or damaged, "+
			"so nothing shows whether "+DatabaseFile+" is the latest")
	}
	return nil
}

// confirmWrites writes once more, unless the database with that count and the folder
// agree. A write that was never noted may be one whose sync failed: the system then
// shows it from memory, and no later sync takes it to the disk. A new write does.
func (s *Store) confirmWrites(count uint64) error {
	if s.readOnly || count == s.last.count && len(s.flaws) == 0 {
		return nil
	}
	unnoted := s.last.count > 0 && count > s.last.count
	err := s.update(func(records) error { return nil })
	if err != nil && (unnoted || errors.Is(err, ErrUncertain)) {
		return fmt.Errorf("cannot make sure that the last write to %s is on the disk; check the disk, "+
			"and that it has space: %w", s.path(DatabaseFile), err)
	}
	return nil // any later write mends a flaw
}
