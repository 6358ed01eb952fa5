package node

import (
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/view"
)

// Whoever runs or shows a node imports this package alone, so the types and
// constants of its parts that they need have a name here too.

type (
	// Timing is how long a node waits for its peers.
	Timing = core.Timing
	// A Step is a point in a node's work, which it logs on reaching it.
	Step = core.Step
	// Counters count what has happened since the node started.
	Counters = core.Counters
	// Health is how the cluster looks from one node.
	Health = view.Health
	// A Peer is how one member looks from a node.
	Peer = view.Peer
	// Auction is how one auction stands at a node.
	Auction = view.Auction
	// Progress is how far an attempt has come.
	Progress = clearing.Progress
	// A Run is what the successful attempt took of this node.
	Run = clearing.Run
	// A PhaseCost is what one phase of a run took.
	PhaseCost = clearing.PhaseCost
)

// The phases of an attempt around those of the circuit.
const (
	Binding    = clearing.Binding
	Grouping   = clearing.Grouping
	Certifying = clearing.Certifying
)

// The log attribute that holds a [Step], and the steps in order.
const (
	StepKey             = core.StepKey
	StepKeyShare        = core.StepKeyShare
	StepOpen            = core.StepOpen
	StepReceipt         = core.StepReceipt
	StepClosed          = core.StepClosed
	StepVoted           = core.StepVoted
	StepAgreed          = core.StepAgreed
	StepBound           = core.StepBound
	StepMidCircuit      = core.StepMidCircuit
	StepBetweenOpenings = core.StepBetweenOpenings
	StepCovered         = core.StepCovered
	StepCertificate     = core.StepCertificate
	StepFinal           = core.StepFinal
)
