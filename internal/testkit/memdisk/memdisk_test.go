package memdisk

import (
	"io/fs"
	"testing"

	"github.com/stretchr/testify/require"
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
