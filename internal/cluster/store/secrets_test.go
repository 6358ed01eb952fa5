package store_test

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/store"
	"auctioneer/internal/market/private"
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

// Adding the organiser's seeds replaces a file that has the whole share keys. A second
// name for that file shows what its freed blocks would keep.
func TestReplacedShareKeysAreOverwritten(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file cannot be replaced")
	}
	dir, secrets := t.TempDir(), store.Secrets{Keys: [][]byte{[]byte("a key")}}
	s, err := store.Open(store.OS{}, dir, 0)
	require.NoError(t, err)
	defer func() { require.NoError(t, s.Close()) }()
	require.NoError(t, s.PutSecrets("spring", secrets))
	freed := filepath.Join(dir, "freed")
	require.NoError(t, os.Link(filepath.Join(dir, store.KeysFolder, "spring.key"), freed))

	secrets.OrganiserSeeds = []private.Seed{{1}}
	require.NoError(t, s.PutSecrets("spring", secrets))
	got, err := s.Secrets("spring")
	require.NoError(t, err)
	require.Equal(t, secrets.Keys, got.Keys)
	require.Equal(t, secrets.OrganiserSeeds, got.OrganiserSeeds)
	left, err := os.ReadFile(freed)
	require.NoError(t, err)
	require.NotEmpty(t, left)
	require.Equal(t, make([]byte, len(left)), left)
}

func TestShareKeysOutlastAReplacementThatIsCutShort(t *testing.T) {
	disk, want := memdisk.New(), store.Secrets{Keys: [][]byte{[]byte("a key")}}
	dying := &dyingDisk{Disk: disk}
	s, err := store.Open(dying, "bob", 0)
	require.NoError(t, err)
	require.NoError(t, s.PutSecrets("spring", want))
	dying.dying = true
	require.Error(t, s.PutSecrets("spring", store.Secrets{Keys: want.Keys, OrganiserSeeds: []private.Seed{{1}}}))
	require.NoError(t, s.Close())

	s, err = store.Open(disk.AfterPowerCut(), "bob", 0)
	require.NoError(t, err)
	got, err := s.Secrets("spring")
	require.NoError(t, err)
	require.Equal(t, want.Keys, got.Keys)
	require.NoError(t, s.Close())
}
