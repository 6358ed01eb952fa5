package audit

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/stat/distuv"
)

// clopperPearson bounds a probability from hits in n trials. Each end is wrong
// with probability at most alpha.
func clopperPearson(hits, n int, alpha float64) (low, high float64) {
	low, high = 0, 1
	if hits > 0 {
		low = distuv.Beta{Alpha: float64(hits), Beta: float64(n - hits + 1)}.Quantile(alpha)
	}
	if hits < n {
		high = distuv.Beta{Alpha: float64(hits + 1), Beta: float64(n - hits)}.Quantile(1 - alpha)
	}
	return low, high
}

// A tally counts how often each bit of some byte strings is set.
type tally struct {
	ones    []uint16
	strings int
}

func (t *tally) add(s []byte) {
	t.strings++
	t.ones = append(t.ones, make([]uint16, max(0, 8*len(s)-len(t.ones)))...)
	for i, b := range s {
		for ; b != 0; b &= b - 1 {
			t.ones[8*i+bits.TrailingZeros8(b)]++
		}
	}
}

// gap is the largest difference in any bit's frequency between two tallies of as
// many strings, and the most that chance explains. By Hoeffding's inequality one
// bit's difference passes d with probability at most 2·exp(−n·d²).
func gap(a, b tally) (largest, bound float64) {
	n, positions := float64(a.strings), min(len(a.ones), len(b.ones))
	for i := range positions {
		largest = max(largest, math.Abs(float64(a.ones[i])-float64(b.ones[i]))/n)
	}
	return largest, math.Sqrt(math.Log(2*float64(positions)/falseAlarm) / n)
}
