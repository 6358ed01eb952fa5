package auction

import (
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// A Recorder is a further piece of the circuit, which makes records of the results
// that are opened in their place. It serves one run.
type Recorder interface {
	// Prepare does the work that needs no bid. It shares the auction's rounds.
	Prepare(c *circuit.Circuit)
	// Apply returns what is opened after the prices. Results are laid out as
	// [Output.Flags] are without a recorder. Nothing has been opened yet.
	Apply(c *circuit.Circuit, results mpc.Bits) mpc.Bits
}

// Cover is the earlier name of [Recorder].
//
// Deprecated: Use Recorder.
type Cover = Recorder

// unrecorded leaves the results as they are.
type unrecorded struct{}

func (unrecorded) Prepare(*circuit.Circuit) {}

func (unrecorded) Apply(_ *circuit.Circuit, results mpc.Bits) mpc.Bits { return results }
