package circuit

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/mpc"
)

func TestCounting(t *testing.T) {
	forTrials(t, func(tr trial) {
		values, x := tr.operand()
		bounds := []uint64{0, 1, values[0], values[0] + 1, 1<<tr.width - 1, 1 << tr.width, 1 << 50}
		for range tr.random.IntN(30) {
			bounds = append(bounds, tr.random.Uint64N(1<<tr.width))
		}
		bounds = bounds[tr.random.IntN(len(bounds)):]
		atLeast, atMost := make([]uint64, len(bounds)), make([]uint64, len(bounds))
		for i, bound := range bounds {
			for _, value := range values {
				atLeast[i] += bit(value >= bound)
				atMost[i] += bit(value <= bound)
			}
		}
		tr.equal("at least", atLeast, tr.CountAtLeast(x, bounds))
		tr.equal("at most", atMost, tr.CountAtMost(x, bounds))
	})
}

func TestCountingMoreLanesThanAreHeldAtATime(t *testing.T) {
	const width, copies = 10, countedLanes>>20 + 1
	values := make([]uint64, 1<<width)
	for i := range values {
		values[i] = uint64(i)
	}
	c := New(new(mpc.Clear))
	for bound, count := range c.OpenNumbers(c.CountAtLeast(Pack(width, slices.Repeat(values, copies), nil), values)) {
		require.EqualValues(t, copies*(len(values)-bound), count)
	}
}
