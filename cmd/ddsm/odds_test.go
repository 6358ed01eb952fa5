package main

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRowsOfOddsCoverEveryNumberOnce(t *testing.T) {
	for most := range 60 {
		for likely := range most + 1 {
			byTrades := make([]float64, most+1)
			byTrades[likely] = 1
			rows, next := oddsRows(byTrades), 0
			for _, row := range rows {
				require.True(t, row.from == next && row.to >= row.from, rows)
				next = row.to + 1
			}
			require.Equal(t, most+1, next)
			require.LessOrEqual(t, len(rows), shownOdds+1)
			if most <= shownOdds {
				require.Len(t, rows, most+1)
			}
		}
	}
}
