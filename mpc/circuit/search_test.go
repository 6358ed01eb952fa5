package circuit

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/mpc"
)

func TestASearchFindsTheBoundsThatEachLaneReaches(t *testing.T) {
	forTrials(t, func(tr trial) {
		values, x := tr.operand()
		bounds := []uint64{values[0], values[0], values[0] + 1, 0, 1<<tr.width - 1, 1 << tr.width, 1 << 50}
		bounds = bounds[:1+tr.random.IntN(len(bounds))]
		for range tr.random.IntN(30) {
			bounds = append(bounds, tr.random.Uint64N(1<<tr.width))
		}
		slices.Sort(bounds)
		var want []bool
		for _, bound := range bounds {
			for _, value := range values {
				want = append(want, value >= bound)
			}
		}
		require.True(tr.t, slices.Equal(want, tr.Open(tr.search(x, bounds))))
	})
}

func TestALargeBatchSearchesForFewerGates(t *testing.T) {
	const width = 24
	var bounds []uint64
	for bound := uint64(1000); bound < 1<<width; bound += bound / 32 {
		bounds = append(bounds, bound)
	}
	x := Pack(width, bounds[:searchedBatch], nil)
	compare := func(size int) ([]bool, int64) {
		var engine mpc.Clear
		b := Batch{New(&engine), size}
		reached := b.Open(b.AtLeast(x, bounds))
		return reached, engine.Cost.Ands
	}
	want, byHalves := compare(1)
	got, bySearch := compare(searchedBatch)
	require.Equal(t, want, got)
	require.Less(t, 3*bySearch, 2*byHalves)
}
