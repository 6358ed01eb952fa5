package auction

import (
	"math/bits"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// comparisonLanes bounds the comparisons with prices that are held at a time.
const comparisonLanes = 1 << 21

// tradesTable is K for every selling price (the rows) and every group price.
//
// K = Σ U[k][ps]·V[k][pg], with U[k][ps] = [q_k ≤ ps] and V[k][pg] = [g_k ≥ pg].
// The terms are 1 up to K and 0 after, so bit b of K is the XOR of those whose k
// is a multiple of 2^b: a matrix product over GF(2). Each k goes into one block,
// by the number of zeros that it ends in, and bit b adds the blocks from b up.
func (m *market) tradesTable() circuit.Uint {
	rows, cols, most := int(m.plan.TopSelling), int(m.plan.TopGroup), m.plan.MostTrades()
	planes := make([]mpc.Bits, bits.Len(uint(most)))
	for bit := range planes {
		planes[bit] = mpc.Zeros(rows * cols)
	}
	selling, group := m.Share(upTo(rows)), m.Share(upTo(cols))
	step := max(1, comparisonLanes/(rows+cols))
	for from := 0; from < most && m.Err() == nil; from += step {
		n := min(step, most-from)
		var u, v mpc.Bits
		m.Parallel(
			func() { u = m.AtMost(m.q.Slice(from, from+n).Stretch(rows), selling.Tile(n)) },
			func() { v = m.AtMost(group.Tile(n), m.g.Slice(from, from+n).Stretch(cols)) },
		)
		var zeros []int // of each block's k
		var blocks []mpc.Block
		for i := range n {
			z := bits.TrailingZeros(uint(from + i + 1))
			if !slices.Contains(zeros, z) {
				zeros, blocks = append(zeros, z), append(blocks, mpc.Block{})
			}
			block := &blocks[slices.Index(zeros, z)]
			block.U = append(block.U, u.Slice(i*rows, (i+1)*rows))
			block.V = append(block.V, v.Slice(i*cols, (i+1)*cols))
		}
		for i, product := range m.MatMul(blocks) {
			for bit := range zeros[i] + 1 {
				planes[bit] = planes[bit].Xor(product)
			}
		}
	}
	return circuit.FromPlanes(mpc.Concat(planes...), len(planes))
}

// upTo is the prices from 1 to top.
func upTo(top int) circuit.Public {
	return circuit.Numbers(top, func(i int) uint64 { return uint64(i + 1) })
}

// cell is the lane of a price pair in the table.
func (m *market) cell(at ddsm.Prices) int { return int((at.Selling-1)*m.plan.TopGroup + at.Group - 1) }

// inTurnByTable is the paper's Algorithm 1. A selling price scores the best K
// that it allows, which is K(ps, ps).
func (m *market) inTurnByTable() prices {
	first, second := m.plan.Draws[0], m.plan.Draws[1]
	rows, cols := int(m.plan.TopSelling), int(m.plan.TopGroup)
	price := func(i int) uint64 { return uint64(i + 1) }
	scores := m.tradesTable()
	diagonal := func(i int) int { return m.cell(ddsm.Prices{Selling: price(i), Group: price(i)}) }
	rowBests := scores.Gather(circuit.Indices(rows, diagonal))
	ps := m.priceByRung(first, m.rungs(first, rowBests, circuit.Leading(m.possibleAtBest())), m.uniform(first.Choice))

	onGrid := m.AtMost(ps, m.Share(upTo(cols)))
	row := circuit.First(onGrid).Slice(0, rows)
	rungs := m.rungs(second, m.Pick(row, scores), m.Pick(row, rowBests))
	rungs = m.If(onGrid, rungs, offLadder(m.Circuit, second))
	return prices{ps, m.priceByRung(second, rungs, m.uniform(second.Choice))}
}
