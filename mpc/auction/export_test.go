package auction

import (
	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// OpenTable computes the K table as one party, and opens it.
func OpenTable(engine mpc.Engine, plan *ddsm.Plan, in Input) ([]uint64, error) {
	m := newMarket(circuit.New(engine), Market{Plan: plan, Input: in})
	m.Parallel(m.readSellers, m.readBuyers)
	table := m.OpenNumbers(m.tradesTable())
	return table, m.Err()
}
