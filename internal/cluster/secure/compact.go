package secure

import (
	"math/bits"
	"slices"

	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// A compaction moves some secret lanes to the front, and keeps their order. Step b
// moves the lanes that it marks down by 2^b. This is "compress" in Warren's Hacker's
// Delight, section 7–4: the marks are the bits of the number of gaps below a lane.
type compaction []mpc.Bits

// newCompaction takes an AND a lane and a round for each bit of a lane's number.
func newCompaction(c *circuit.Circuit, kept mpc.Bits) (steps compaction) {
	gaps := mpc.Concat(mpc.Zeros(1), c.Not(kept).Slice(0, kept.Len()-1))
	for b := range bits.Len(uint(kept.Len() - 1)) {
		if b > 0 {
			gaps = c.And(gaps, c.Not(steps[b-1]))
		}
		steps = append(steps, circuit.Parities(gaps))
	}
	return steps
}

// pack moves the kept lanes of x to the front. All other lanes must be 0.
func (steps compaction) pack(c *circuit.Circuit, x circuit.Uint) circuit.Uint {
	for b, marked := range steps {
		moving := c.Where(marked, x)
		x = x.Xor(moving).Xor(moving.Slice(1<<b, 1<<b+x.Lanes()))
	}
	return x
}

// spread undoes pack. The lanes that are not kept come out meaningless.
func (steps compaction) spread(c *circuit.Circuit, x circuit.Uint) circuit.Uint {
	for b, marked := range slices.Backward(steps) {
		below := circuit.FromBit(mpc.Zeros(1 << b)).Join(x.Slice(0, x.Lanes()-1<<b))
		x = c.If(marked, below, x)
	}
	return x
}

// countInRuns counts the 1s of every run of lanes: those up to and including each
// lane, and all of them. It takes an AND a lane and a round for each bit of the width,
// since a count carries at every second 1.
func countInRuns(c *circuit.Circuit, ones mpc.Bits, runs []int, width int) (soFar, total circuit.Uint) {
	var before, last []int // the lane before each lane's run, and the last lane of each run
	for _, n := range runs {
		start := len(before)
		before, last = append(before, slices.Repeat([]int{start - 1}, n)...), append(last, start+n-1)
	}
	planes := make([]mpc.Bits, width)
	for b := range planes {
		if b > 0 {
			ones = c.And(ones, c.Not(planes[b-1]))
		}
		all := circuit.FromBit(circuit.Parities(ones))
		planes[b] = all.Xor(all.Gather(before)).Planes()
	}
	soFar = circuit.FromPlanes(mpc.Concat(planes...), width)
	return soFar, soFar.Gather(last)
}
