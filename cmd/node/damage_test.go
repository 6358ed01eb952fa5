//go:build unix

package main

import (
	"errors"
	"io/fs"
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/store"
	"auctioneer/internal/testkit/damagetest"
)

// contentsOf has every file of a folder, with its mode and its time.
func contentsOf(t *testing.T, dir string) map[string]string {
	all := map[string]string{}
	require.NoError(t, filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		require.NoError(t, err)
		data, _ := os.ReadFile(path) // a folder has none
		all[path] = info.Mode().String() + info.ModTime().String() + string(data)
		return nil
	}))
	return all
}

func TestADamagedFolderGetsOneMessageAndStatusOne(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	dir, path := s.folder(bob), filepath.Join(s.folder(bob), store.DatabaseFile)
	check := func(status int, flags ...string) string {
		before := contentsOf(t, dir)
		out, err := s.command(append([]string{"check", "--dir", dir}, flags...)...)
		if exit, ok := errors.AsType[*exec.ExitError](err); ok {
			status -= exit.ExitCode()
		}
		require.Zero(t, status, out)
		require.True(t, maps.Equal(before, contentsOf(t, dir)), "the check changed the folder")
		t.Log(out)
		return out
	}
	require.Contains(t, check(1), "If no node has ever run in it, nothing is lost")
	s.start(alice, bob, carol)
	s.awaitReady()
	s.open()
	s.bid(s.envelopes)
	out, _ := s.command("check", "--dir", dir)
	require.Contains(t, out, "stop it first")
	s.stop(bob)
	require.NoError(t, os.Chmod(path, 0o400))
	require.Contains(t, check(0), "is sound. Checked the keys, and auctions: 1; envelopes: 16; outcomes: 0.")
	require.NoError(t, os.Chmod(path, 0o600))

	damagetest.Flip(t, path, s.envelopes[0].Signature)
	require.Contains(t, check(1), "auction spring: an envelope with this node's receipt is lost")
	require.Regexp(t, `"sound":false.*"auction":"spring".*"remedy":"peers"`, check(1, "--json"))
	s.start(bob)
	s.nodes[bob].awaitLog("the auction is repaired")

	require.NoError(t, os.Truncate(path, int64(2*os.Getpagesize())))
	s.bid(s.envelopes[:1])
	s.close()
	require.Equal(t, 1, s.nodes[bob].awaitExit().ExitStatus())
	require.True(t, s.nodes[bob].logged("was damaged while the node ran"))
	require.False(t, s.nodes[bob].logged("goroutine"))

	require.Contains(t, check(1), "is cut short")
	out, err := s.command("run", "--dir", dir, "--cluster", s.clusterFile(), "--wait-for-address")
	require.EqualError(t, err, "exit status 1")
	require.Regexp(t, `^ddsm-node: .*node.db is cut short.*restore the whole folder.*\n$`, out)

	unit, err := os.ReadFile("../../deploy/ddsm-node.service")
	require.NoError(t, err)
	require.Contains(t, string(unit), "\nRestartPreventExitStatus=1\n")
}

func TestANodeCanWaitForItsAddress(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	addr := s.cluster.Members[alice].Addrs[0]
	busy, err := net.Listen("tcp", "127.0.0.1:"+addr[strings.LastIndex(addr, "/")+1:])
	require.NoError(t, err)
	cmd := exec.CommandContext(s.ctx, "ddsm-node", "run", "--dir", s.folder(alice), "--cluster", s.clusterFile(), "--wait-for-address")
	p := &process{site: s, cmd: cmd, exited: make(chan struct{}), grew: make(chan struct{}, 1)}
	cmd.Stderr, s.nodes[alice] = p, p
	require.NoError(t, cmd.Start())
	go func() {
		_ = cmd.Wait() // ProcessState has the result
		close(p.exited)
	}()
	p.awaitLog("cannot listen yet")
	require.NoError(t, busy.Close())
	p.awaitLog("node started")
	s.stop(alice)
}
