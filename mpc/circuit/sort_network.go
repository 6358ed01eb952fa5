package circuit

import (
	"math/bits"
	"slices"

	"auctioneer/mpc"
)

// A pass compares every lane i with i&bit == want to lane i + distance.
type pass struct{ bit, want, distance int }

// mergeExchange is Batcher's network for more than 2^(t−1) and up to 2^t items.
// No pass is empty at those sizes.
func mergeExchange(t int) []pass {
	var passes []pass
	top := 1 << t / 2
	for p := top; p > 0; p /= 2 {
		passes = append(passes, pass{p, 0, p})
		for q := top; q > p; q /= 2 {
			passes = append(passes, pass{p, p, q - p})
		}
	}
	return passes
}

// A network is Batcher's for every run.
type network struct {
	runs         []int
	passes       [][]pass // by ⌈log₂⌉ of a run's length
	lanes, depth int
}

func newNetwork(runs []int, lanes int) *network {
	net := &network{runs: runs, lanes: lanes}
	for t := range bits.Len(uint(slices.Max(runs)-1)) + 1 {
		net.passes = append(net.passes, mergeExchange(t))
		net.depth = len(net.passes[t])
	}
	return net
}

// A stage is the pairs of lanes that one step of a network puts in order.
type stage interface {
	// lay makes it the stage of the given step.
	lay(step int)
	// split has a lane for every pair: its lower and its higher lane of the plane.
	split(plane mpc.Bits) (low, high mpc.Bits)
	// flip adds a lane of flips to both lanes of every pair.
	flip(plane mpc.Draft, flips mpc.Bits)
}

func (net *network) newStage() stage {
	if len(net.runs) == 1 && net.lanes > 256 {
		return &wordStage{network: net, spread: make([]mpc.Word, (net.lanes+63)/64)}
	}
	return &listStage{net, newPairs(net.lanes), make([]int, net.lanes)}
}

// pairs lists lanes low[i] and high[i], for every i.
type pairs struct{ low, high []int }

func newPairs(lanes int) pairs { return pairs{make([]int, 0, lanes/2), make([]int, 0, lanes/2)} }

// A listStage moves one lane at a time, and so serves any runs.
type listStage struct {
	*network
	pairs
	pairOf []int // by lane, or −1
}

func (st *listStage) lay(step int) {
	st.low, st.high = st.low[:0], st.high[:0]
	for i := range st.pairOf {
		st.pairOf[i] = -1
	}
	start := 0
	for _, n := range st.runs {
		own := st.passes[bits.Len(uint(n-1))]
		if step < len(own) {
			p := own[step]
			for i := range n - p.distance {
				low, high := start+i, start+i+p.distance
				if i&p.bit == p.want {
					st.pairOf[low], st.pairOf[high] = len(st.low), len(st.low)
					st.low = append(st.low, low)
					st.high = append(st.high, high)
				}
			}
		}
		start += n
	}
}

func (st *listStage) split(plane mpc.Bits) (low, high mpc.Bits) {
	return FromBit(plane).Gather(st.low).planes, FromBit(plane).Gather(st.high).planes
}

func (st *listStage) flip(plane mpc.Draft, flips mpc.Bits) {
	plane.Xor(0, FromBit(flips).Gather(st.pairOf).planes, 0, st.lanes)
}

// A wordStage moves 64 lanes at a time, in a single long run. The lower lanes fill
// either whole words or half of every word, and then two words are interleaved into
// one. Lanes that stand for no pair are 0 on both sides, and so never flip.
type wordStage struct {
	*network
	distance int
	words    []stageWord
	spread   []mpc.Word // scratch
}

// A stageWord is the lower lanes in one word of a plane, and where their pairs go.
type stageWord struct {
	mask           uint64
	word, to, turn int
}

func (st *wordStage) lay(step int) {
	p := st.passes[len(st.passes)-1][step]
	var within uint64
	for i := range 64 {
		if i&p.bit == p.want%64 {
			within |= 1 << i
		}
	}
	st.distance, st.words = p.distance, st.words[:0]
	for from, end := 0, st.lanes-p.distance; from < end; from += 64 {
		mask := within & (1<<min(64, end-from) - 1)
		k := len(st.words)
		if p.bit < 64 {
			st.words = append(st.words, stageWord{mask, from / 64, k / 2, k % 2 * p.bit})
		} else if from&p.bit == p.want {
			st.words = append(st.words, stageWord{mask, from / 64, k, 0})
		}
	}
}

func (st *wordStage) split(plane mpc.Bits) (low, high mpc.Bits) {
	n := st.words[len(st.words)-1].to + 1
	lows, highs := make([]mpc.Word, n), make([]mpc.Word, n)
	for _, t := range st.words {
		t.interleave(&lows[t.to], plane.Words()[t.word])
		t.interleave(&highs[t.to], plane.WordAt(64*t.word+st.distance))
	}
	return mpc.FromWords(64*n, lows), mpc.FromWords(64*n, highs)
}

func (t stageWord) interleave(into *mpc.Word, w mpc.Word) {
	into.A |= bits.RotateLeft64(w.A&t.mask, t.turn)
	into.B |= bits.RotateLeft64(w.B&t.mask, t.turn)
}

func (st *wordStage) flip(plane mpc.Draft, flips mpc.Bits) {
	clear(st.spread)
	for _, t := range st.words {
		w := flips.Words()[t.to]
		st.spread[t.word] = mpc.Word{
			A: bits.RotateLeft64(w.A, -t.turn) & t.mask,
			B: bits.RotateLeft64(w.B, -t.turn) & t.mask,
		}
	}
	lower := mpc.FromWords(st.lanes-st.distance, st.spread)
	plane.Xor(0, lower, 0, lower.Len())
	plane.Xor(st.distance, lower, 0, lower.Len())
}
