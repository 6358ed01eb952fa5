//go:build unix

package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/files/config"
	"auctioneer/internal/market"
)

func TestAFolderIsPrivateAndHasOneProcess(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.start(alice)
	s.nodes[alice].awaitLog("waiting for a peer.*bob")
	out, err := s.command("run", "--dir", s.folder(alice), "--cluster", s.clusterFile())
	require.Error(t, err)
	require.Contains(t, out, "another process is already running a node in this folder")

	s.start(bob, carol)
	s.awaitReady()
	s.open()
	require.NoError(t, filepath.WalkDir(s.folder(alice), func(path string, entry fs.DirEntry, err error) error {
		require.NoError(t, err)
		info, err := entry.Info()
		if err == nil && entry.Name() != config.CardName {
			require.Zero(t, info.Mode().Perm()&0o077, path)
		}
		return err
	}))
}

func TestADifferentClusterFileIsNamed(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	other, otherFile := s.cluster, filepath.Join(s.dir, "other.toml")
	other.Engines = []market.Engine{market.Lattice}
	require.NoError(t, config.WriteCluster(otherFile, other))
	s.start(alice, bob)
	s.launch(carol, nil, "--cluster", otherFile)
	s.nodes[alice].awaitLog("carol has a different cluster file: its engines are .*lattice")
	s.nodes[carol].awaitLog("alice has a different cluster file: its engines are .*replicated")
	out, err := s.command("status", "--cluster", s.clusterFile())
	require.Error(t, err)
	require.Contains(t, out, "its engines are")

	s.stop(carol)
	s.start(carol)
	s.awaitReady()
	s.stop(carol)
	out, err = s.command("run", "--dir", s.folder(carol), "--cluster", otherFile)
	require.Error(t, err)
	require.Contains(t, out, "belongs to another cluster")
}

func TestBackupAndRestore(t *testing.T) {
	t.Parallel()
	backup, want := openedSite(t)
	s, _ := openedSite(t)
	s.start(alice, bob, carol)
	s.bid(s.envelopes)
	s.stop(bob)
	restore := func(name string) {
		require.NoError(t, os.CopyFS(filepath.Join(s.folder(bob), name), os.DirFS(filepath.Join(backup.folder(bob), name))))
	}

	// The backup is from before the bids, and the first restore forgets the share keys.
	for _, name := range []string{store.DatabaseFile, store.LastWriteFile} {
		data, err := os.ReadFile(filepath.Join(backup.folder(bob), name))
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(s.folder(bob), name), data, 0o600))
	}
	require.NoError(t, os.RemoveAll(filepath.Join(s.folder(bob), store.KeysFolder)))
	s.start(bob)
	s.nodes[bob].awaitLog("share keys are missing")
	s.close()
	out, err := s.command("status", "--cluster", s.clusterFile())
	require.Error(t, err)
	require.Regexp(t, `(?s)bob +faulty.*at bob: .*share-keys is missing`, out)
	_, err = s.client.Result(s.ctx, auctionID)
	require.ErrorIs(t, err, remote.ErrPending)

	s.stop(bob)
	restore(store.KeysFolder)
	s.start(bob)
	require.Equal(t, want, s.outcome())
}

func TestStatusFlagsAnOpenAuctionThatARestoredNodeLacks(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.start(alice, bob, carol)
	s.awaitReady()
	s.stop(alice)
	path := filepath.Join(s.folder(alice), store.DatabaseFile)
	stale, err := os.ReadFile(path)
	require.NoError(t, err)
	s.start(alice)
	s.open()
	s.stop(alice)
	require.NoError(t, os.WriteFile(path, stale, 0o600))
	out, err := s.command("run", "--dir", s.folder(alice), "--cluster", s.clusterFile())
	require.Error(t, err)
	require.Contains(t, out, "a restore stopped halfway")
	require.NoError(t, os.Remove(filepath.Join(s.folder(alice), store.LastWriteFile)))
	s.start(alice)

	out, err = s.command("status", "--cluster", s.clusterFile())
	require.NoError(t, err, out)
	require.Regexp(t, "spring +open .*\nspring, at alice: the node does not know this auction", out)
	auction, err := s.client.Auction(s.ctx, auctionID)
	require.NoError(t, err)
	require.Equal(t, []string{"alice"}, auction.UnknownTo)
}

func TestRecoveryTakesBothOperators(t *testing.T) {
	t.Parallel()
	s, want := openedSite(t)
	s.start(bob, carol)
	s.launch(alice, trip(node.StepBetweenOpenings, syscall.SIGKILL))
	s.bid(s.envelopes)
	s.close()
	s.nodes[alice].awaitKill()
	require.NoError(t, os.RemoveAll(s.folder(alice)))

	out, err := s.command("retry", "--dir", s.folder(bob), auctionID, "--json")
	require.NoError(t, err, out)
	require.Contains(t, out, `"auction":"spring","state":"drawing"`)
	out, err = s.command("retry", "--dir", s.folder(bob), auctionID)
	require.NoError(t, err, out)
	require.Contains(t, out, "If it had halted")
	out, err = s.command("recover", "--dir", s.folder(bob), "--without", "bob", auctionID)
	require.Error(t, err)
	require.Contains(t, out, "name alice or carol")

	out, err = s.command("recover", "--dir", s.folder(bob), "--without", "alice", auctionID)
	require.NoError(t, err, out)
	require.Contains(t, out, "once both operators have asked")
	s.stop(bob)
	s.start(bob)
	s.nodes[bob].awaitLog("held up.*waiting for the operator of carol")
	out, err = s.command("recover", "--dir", s.folder(bob), "--withdraw", auctionID, "--json")
	require.NoError(t, err, out)
	require.NotContains(t, out, "recover_without")
	out, err = s.command("recover", "--dir", s.folder(bob), "--without", "carol", auctionID)
	require.Error(t, err)
	require.Contains(t, out, "carol still answers")
	for _, without := range []string{"carol", "alice"} {
		out, err = s.command("recover", "--dir", s.folder(bob), "--without", without, "--trust-partner", auctionID)
		require.NoError(t, err, out)
		require.Contains(t, out, "could read bids and set the outcome")
	}
	_, err = s.client.Result(s.ctx, auctionID)
	require.ErrorIs(t, err, remote.ErrPending)

	out, err = s.command("recover", "--dir", s.folder(carol), "--without", "alice", auctionID)
	require.NoError(t, err, out)
	require.NotContains(t, out, "waiting for the operator")
	got := s.outcome()
	require.Equal(t, "alice", got.RecoveredWithout)
	require.NotEmpty(t, got.Notes)
	got.Notes = nil
	require.Equal(t, want.Outcome, got.Outcome)
}
