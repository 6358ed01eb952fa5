package store

import (
	"errors"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
	"go.etcd.io/bbolt"
)

// withoutBucket deletes a bucket from a closed folder. With no name it only lists them.
func withoutBucket(t *testing.T, dir, name string) (left []string) {
	db, err := bbolt.Open(filepath.Join(dir, DatabaseFile), 0o600, nil)
	require.NoError(t, err)
	require.NoError(t, errors.Join(db.Update(func(tx *bbolt.Tx) error {
		if name != "" {
			require.NoError(t, tx.DeleteBucket([]byte(name)))
		}
		return tx.ForEach(func(name []byte, _ *bbolt.Bucket) error {
			left = append(left, string(name))
			return nil
		})
	}), db.Close()))
	return left
}

func TestAMissingBucketNeverReadsAsAnEmptyOne(t *testing.T) {
	sound, _, _ := filled(t)
	for _, name := range withoutBucket(t, sound, "") {
		t.Run(name, func(t *testing.T) {
			dir, _, want := filled(t)
			withoutBucket(t, dir, name)
			s, err := Open(OS{}, dir, 0)
			if name == nodeBucket.Name { // the version has no second copy
				require.ErrorIs(t, err, ErrUnusable)
				return
			}
			require.NoError(t, err)
			if got, err := readAll(s); err != nil {
				require.ErrorIs(t, err, ErrDamaged)
			} else {
				require.Equal(t, want, got)
				require.NotEmpty(t, s.Flaws())
			}
			require.NoError(t, s.Close())
		})
	}
	for _, b := range firstBuckets {
		t.Run("version 1 "+b.Name, func(t *testing.T) {
			dir := versionOne(t)
			withoutBucket(t, dir, b.Name)
			_, err := Open(OS{}, dir, 0)
			require.ErrorIs(t, err, ErrUnusable)
		})
	}
}
