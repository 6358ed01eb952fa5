package store

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

func unpack(t *testing.T, fixture string) (dir string) {
	archive, err := zip.OpenReader(fixture)
	require.NoError(t, err)
	dir = t.TempDir()
	require.NoError(t, errors.Join(os.CopyFS(dir, archive), archive.Close()))
	return dir
}

// amended is an auction with the fields that version 4 has added.
func amended() *Auction {
	a := record("amended", protocol.Closed)
	admission := func(number int) protocol.Admission {
		rows := []market.Participant{{ID: "late", Role: market.Buyer, Key: market.Key{7}}}
		return protocol.Admission{Version: 1, Amendment: market.Amendment{Number: number, Rows: rows}}
	}
	a.Admissions, a.Pledge = protocol.Admissions{admission(1)}, new(admission(2))
	a.Extensions = protocol.Extensions{{ClosesAt: 1_800_000_000, Signature: protocol.Hex{1}}}
	return a
}

func TestFoldersOfVersionsTwoToFourOpen(t *testing.T) {
	fresh, _, plain := filled(t)
	s := open(t, fresh, 0)
	require.NoError(t, s.Write("amended", Change{Auction: amended(), Listing: []byte("a fourth")}))
	withAmended, err := readAll(s)
	require.NoError(t, errors.Join(err, s.Close()))
	require.Equal(t, 2, withAmended.Auctions["amended"].Pledged().Number)

	for version, want := range map[int]contents{2: plain, 3: plain, 4: withAmended} {
		dir := unpack(t, fmt.Sprintf("testdata/folder-v%d.zip", version))
		old, err := OpenReadOnly(dir)
		require.NoError(t, err)
		requireHolds(t, old, version, want)
		requireHolds(t, open(t, dir, 0), Version, want)
	}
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
