package circuit

import (
	"math/bits"
	"testing"

	"pgregory.net/rapid"
)

func TestBelow(t *testing.T) {
	forTrials(t, func(tr trial) {
		limits, n := tr.operand()
		coinBits := rapid.IntRange(1, 40).Draw(tr.t, "coins")
		r := tr.random.Uint64N(1 << coinBits)
		below := tr.Below(n, Pack(coinBits, []uint64{r}, nil))
		tr.lanewise("below", below, func(i int) uint64 { return r * limits[i] >> coinBits })
	})
}

// With narrow weights the number often falls on a running total, where the last carry decides.
func TestDraw(t *testing.T) {
	forTrials(t, func(tr trial) {
		lists := rapid.SampledFrom([]int{1, 3}).Draw(tr.t, "lists")
		coinBits := rapid.IntRange(1, 24).Draw(tr.t, "coins")
		items := tr.lanes
		tr.lanes = items * lists
		tr.width = min(tr.width, rapid.SampledFrom([]int{1, 2, 20}).Draw(tr.t, "narrow"))
		xs, x := tr.operand()
		ys, y := tr.operand()
		weight := func(lane int) uint64 { return xs[lane] + ys[lane] + 1 }

		want := make([]uint64, tr.lanes)
		coins := make([]uint64, lists)
		var largest uint64
		for list := range lists {
			var total uint64
			for lane := list; lane < tr.lanes; lane += lists {
				total += weight(lane)
			}
			largest = max(largest, total)
			coins[list] = tr.random.Uint64N(1 << coinBits)
			lane := list
			for left := coins[list] * total >> coinBits; left >= weight(lane); lane += lists {
				left -= weight(lane)
			}
			want[lane] = 1
		}
		weights := Batch{tr.Circuit, lists}.NewSum(items, bits.Len64(largest)).Add(x).Add(y).Add(tr.Const(1))
		tr.equal("drawn", want, FromBit(weights.Draw(Pack(coinBits, coins, nil))))
	})
}
