package store

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestWipeErasesAReplacedShareAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	s, err := Open(OS{}, dir, 0)
	require.NoError(t, err)
	old, listing := bytes.Repeat([]byte("old share "), 4), bytes.Repeat([]byte("listing "), 5000)
	lingers := func() bool {
		data, err := os.ReadFile(filepath.Join(dir, DatabaseFile))
		require.NoError(t, err)
		return bytes.Contains(data, old)
	}
	require.NoError(t, s.PutThresholdKey(ThresholdKey{Share: old}))
	require.NoError(t, s.Write("a", Change{Listing: listing}))
	require.NoError(t, s.PutThresholdKey(ThresholdKey{Share: []byte("new")}))
	require.True(t, lingers())

	require.NoError(t, s.Wipe())
	require.False(t, lingers())
	require.NoError(t, s.Write("b", Change{Listing: listing}))
	require.NoError(t, s.Close())

	s = open(t, dir, 0)
	require.Empty(t, s.Flaws())
	key, err := s.ThresholdKey()
	require.NoError(t, err)
	require.Equal(t, []byte("new"), key.Share)
	for _, id := range []string{"a", "b"} {
		got, _, err := s.Listing(id, 0, len(listing))
		require.NoError(t, err)
		require.Equal(t, listing, got)
	}
}
