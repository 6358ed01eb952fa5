//go:build slow && unix

package main

import (
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
)

func init() {
	victimsPerStep = 3
	scriptFolders = append(scriptFolders, "testdata/slow")
	keySteps = append(keySteps, node.StepOpen)
	killSteps = append(killSteps, node.StepBound, node.StepFinal, node.StepClosed, node.StepAgreed, node.StepMidCircuit, node.StepBetweenOpenings, node.StepCertificate)

	spareFaults = nil
	for _, step := range append([]node.Step{node.StepOpen, node.StepReceipt, node.StepClosed}, stepsOfThree...) {
		for victim := range protocol.NodesWithSpare {
			spareFaults = append(spareFaults, spareFault{victim, step, syscall.SIGKILL}, spareFault{victim, step, syscall.SIGSTOP})
		}
	}
}

// Each third of the bids misses another node, and every node is killed as soon
// as it has given its last receipt. The node that is down at the close has to
// learn of that too.
func TestReceiptsSurviveKillsAndAbsence(t *testing.T) {
	t.Parallel()
	s, want := openedSite(t)
	third := len(s.envelopes)/3 + 1
	for absent := range 3 {
		s.start(othersOf(absent)...)
		s.bid(s.envelopes[absent*third : min(len(s.envelopes), (absent+1)*third)])
		for _, member := range othersOf(absent) {
			require.NoError(t, s.nodes[member].cmd.Process.Kill())
			s.nodes[member].awaitKill()
		}
	}
	s.start(alice, carol)
	s.close()
	s.nodes[alice].awaitLog("held up.*bob")
	s.start(bob)
	require.Equal(t, want, s.outcome())
}
