//go:build slow && unix

package main

import "auctioneer/internal/cluster/node"

func init() {
	victimsPerStep = 3
	killSteps = append(killSteps, node.StepClosed, node.StepAgreed, node.StepMidCircuit, node.StepBetweenOpenings, node.StepCertificate)
}
