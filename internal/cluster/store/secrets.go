package store

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market/private"
	"auctioneer/mpc/seal"
)

const partialSuffix = ".new"

// Secrets are what opens this node's shares of one auction's bids. They live
// outside the database, whose freed pages keep their contents.
type Secrets struct {
	Contributions []seal.Contribution // to the keys that the node holds with a neighbour
	Keys          [][]byte            // as [seal.Key.Bytes] writes them

	OrganiserSeeds []private.Seed `cbor:",omitempty"` // by key, under private terms
	Offered        [][]byte       `cbor:",omitempty"` // among four nodes, the keys that it has made
}

func (s *Store) secretsPath(id string) string { return filepath.Join(s.dir, KeysFolder, id+".key") }

// lockSecrets keeps a reader from seeing a file that is being overwritten.
func (s *Store) lockSecrets() (unlock func()) {
	s.secretsTurn <- struct{}{}
	return func() { <-s.secretsTurn }
}

// Secrets reads an auction's share keys.
func (s *Store) Secrets(id string) (Secrets, error) {
	defer s.lockSecrets()()
	data, err := s.disk.ReadFile(s.secretsPath(id))
	if err != nil {
		return Secrets{}, err
	}
	secrets, err := protocol.Decode[Secrets](data)
	if err != nil {
		return Secrets{}, fmt.Errorf("%s is damaged or of another version", s.secretsPath(id))
	}
	return secrets, nil
}

// SecretIDs lists the auctions that have share keys.
func (s *Store) SecretIDs() (ids []string, err error) {
	names, err := s.disk.List(filepath.Join(s.dir, KeysFolder))
	for _, name := range names {
		if id, ok := strings.CutSuffix(strings.TrimSuffix(name, partialSuffix), ".key"); ok {
			ids = append(ids, id)
		}
	}
	return slices.Compact(ids), err
}

// PutSecrets replaces an auction's share keys. The id must be a valid one. The file
// that is replaced may hold the same keys, so it is overwritten like a deleted one,
// once no power cut can bring it back. After an error either file may be the one that
// stays, so a caller must have promised nothing on the new one alone.
func (s *Store) PutSecrets(id string, secrets Secrets) error {
	defer s.lockSecrets()()
	path := s.secretsPath(id)
	if err := writeSynced(s.disk.Create, path+partialSuffix, protocol.Encode(secrets)); err != nil {
		return err
	}
	old, size := s.openReplaced(path)
	err := s.disk.Rename(path+partialSuffix, path)
	if err == nil {
		err = s.disk.SyncFolder(filepath.Dir(path))
	}
	if old != nil {
		// The new keys stand, whether or not this works.
		if err == nil {
			_, _ = old.Write(make([]byte, size))
			_ = old.Sync()
		}
		_ = old.Close()
	}
	return err
}

// openReplaced opens a file for overwriting after it has lost its name, or gives nil.
// Windows cannot replace a file that is open.
func (s *Store) openReplaced(path string) (File, int64) {
	size, err := s.disk.Size(path)
	if err != nil || runtime.GOOS == "windows" {
		return nil, 0
	}
	f, err := s.disk.Overwrite(path)
	if err != nil {
		return nil, 0
	}
	return f, size
}

// DeleteSecrets overwrites and removes an auction's share keys, if there are any.
func (s *Store) DeleteSecrets(id string) error {
	defer s.lockSecrets()()
	removed := false
	for _, path := range []string{s.secretsPath(id) + partialSuffix, s.secretsPath(id)} {
		size, err := s.disk.Size(path)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err == nil {
			// Overwriting can fail on a full disk, where removing still works.
			_ = writeSynced(s.disk.Overwrite, path, make([]byte, size))
			err = s.disk.Remove(path)
		}
		removed = true
		if err != nil {
			return err
		}
	}
	// An earlier call, or an earlier process, may have removed a file and not synced.
	if !removed && s.removalsSynced {
		return nil
	}
	err := s.disk.SyncFolder(s.path(KeysFolder))
	s.removalsSynced = err == nil
	return err
}

func writeSynced(open func(string) (File, error), path string, data []byte) error {
	f, err := open(path)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	return errors.Join(err, f.Sync(), f.Close())
}
