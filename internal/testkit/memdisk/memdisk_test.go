package memdisk

import (
	"io/fs"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/store"
)

func TestAPowerCutKeepsOnlyWhatWasSynced(t *testing.T) {
	const path = "a.key"
	d := New()
	survivor := func() (string, error) {
		data, err := d.AfterPowerCut().ReadFile(path)
		return string(data), err
	}
	f, err := d.Create(path)
	require.NoError(t, err)
	_, err = f.Write([]byte("synced"))
	require.NoError(t, err)
	require.NoError(t, f.Sync())
	_, err = f.Write([]byte(" and not"))
	require.NoError(t, err)
	_, err = survivor()
	require.ErrorIs(t, err, fs.ErrNotExist, "its name is not synced")

	require.NoError(t, d.SyncFolder("."))
	require.NoError(t, d.Remove(path))
	data, err := survivor()
	require.NoError(t, err, "nor is its removal")
	require.Equal(t, "synced", data)

	require.NoError(t, d.SyncFolder("."))
	_, err = survivor()
	require.ErrorIs(t, err, fs.ErrNotExist)
}

func TestAWriteWhoseSyncFailedIsDurableBeforeAStoreShowsIt(t *testing.T) {
	open := func(d *Disk) (*store.Store, string) {
		s, err := store.Open(d, "node", 0)
		require.NoError(t, err)
		key, err := s.ThresholdKey()
		require.NoError(t, err)
		return s, string(key.Share)
	}
	d := New()
	s, _ := open(d)
	d.FailNextSync()
	require.ErrorIs(t, s.PutThresholdKey(store.ThresholdKey{Share: []byte("share")}), store.ErrUncertain)
	require.ErrorIs(t, <-s.Failed(), store.ErrUncertain)
	_, err := s.ThresholdKey()
	require.ErrorIs(t, err, store.ErrUncertain)

	_, share := open(d.AfterPowerCut())
	require.Empty(t, share)

	stillFailing := d.Copy()
	stillFailing.FailNextSync()
	_, err = store.Open(stillFailing, "node", 0)
	require.ErrorContains(t, err, "cannot make sure")

	restarted := d.Copy()
	_, share = open(restarted)
	require.Equal(t, "share", share)
	_, share = open(restarted.AfterPowerCut())
	require.Equal(t, "share", share)
}
