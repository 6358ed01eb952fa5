//go:build slow && unix

package main

import (
	"syscall"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
)

func init() {
	victimsPerStep = 3
	killSteps = append(killSteps, node.StepClosed, node.StepAgreed, node.StepMidCircuit, node.StepBetweenOpenings, node.StepCertificate)

	spareFaults = nil
	for _, step := range append([]node.Step{node.StepOpen, node.StepReceipt, node.StepClosed}, stepsOfThree...) {
		for victim := range protocol.NodesWithSpare {
			spareFaults = append(spareFaults, spareFault{victim, step, syscall.SIGKILL}, spareFault{victim, step, syscall.SIGSTOP})
		}
	}
}
