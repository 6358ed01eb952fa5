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
	stages []private.Stage
	swaps  []mpc.Bits // by stage, a lane for each pair
}

// newShuffle sorts every run of lanes by their lots.
//
// The lots go through the network a plane at a time, the highest first, and each
// plane follows one stage behind the last. A pair is decided by the first plane in
// which it differs. That takes three ANDs a bit, like any comparison and swap, but
// only two rounds for each stage and two for each plane.
func newShuffle(c *circuit.Circuit, lots circuit.Uint, runs []int) shuffle {
	s := shuffle{stages: private.Network(runs)}
	var tied, planes []mpc.Bits
	for _, stage := range s.stages {
		s.swaps, tied = append(s.swaps, mpc.Zeros(len(stage.Low))), append(tied, c.Ones(len(stage.Low)))
	}
	for b := lots.Width() - 1; b >= 0; b-- {
		planes = append(planes, lots.Bit(b))
	}
	for step := 0; step < len(s.stages)+len(planes)-1 && c.Err() == nil; step++ {
		// Stages from to to − 1 are at work, and stage k on plane step − k.
		from, to := max(0, step-len(planes)+1), min(step+1, len(s.stages))
		var lows, differences []mpc.Bits
		for k := from; k < to; k++ {
			low, difference := pairs(planes[step-k], s.stages[k])
			lows, differences = append(lows, low), append(differences, difference)
		}
		products := ands(c, slices.Concat(tied[from:to], s.swaps[from:to]), slices.Concat(differences, differences))
		deciding, following := products[:to-from], products[to-from:]
		for i, greater := range ands(c, deciding, lows) {
			k := from + i
			tied[k], s.swaps[k] = tied[k].Xor(deciding[i]), s.swaps[k].Xor(greater)
			planes[step-k] = flip(planes[step-k], s.stages[k], following[i].Xor(greater))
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
		_, differences[b] = pairs(planes[b], s.stages[k])
	}
	for b, change := range ands(c, slices.Repeat(s.swaps[k:k+1], len(planes)), differences) {
		planes[b] = flip(planes[b], s.stages[k], change)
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

// pairs has a lane for every pair of a stage: its lower bit, and whether its bits differ.
func pairs(x mpc.Bits, stage private.Stage) (low, difference mpc.Bits) {
	n, words := len(stage.Low), x.Words()
	lows, highs := make([]mpc.Word, (n+63)/64), make([]mpc.Word, (n+63)/64)
	for w := range lows {
		var l, h mpc.Word
		for k, lane := range stage.Low[64*w : min(64*w+64, n)] {
			i, j, to := uint(lane), uint(lane)+uint(stage.Distance), uint(k)%64
			l.A |= words[i/64].A >> (i % 64) & 1 << to
			l.B |= words[i/64].B >> (i % 64) & 1 << to
			h.A |= words[j/64].A >> (j % 64) & 1 << to
			h.B |= words[j/64].B >> (j % 64) & 1 << to
		}
		lows[w], highs[w] = l, mpc.Word{A: l.A ^ h.A, B: l.B ^ h.B}
	}
	return mpc.FromWords(n, lows), mpc.FromWords(n, highs)
}

// flip adds a lane of change to both bits of every pair of a stage.
func flip(x mpc.Bits, stage private.Stage, change mpc.Bits) mpc.Bits {
	words, changes := make([]mpc.Word, len(x.Words())), change.Words()
	for k, lane := range stage.Low {
		from, i := uint(k), uint(lane)
		words[i/64].A |= changes[from/64].A >> (from % 64) & 1 << (i % 64)
		words[i/64].B |= changes[from/64].B >> (from % 64) & 1 << (i % 64)
	}
	lower := mpc.FromWords(x.Len(), words)
	return x.Xor(lower).Xor(raise(lower, stage.Distance))
}

// raise moves every lane up, and drops those that pass the end.
func raise(x mpc.Bits, by int) mpc.Bits {
	z := mpc.NewBuilder(x.Len())
	z.Skip(by)
	z.AppendSlice(x, 0, x.Len()-by)
	return z.Bits()
}
