package store_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/store"
	"auctioneer/internal/testkit/memdisk"
)

// A dyingDisk ends its process in place of syncing a folder, once it is told to.
type dyingDisk struct {
	store.Disk
	dying bool
}

func (d *dyingDisk) SyncFolder(path string) error {
	if d.dying {
		return errors.New("the process ends here")
	}
	return d.Disk.SyncFolder(path)
}

// A node announces the keys that it finds at its start, and bids are sealed to them.
func TestShareKeysThatAStartFindsOutlastAPowerCut(t *testing.T) {
	disk, want := memdisk.New(), store.Secrets{Keys: [][]byte{[]byte("a key")}}
	first := &dyingDisk{Disk: disk}
	s, err := store.Open(first, "bob", 0)
	require.NoError(t, err)
	first.dying = true
	require.Error(t, s.PutSecrets("spring", want))
	require.NoError(t, s.Close())

	for range 2 {
		s, err = store.Open(disk, "bob", 0)
		require.NoError(t, err)
		got, err := s.Secrets("spring")
		require.NoError(t, err)
		require.Equal(t, want.Keys, got.Keys)
		disk = disk.AfterPowerCut()
		require.NoError(t, s.Close())
	}
}
