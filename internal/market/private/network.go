package private

import (
	"math/bits"
	"slices"
)

// A Stage of a sorting network compares every lane in Low with the one that is
// Distance above it. They change places if the lower lane has the greater lot, and
// so not in a tie.
type Stage struct {
	Distance int
	Low      []int32
}

// Network sorts every run of lanes; runs lists their lengths, from the first lane
// on. It is Batcher's merge exchange (Knuth's Algorithm 5.2.2M) for the longest
// run, less the comparisons that reach past the end of a shorter one.
func Network(runs []int) (stages []Stage) {
	add := func(bit, want, distance int) {
		stage, start := Stage{Distance: distance}, 0
		for _, n := range runs {
			for i := range n - distance {
				if i&bit == want {
					stage.Low = append(stage.Low, int32(start+i))
				}
			}
			start += n
		}
		stages = append(stages, stage)
	}
	top := 1 << bits.Len(uint(slices.Max(runs)-1)) / 2
	for p := top; p > 0; p /= 2 {
		add(p, 0, p)
		for q := top; q > p; q /= 2 {
			add(p, p, q-p)
		}
	}
	return stages
}

// shuffle puts every run of items in the order of their lots.
func shuffle(items, runs []int, from Lots, coins []byte) {
	lots := make([]int, len(items))
	for i := range lots {
		lots[i] = field{from.From, from.Count, from.Bits}.read(coins, i)
	}
	for _, stage := range Network(runs) {
		for _, low := range stage.Low {
			high := int(low) + stage.Distance
			if lots[low] > lots[high] {
				lots[low], lots[high] = lots[high], lots[low]
				items[low], items[high] = items[high], items[low]
			}
		}
	}
}
