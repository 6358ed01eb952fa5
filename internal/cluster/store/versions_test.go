package store

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
)

const fixture = "testdata/folder-v2.zip"

func TestAFolderOfVersionTwoOpens(t *testing.T) {
	_, _, want := filled(t)
	archive, err := zip.OpenReader(fixture)
	require.NoError(t, err)
	dir := t.TempDir()
	require.NoError(t, errors.Join(os.CopyFS(dir, archive), archive.Close()))
	old, err := OpenReadOnly(dir)
	require.NoError(t, err)
	requireHolds(t, old, 2, want)
	requireHolds(t, open(t, dir, 0), Version, want)
}

func requireHolds(t *testing.T, s *Store, version int, want contents) {
	t.Helper()
	got, err := readAll(s)
	require.NoError(t, err)
	require.Equal(t, want, got)
	require.Equal(t, version, s.Version())
	require.Empty(t, s.Flaws())
	require.NoError(t, s.Close())
}

// versionOne is the sample as the first release stores it.
func versionOne(t *testing.T) (dir string) {
	dir = t.TempDir()
	db, err := OS{}.OpenDatabase(filepath.Join(dir, DatabaseFile), 0)
	require.NoError(t, err)
	require.NoError(t, db.Update(func(tx Tx) error {
		errs := []error{tx.Put(nodeBucket, versionKey, []byte{1}), tx.Put(nodeBucket, thresholdKey, protocol.Encode(sampleKey))}
		for id, c := range sample() {
			errs = append(errs, tx.Put(auctionsBucket, []byte(id), protocol.Encode(c.Auction)), tx.Put(listingsBucket, []byte(id), c.Listing))
			if c.Outcome != nil {
				errs = append(errs, tx.Put(outcomesBucket, []byte(id), c.Outcome))
			}
			for p, h := range c.Envelopes {
				errs = append(errs, tx.Put(envelopesOf(id), binary.BigEndian.AppendUint32(nil, p), protocol.Encode(h)))
			}
		}
		return errors.Join(errs...)
	}))
	require.NoError(t, errors.Join(db.Close(), os.Mkdir(filepath.Join(dir, KeysFolder), 0o700)))
	return dir
}

var errCrash = errors.New("the process ends here")

// A crashingDisk does nothing more after so many changes to the database.
type crashingDisk struct {
	OS
	left *int
}

func (d crashingDisk) OpenDatabase(path string, maxBytes int) (Database, error) {
	db, err := d.OS.OpenDatabase(path, maxBytes)
	return crashingDatabase{db, d.left}, err
}

func (crashingDisk) Create(string) (File, error) { return nil, errCrash }

type crashingDatabase struct {
	Database
	left *int
}

func (d crashingDatabase) Update(f func(Tx) error) error {
	return d.Database.Update(func(tx Tx) error { return f(crashingTx{tx, d.left}) })
}

type crashingTx struct {
	Tx
	left *int
}

func (tx crashingTx) Put(b Bucket, key, value []byte) error {
	if *tx.left--; *tx.left < 0 {
		return errCrash
	}
	return tx.Tx.Put(b, key, value)
}

func TestMigrationLosesNothingWhereverItStops(t *testing.T) {
	_, _, want := filled(t)
	dir := versionOne(t)
	for puts := 0; ; puts += 7 {
		old, err := OpenReadOnly(dir)
		require.NoError(t, err)
		requireHolds(t, old, 1, want)
		// The last round stops between the database and the count of its writes.
		s, err := Open(crashingDisk{left: new(puts)}, dir, 0)
		if err == nil {
			require.Greater(t, puts, 150)
			require.NoError(t, s.Close())
			break
		}
		require.ErrorIs(t, err, errCrash)
	}
	require.NoFileExists(t, filepath.Join(dir, LastWriteFile))
	requireHolds(t, open(t, dir, 0), Version, want)
	require.FileExists(t, filepath.Join(dir, LastWriteFile))
}
