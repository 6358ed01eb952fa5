package store

import (
	"os"
	"path/filepath"
	"testing"

	"auctioneer/internal/cluster/protocol"
	"github.com/stretchr/testify/require"
)

// Package node's tests clear an auction from committed folders of version 1.

func open(t *testing.T, dir string, maxBytes int) *Store {
	s, err := Open(OS{}, dir, maxBytes)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, s.Close()) })
	return s
}

func sequences(t *testing.T, s *Store) map[uint32]uint64 {
	found := map[uint32]uint64{}
	loss, err := s.Envelopes("a", func(participant uint32, h Held) { found[participant] = h.Envelope.Sequence })
	require.NoError(t, err)
	require.Zero(t, loss)
	return found
}

func held(sequence uint64) *Held {
	return &Held{Envelope: protocol.Envelope{Sequence: sequence}, Receipted: protocol.Rank{Sequence: sequence}}
}

func TestEnvelopesAreReplacedRemovedAndDroppedAtTheEnd(t *testing.T) {
	s := open(t, t.TempDir(), 0)
	require.NoError(t, s.Write("a", Change{Envelopes: map[uint32]*Held{1: held(1), 2: held(2), 3: held(3)}}))
	require.NoError(t, s.Write("a", Change{Envelopes: map[uint32]*Held{1: held(4), 2: nil}}))
	require.Equal(t, map[uint32]uint64{1: 4, 3: 3}, sequences(t, s))
	require.NoError(t, s.Write("a", Change{Auction: &Auction{State: protocol.Cleared}, Outcome: []byte("outcome")}))
	require.Empty(t, sequences(t, s))

	part, size, err := s.Outcome("a", 3, 2)
	require.NoError(t, err)
	require.Equal(t, []any{"co", 7}, []any{string(part), size})
	for _, offset := range []int{-1, 8} {
		_, _, err = s.Outcome("a", offset, 2)
		require.ErrorContains(t, err, "outside")
	}
}

func TestAWriteThatDoesNotFitChangesNothing(t *testing.T) {
	s := open(t, t.TempDir(), 1<<18)
	require.Error(t, s.Write("a", Change{Auction: &Auction{}, Listing: make([]byte, 1<<19), Envelopes: map[uint32]*Held{1: held(1)}}))
	auctions, err := s.IDs()
	require.NoError(t, err)
	require.Empty(t, auctions)
	require.Empty(t, sequences(t, s))
}

func TestOpenRefusesWhatItCannotUse(t *testing.T) {
	dir := t.TempDir()
	s := open(t, dir, 0)
	_, err := Open(OS{}, dir, 0)
	require.ErrorIs(t, err, ErrInUse)

	require.NoError(t, s.db.Update(func(tx Tx) error { return tx.Put(nodeBucket, versionKey, []byte{5}) }))
	require.NoError(t, s.Close())
	_, err = Open(OS{}, dir, 0)
	require.ErrorContains(t, err, "version 5 and this program reads up to version 4")

	require.NoError(t, os.WriteFile(filepath.Join(dir, DatabaseFile), make([]byte, 1<<15), 0o600))
	_, err = Open(OS{}, dir, 0)
	require.ErrorContains(t, err, "restore the whole folder")
	require.ErrorContains(t, err, "counts as the one faulty node")
}

func TestDeletedSecretsAreOverwritten(t *testing.T) {
	s := open(t, t.TempDir(), 0)
	require.NoError(t, s.PutSecrets("a", Secrets{Keys: [][]byte{[]byte("secret")}}))
	secrets, err := s.Secrets("a")
	require.NoError(t, err)
	require.Equal(t, "secret", string(secrets.Keys[0]))

	witness := filepath.Join(s.dir, "witness")
	require.NoError(t, os.Link(s.secretsPath("a"), witness))
	require.NoError(t, s.DeleteSecrets("a"))
	require.NoError(t, s.DeleteSecrets("a"))
	require.NoFileExists(t, s.secretsPath("a"))
	left, err := os.ReadFile(witness)
	require.NoError(t, err)
	require.Equal(t, make([]byte, len(left)), left)
}
