package ddsm

import (
	"math/big"
	"slices"
)

// A table holds a score for every price pair: table[ps−1][pg−ps].
type table [][]int

// scores is the utility of every price pair.
func (m *market) scores() table {
	scores := make(table, m.TopSelling)
	for row := range scores {
		scores[row] = make([]int, int(m.TopGroup)-row)
	}
	if m.Utility == Welfare {
		m.fillWelfare(scores)
		return scores
	}
	for row := range scores {
		for c := range scores[row] {
			scores[row][c] = m.trades(Prices{uint64(row + 1), uint64(row + 1 + c)})
		}
	}
	return scores
}

// rowBests is the best score that each selling price allows.
func (t table) rowBests() []int {
	bests := make([]int, len(t))
	for row, scores := range t {
		bests[row] = slices.Max(scores)
	}
	return bests
}

// pickByScore is the exponential mechanism on a list of scores.
func pickByScore(by sampler, draw Draw, scores []int) int {
	best := slices.Max(scores)
	weights := make([]*big.Int, len(scores))
	for i, score := range scores {
		weights[i] = draw.Ladder[min(best-score, len(draw.Ladder)-1)]
	}
	return by.weighted(weights, draw.Choice)
}

// pairByTable is the paper's Algorithm 2.
func (m *market) pairByTable(by sampler) Prices {
	return m.Grid()[pickByScore(by, m.Draws[0], slices.Concat(m.scores()...))]
}

// inTurnByTable is the paper's Algorithm 1.
func (m *market) inTurnByTable(by sampler) Prices {
	scores := m.scores()
	row := pickByScore(by, m.Draws[0], scores.rowBests())
	c := pickByScore(by, m.Draws[1], scores[row])
	return Prices{uint64(row + 1), uint64(row + 1 + c)}
}
