package auction

import (
	"auctioneer/ddsm"
	"auctioneer/mpc/circuit"
)

// pairByWelfare is the paper's Algorithm 2. It picks a row by its whole weight,
// and then a price inside the row with what is left of the same random number.
// That is the pair on which the number falls in the order of the grid.
func (m *market) pairByWelfare() prices {
	draw, t := m.plan.Draws[0], m.welfare()
	weights := m.weigh(draw, t.scores, circuit.Reduce(t.rowBests, []int{t.rows}, m.Max))
	selling := m.Share(upTo(t.rows))
	rowWeights := m.inBatches(t.rows, t.cols*m.groupBits, func(from, to int) circuit.Uint {
		_, lengths := m.runs(t, selling.Slice(from, to))
		cells := m.Mul(weights.Slice(from*t.cols, to*t.cols), lengths)
		return m.NewSum(to-from, draw.WeightBits).Add(cells.Transpose(to - from)).Value()
	})
	running := m.NewSum(t.rows, draw.WeightBits).Add(rowWeights).Running()
	row, target := m.weighted(running, draw.Choice)
	left := m.Sub(target, m.Pick(row, m.Alone().Previous(running)), draw.WeightBits)

	ps := upTo(t.rows).Pick(row)
	return prices{ps, m.priceInRow(draw, t, ps, m.Pick(row, weights), func(circuit.Uint) circuit.Uint { return left })}
}

// inTurnByWelfare is the paper's Algorithm 1.
func (m *market) inTurnByWelfare() prices {
	first, second, t := m.plan.Draws[0], m.plan.Draws[1], m.welfare()
	weights := m.weigh(first, t.rowBests, circuit.Reduce(t.rowBests, []int{t.rows}, m.Max))
	row, _ := m.weighted(m.NewSum(t.rows, first.WeightBits).Add(weights).Running(), first.Choice)

	ps := upTo(t.rows).Pick(row)
	weights = m.weigh(second, m.Pick(row, t.scores), m.Pick(row, t.rowBests))
	return prices{ps, m.priceInRow(second, t, ps, weights, m.uniform(second.Choice))}
}

// weigh is the weight of every score: the very entry of the ladder that the
// mechanism in the clear takes.
func (m *market) weigh(draw ddsm.Draw, scores, best circuit.Uint) circuit.Uint {
	rungs := m.Min(m.Sub(best, scores, best.Width()), m.Const(uint64(len(draw.Ladder)-1)))
	return m.Read(circuit.NewLongTable(draw.Ladder), rungs)
}

// runs is the first group price and the number of them that each column stands
// for, in the rows of the given selling prices. A run may be empty.
func (m *market) runs(t welfareTable, selling circuit.Uint) (starts, lengths circuit.Uint) {
	rows, width := selling.Lanes(), m.groupBits+1
	past := m.Add(t.tops, m.Const(1), width)
	ends := m.Max(past.Tile(rows), selling.Stretch(t.cols))
	starts = ends.Join(selling).Gather(circuit.Indices(rows*t.cols, func(i int) int {
		if i%t.cols == 0 {
			return rows*t.cols + i/t.cols
		}
		return i - 1
	}))
	return starts, m.Sub(ends, starts, m.groupBits)
}

// priceInRow is the group price on which a number falls, when every price from ps
// up has the weight of its column. The number must be below the row's total.
func (m *market) priceInRow(draw ddsm.Draw, t welfareTable, ps, weights circuit.Uint, number chance) circuit.Uint {
	starts, lengths := m.runs(t, ps)
	running := m.NewSum(t.cols, draw.WeightBits).Add(m.Mul(weights, lengths)).Running()
	target := number(running.Slice(t.cols-1, t.cols))
	col := circuit.First(m.Less(target, running))
	left := m.Sub(target, m.Pick(col, m.Alone().Previous(running)), draw.WeightBits)
	return m.Add(m.Pick(col, starts), m.Quo(left, m.Pick(col, weights), m.groupBits), m.groupBits)
}
