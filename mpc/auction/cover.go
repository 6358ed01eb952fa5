package auction

import (
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// A Cover is a further piece of the circuit, which keeps the winners from being
// opened. It serves one run.
type Cover interface {
	// Prepare does the work that needs no bid. It shares the auction's rounds.
	Prepare(c *circuit.Circuit)
	// Apply returns what is opened after the prices. Won has a lane for every
	// seller, and then for every buyer. Nothing has been opened yet.
	Apply(c *circuit.Circuit, won mpc.Bits) mpc.Bits
}

type uncovered struct{}

func (uncovered) Prepare(*circuit.Circuit) {}

func (uncovered) Apply(_ *circuit.Circuit, won mpc.Bits) mpc.Bits { return won }
