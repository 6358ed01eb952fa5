//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// A spareFault befalls one of four nodes.
type spareFault struct {
	victim int
	step   node.Step
	signal syscall.Signal
}

// The slow suite kills and freezes each node in each phase.
var spareFaults = []spareFault{{alice, node.StepMidCircuit, syscall.SIGKILL}}

// stepsOfThree are those that the last of four nodes may skip, since three are enough.
var stepsOfThree = []node.Step{node.StepVoted, node.StepMidCircuit, node.StepCertificate}

func TestThreeOfFourFinishAndTheFourthCatchesUp(t *testing.T) {
	t.Parallel()
	for _, f := range spareFaults {
		t.Run(fmt.Sprintf("%s/node %d/%v", f.step, f.victim, f.signal), func(t *testing.T) {
			t.Parallel()
			s, others := newSiteOf(t, "alice", "bob", "carol", "dave"), protocol.Trio(f.victim)
			s.start(others...)
			s.launch(f.victim, trip(f.step, f.signal))
			s.awaitReady()
			s.open()
			for _, member := range others {
				s.nodes[member].awaitLog("auction is open\"")
			}
			keys := s.shareKeys(others...)
			s.bid(s.envelopes)
			s.closeInto(f)
			want := s.outcome()
			s.requireDrawnWith(keys, want)

			out, err := s.command("status", "--cluster", s.clusterFile())
			require.Error(t, err)
			require.Contains(t, out, "running without its spare node: "+s.name(f.victim)+" is down")

			if f.signal == syscall.SIGKILL {
				s.nodes[f.victim].awaitKill()
				s.requirePeersWouldSupplyKeys(f.victim)
				s.start(f.victim)
			} else {
				require.NoError(t, s.nodes[f.victim].cmd.Process.Signal(syscall.SIGCONT))
			}
			s.nodes[f.victim].awaitLog("auction is cleared")
			s.stop(others...)
			require.Equal(t, want, s.outcome())
			s.stop(f.victim)
			require.NoFileExists(t, filepath.Join(s.folder(f.victim), store.KeysFolder, auctionID+".key"))
		})
	}
}

// closeInto closes the auction, and waits until the fault has happened. If the victim
// could be left out of that step, another node lags until then.
func (s *site) closeInto(f spareFault) {
	lagging := s.nodes[dave].cmd.Process
	if f.victim == dave {
		lagging = s.nodes[alice].cmd.Process
	}
	if slices.Contains(stepsOfThree, f.step) {
		require.NoError(s.t, lagging.Signal(syscall.SIGSTOP))
	}
	closed := make(chan error, 1)
	go func() { closed <- s.client.CloseAuction(s.ctx, s.organiser, auctionID) }()
	s.nodes[f.victim].awaitLog(fmt.Sprintf("%q:%q", node.StepKey, f.step))
	require.NoError(s.t, lagging.Signal(syscall.SIGCONT))
	require.NoError(s.t, <-closed)
}

// requirePeersWouldSupplyKeys checks a copy of a stopped node's folder that has lost the share keys.
func (s *site) requirePeersWouldSupplyKeys(member int) {
	dir := s.t.TempDir()
	require.NoError(s.t, os.CopyFS(dir, os.DirFS(s.folder(member))))
	require.NoError(s.t, os.Remove(filepath.Join(dir, store.KeysFolder, auctionID+".key")))
	out, err := s.command("check", "--dir", dir, "--json")
	require.Error(s.t, err)
	require.Contains(s.t, out, `"remedy":"peers"`)
	require.NotContains(s.t, out, "backup")
}
