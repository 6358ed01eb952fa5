package secure

import (
	"slices"

	"auctioneer/internal/market/private"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// A shuffle is a secret order on lanes: a sorting network, with the secret of which
// of its pairs change places.
type shuffle struct {
	stages []pairs
	swaps  []mpc.Bits // by stage, a lane for each pair
}

// newShuffle sorts every run of lanes by their lots.
//
// The lots go through the network a plane at a time, the highest first, and each
// plane follows one stage behind the last. A pair is decided by the first plane in
// which it differs. That takes three ANDs a bit, like any comparison and swap, but
// only two rounds for each stage and two for each plane.
func newShuffle(c *circuit.Circuit, lots circuit.Uint, runs []int) shuffle {
	var s shuffle
	var tied, planes []mpc.Bits
	for _, stage := range private.Network(runs) {
		s.stages = append(s.stages, newPairs(stage, lots.Lanes()))
		s.swaps = append(s.swaps, mpc.Zeros(len(stage.Low)))
		tied = append(tied, c.Ones(len(stage.Low)))
	}
	for b := lots.Width() - 1; b >= 0; b-- {
		planes = append(planes, lots.Bit(b))
	}
	for step := 0; step < len(s.stages)+len(planes)-1 && c.Err() == nil; step++ {
		// Stages from to to − 1 are at work, and stage k on plane step − k.
		from, to := max(0, step-len(planes)+1), min(step+1, len(s.stages))
		var lows, differences []mpc.Bits
		for k := from; k < to; k++ {
			lows = append(lows, s.stages[k].lower(planes[step-k]))
			differences = append(differences, s.stages[k].differ(planes[step-k]))
		}
		products := ands(c, slices.Concat(tied[from:to], s.swaps[from:to]), slices.Concat(differences, differences))
		deciding, following := products[:to-from], products[to-from:]
		for i, greater := range ands(c, deciding, lows) {
			k := from + i
			tied[k], s.swaps[k] = tied[k].Xor(deciding[i]), s.swaps[k].Xor(greater)
			planes[step-k] = s.stages[k].flip(planes[step-k], following[i].Xor(greater))
		}
	}
	return s
}

// forwards puts the lanes of x in the secret order, in a round for each stage.
func (s shuffle) forwards(c *circuit.Circuit, x circuit.Uint) circuit.Uint {
	for k := range s.stages {
		x = s.replay(c, k, x)
	}
	return x
}

// backwards undoes forwards, at the same cost.
func (s shuffle) backwards(c *circuit.Circuit, x circuit.Uint) circuit.Uint {
	for k := range slices.Backward(s.stages) {
		x = s.replay(c, k, x)
	}
	return x
}

func (s shuffle) replay(c *circuit.Circuit, k int, x circuit.Uint) circuit.Uint {
	planes, differences := make([]mpc.Bits, x.Width()), make([]mpc.Bits, x.Width())
	for b := range planes {
		planes[b] = x.Bit(b)
		differences[b] = s.stages[k].differ(planes[b])
	}
	for b, change := range ands(c, slices.Repeat(s.swaps[k:k+1], len(planes)), differences) {
		planes[b] = s.stages[k].flip(planes[b], change)
	}
	return circuit.FromPlanes(mpc.Concat(planes...), len(planes))
}

// ands multiplies xs[i] by ys[i] for every i, in one round.
func ands(c *circuit.Circuit, xs, ys []mpc.Bits) []mpc.Bits {
	all, at := c.And(mpc.Concat(xs...), mpc.Concat(ys...)), 0
	products := make([]mpc.Bits, len(xs))
	for i, x := range xs {
		products[i] = all.Slice(at, at+x.Len())
		at += x.Len()
	}
	return products
}
