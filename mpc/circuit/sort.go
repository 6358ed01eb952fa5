package circuit

import (
	"math/bits"
	"slices"
)

// A stage of a sorting network orders lanes low[i] and high[i], for every i.
type stage struct{ low, high []int }

func newStage(lanes int) stage { return stage{make([]int, 0, lanes/2), make([]int, 0, lanes/2)} }

// partners tells for every lane which pair of the stage it is in, or −1.
func (st stage) partners(into []int) []int {
	for i := range into {
		into[i] = -1
	}
	for i := range st.low {
		into[st.low[i]], into[st.high[i]] = i, i
	}
	return into
}

// Sort puts every run of lanes in rising order; runs lists their lengths, from
// the first lane on. With t = ⌈log₂ of the longest⌉, it takes t(t+1)/2 stages. Each
// takes two rounds, or where gates count, a comparison and one more round.
func (c *Circuit) Sort(x Uint, runs []int) Uint {
	net := newNetwork(runs)
	if !c.Thrifty && x.lanes < rippleLanes && x.width > 2 && net.depth > 1 {
		return c.sortStaggered(x, net)
	}
	st, partners := newStage(x.lanes), make([]int, x.lanes)
	for step := 0; step < net.depth && c.err == nil; step++ {
		net.lay(&st, step)
		low, high := x.Gather(st.low), x.Gather(st.high)
		x = x.Xor(c.Where(c.roughlyLess(high, low), low.Xor(high)).Gather(st.partners(partners)))
	}
	return x
}

// A network is Batcher's for every run.
type network struct {
	runs   []int
	passes [][]pass // by ⌈log₂⌉ of a run's length
	depth  int
}

func newNetwork(runs []int) network {
	net := network{runs: runs}
	for t := range bits.Len(uint(slices.Max(runs)-1)) + 1 {
		net.passes = append(net.passes, mergeExchange(t))
		net.depth = len(net.passes[t])
	}
	return net
}

// lay overwrites a stage with that of the given step.
func (net network) lay(st *stage, step int) {
	st.low, st.high = st.low[:0], st.high[:0]
	start := 0
	for _, n := range net.runs {
		if own := net.passes[bits.Len(uint(n-1))]; step < len(own) {
			own[step].addTo(st, start, n)
		}
		start += n
	}
}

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

func (p pass) addTo(st *stage, start, n int) {
	for i := range n - p.distance {
		if i&p.bit == p.want {
			st.low, st.high = append(st.low, start+i), append(st.high, start+i+p.distance)
		}
	}
}

// Reduce combines every run of lanes into one, by a tournament of ⌈log₂ of the
// longest run⌉ calls.
func Reduce(x Uint, runs []int, combine func(x, y Uint) Uint) Uint {
	st := newStage(x.lanes)
	next := make([]int, 0, x.lanes/2+len(runs)) // in x, followed by the combined pairs
	for x.lanes > len(runs) {
		st.low, st.high, next = st.low[:0], st.high[:0], next[:0]
		start, halved := 0, make([]int, len(runs))
		for r, n := range runs {
			for i := start; i+1 < start+n; i += 2 {
				next = append(next, x.lanes+len(st.low))
				st.low, st.high = append(st.low, i), append(st.high, i+1)
			}
			start += n
			if n%2 == 1 {
				next = append(next, start-1)
			}
			halved[r] = (n + 1) / 2
		}
		x, runs = x.Join(combine(x.Gather(st.low), x.Gather(st.high))).Gather(next), halved
	}
	return x
}
