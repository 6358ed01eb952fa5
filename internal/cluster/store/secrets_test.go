package store_test

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"testing/synctest"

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

// A slowReader is a disk whose reads last until they are released.
type slowReader struct {
	store.Disk
	release chan struct{}
}

func (d *slowReader) ReadFile(path string) ([]byte, error) {
	if d.release != nil {
		<-d.release
	}
	return d.Disk.ReadFile(path)
}

func TestShareKeysAreNotOverwrittenUnderAReader(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disk := &slowReader{Disk: memdisk.New()}
		s, err := store.Open(disk, "bob", 0)
		require.NoError(t, err)
		first := store.Secrets{Keys: [][]byte{{1}}}
		require.NoError(t, s.PutSecrets("spring", first))

		disk.release = make(chan struct{})
		read, replaced := make(chan store.Secrets), make(chan error)
		go func() {
			secrets, _ := s.Secrets("spring")
			read <- secrets
		}()
		synctest.Wait()
		go func() { replaced <- s.PutSecrets("spring", store.Secrets{Keys: [][]byte{{2}}}) }()
		synctest.Wait()
		close(disk.release)
		got := <-read
		require.NoError(t, <-replaced)
		require.Equal(t, first.Keys, got.Keys)
	})
}
