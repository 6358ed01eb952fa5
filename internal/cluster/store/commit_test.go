package store

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/testkit/damagetest"
)

func headerOf(t *testing.T, path string) headers {
	f, err := os.Open(path)
	require.NoError(t, err)
	h, err := readHeaders(f)
	require.NoError(t, errors.Join(err, f.Close()))
	return h
}

// A commit that succeeds leaves the file as one does whose last sync fails.
func TestACommitThatFailsAfterItsHeaderStopsTheStore(t *testing.T) {
	dir, path, _ := filled(t)
	s := open(t, dir, 0)
	d, last := s.db.(*boltDatabase), int64(headerOf(t, path).Transaction)
	require.Equal(t, syscall.EIO, d.failedCommit(last+1, syscall.EIO), "no header was written")
	require.NoError(t, s.Write("a", Change{Envelopes: map[uint32]*Held{1: held(1)}}))

	require.ErrorIs(t, d.failedCommit(last+1, syscall.EIO), ErrUncertain)
	require.ErrorIs(t, s.Write("a", Change{Envelopes: map[uint32]*Held{2: held(2)}}), ErrUncertain)
	_, err := s.IDs()
	require.ErrorIs(t, err, ErrUncertain)
	require.NotErrorIs(t, <-s.Failed(), ErrUnusable, "it needs no backup")
	require.NoError(t, s.Close())
	require.Equal(t, map[uint32]uint64{1: 1}, sequences(t, open(t, dir, 0)))
}

// A scan would meet the damaged page, and end the process.
func TestAFailedCommitScansNoTree(t *testing.T) {
	const limit = 1 << 19
	dir, path, _ := filled(t)
	s := open(t, dir, limit)
	require.NoError(t, s.Write("a", Change{}))
	var root int
	require.NoError(t, s.db.View(func(tx Tx) error {
		root = int(tx.(boltTx).find(envelopesOf("bound")).Root())
		return nil
	}))
	damagetest.Overwrite(t, path, root*os.Getpagesize(), make([]byte, pageHeadBytes))
	err := s.Write("a", Change{Listing: make([]byte, limit)})
	require.ErrorContains(t, err, "maximum size")
	require.Empty(t, s.Failed())
}

func TestADamagedListOfFreePagesLosesNothing(t *testing.T) {
	for name, spoil := range map[string]func(h headers) (at int, data []byte){
		"its head":      func(headers) (int, []byte) { return 0, make([]byte, pageHeadBytes) },
		"a page in use": func(h headers) (int, []byte) { return pageHeadBytes, native.AppendUint64(nil, h.Root) },
	} {
		t.Run(name, func(t *testing.T) {
			dir, path, want := filled(t)
			h := headerOf(t, path)
			at, data := spoil(h)
			damagetest.Overwrite(t, path, int(h.Freelist)*int(h.PageBytes)+at, data)
			s := open(t, dir, 0)
			require.EqualValues(t, uint64(noFreelist), headerOf(t, path).Freelist)
			require.NoError(t, s.Write("bound", sample()["bound"]))
			got, err := readAll(s)
			require.NoError(t, err)
			require.Equal(t, want, got)
		})
	}
}

func TestNothingIsWrittenToAFileThatHasLostItsName(t *testing.T) {
	dir := t.TempDir()
	s, path, aside := open(t, dir, 0), filepath.Join(dir, DatabaseFile), filepath.Join(dir, "aside")
	change := Change{Envelopes: map[uint32]*Held{1: held(1)}}
	require.NoError(t, os.Rename(path, aside))
	require.ErrorIs(t, s.Write("a", change), ErrDisplaced)
	require.NoError(t, os.WriteFile(path, nil, 0o600))
	require.ErrorIs(t, s.Write("a", change), ErrDisplaced)
	require.NoError(t, os.Rename(aside, path))
	require.NoError(t, s.Write("a", change))
}
