package auction

import (
	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// OpenTable computes the K table as one party, and opens it.
func OpenTable(engine mpc.Engine, plan *ddsm.Plan, in Input) ([]uint64, error) {
	b := newBook(circuit.New(engine), plan, in)
	b.Parallel(b.readSellers, b.readBuyers)
	table := b.OpenNumbers(b.tradesTable())
	return table, b.Err()
}
