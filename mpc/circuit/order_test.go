package circuit

import (
	"cmp"
	"slices"
	"testing"
)

func TestAnOrderKnowsEveryRun(t *testing.T) {
	forTrials(t, func(tr trial) {
		xs, x := tr.operand()
		marks := tr.each(func(int) uint64 { return bit(tr.random.IntN(5) == 0) })
		places, reversed, fromFirst := make([]uint64, tr.lanes), make([]uint64, tr.lanes), make([]uint64, tr.lanes)
		var runs []int
		var largest []uint64
		for start := 0; start < tr.lanes; {
			n := 1 + tr.random.IntN(min(70, tr.lanes-start))
			sorted := Indices(n, func(i int) int { return start + i })
			slices.SortStableFunc(sorted, func(i, j int) int { return cmp.Compare(xs[i], xs[j]) })
			var seen uint64
			for place, i := range sorted {
				seen |= marks[i]
				places[i], reversed[i], fromFirst[i] = uint64(place+1), uint64(n-place), seen
			}
			runs, largest, start = append(runs, n), append(largest, xs[sorted[n-1]]), start+n
		}
		for _, ripple := range []bool{false, true} {
			o := tr.order(x, runs, ripple)
			tr.equal("places", places, tr.Places(o))
			tr.equal("reversed", reversed, tr.Places(o.Reverse()))
			tr.equal("from first", fromFirst, FromBit(tr.FromFirst(o, Pack(1, marks, nil).Planes())))
		}
		tr.equal("largest", largest, tr.Largest(x, runs))
	})
}
