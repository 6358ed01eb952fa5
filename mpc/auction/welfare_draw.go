package auction

import (
	"auctioneer/ddsm"
	"auctioneer/mpc/circuit"
)

// pairByWelfare is the paper's Algorithm 2. It picks a row by its whole weight,
// and then a price inside the row with what is left of the same random number.
// That is the pair on which the number falls in the order of the grid.
func (b *book) pairByWelfare() prices {
	draw, t := b.plan.Draws[0], b.welfare()
	weights := b.weigh(draw, t.scores, circuit.Reduce(t.rowBests, []int{t.rows}, b.Max))
	selling := b.Share(upTo(t.rows))
	rowWeights := b.inBatches(t.rows, t.cols*b.groupBits, func(from, to int) circuit.Uint {
		_, lengths := b.runs(t, selling.Slice(from, to))
		cells := b.Mul(weights.Slice(from*t.cols, to*t.cols), lengths)
		return b.NewSum(to-from, draw.WeightBits).Add(cells.Transpose(to - from)).Value()
	})
	running := b.NewSum(t.rows, draw.WeightBits).Add(rowWeights).Running()
	row, target := b.weighted(running, draw.Choice)
	left := b.Sub(target, b.Pick(row, previous(running)), draw.WeightBits)

	ps := upTo(t.rows).Pick(row)
	return prices{ps, b.priceInRow(draw, t, ps, b.Pick(row, weights), func(circuit.Uint) circuit.Uint { return left })}
}

// inTurnByWelfare is the paper's Algorithm 1.
func (b *book) inTurnByWelfare() prices {
	first, second, t := b.plan.Draws[0], b.plan.Draws[1], b.welfare()
	weights := b.weigh(first, t.rowBests, circuit.Reduce(t.rowBests, []int{t.rows}, b.Max))
	row, _ := b.weighted(b.NewSum(t.rows, first.WeightBits).Add(weights).Running(), first.Choice)

	ps := upTo(t.rows).Pick(row)
	weights = b.weigh(second, b.Pick(row, t.scores), b.Pick(row, t.rowBests))
	return prices{ps, b.priceInRow(second, t, ps, weights, b.uniform(second.Choice))}
}

// weigh is the weight of every score: the very entry of the ladder that the
// mechanism in the clear takes.
func (b *book) weigh(draw ddsm.Draw, scores, best circuit.Uint) circuit.Uint {
	rungs := b.Min(b.Sub(best, scores, best.Width()), b.Const(uint64(len(draw.Ladder)-1)))
	return b.Read(circuit.NewLongTable(draw.Ladder), rungs)
}

// runs is the first group price and the number of them that each column stands
// for, in the rows of the given selling prices. A run may be empty.
func (b *book) runs(t welfareTable, selling circuit.Uint) (starts, lengths circuit.Uint) {
	rows, width := selling.Lanes(), b.groupBits+1
	past := b.Add(t.tops, b.Const(1), width)
	ends := b.Max(past.Tile(rows), selling.Stretch(t.cols))
	starts = ends.Join(selling).Gather(circuit.Indices(rows*t.cols, func(i int) int {
		if i%t.cols == 0 {
			return rows*t.cols + i/t.cols
		}
		return i - 1
	}))
	return starts, b.Sub(ends, starts, b.groupBits)
}

// priceInRow is the group price on which a number falls, when every price from ps
// up has the weight of its column. The number must be below the row's total.
func (b *book) priceInRow(draw ddsm.Draw, t welfareTable, ps, weights circuit.Uint, number func(total circuit.Uint) circuit.Uint) circuit.Uint {
	starts, lengths := b.runs(t, ps)
	running := b.NewSum(t.cols, draw.WeightBits).Add(b.Mul(weights, lengths)).Running()
	target := number(running.Slice(t.cols-1, t.cols))
	col := circuit.First(b.Less(target, running))
	left := b.Sub(target, b.Pick(col, previous(running)), draw.WeightBits)
	return b.Add(b.Pick(col, starts), b.Quo(left, b.Pick(col, weights), b.groupBits), b.groupBits)
}

// previous gives every lane the value of the one before, and the first 0.
func previous(x circuit.Uint) circuit.Uint {
	return x.Gather(circuit.Indices(x.Lanes(), func(i int) int { return i - 1 }))
}
