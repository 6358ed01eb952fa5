package circuit

import "math/bits"

// A stage of a sorting network orders lanes low[i] and high[i], for every i.
type stage struct{ low, high []int }

// Sort puts every run of lanes in rising order; runs lists their lengths, from
// the first lane on. With t = ⌈log₂ of the longest⌉, it takes t(t+1)/2 stages of
// a comparison and one more round.
func (c *Circuit) Sort(x Uint, runs []int) Uint {
	passes := make([][]pass, bits.UintSize)
	for t := range bits.Len(uint(x.lanes)) + 1 {
		passes[t] = mergeExchange(t)
	}
	partner := make([]int, x.lanes)
	st := stage{make([]int, 0, x.lanes/2), make([]int, 0, x.lanes/2)}
	for step := 0; c.err == nil; step++ {
		st.low, st.high = st.low[:0], st.high[:0]
		start := 0
		for _, n := range runs {
			if own := passes[bits.Len(uint(n-1))]; step < len(own) {
				own[step].addTo(&st, start, n)
			}
			start += n
		}
		if len(st.low) == 0 {
			break
		}
		low, high := x.Gather(st.low), x.Gather(st.high)
		change := c.Where(c.roughlyLess(high, low), low.Xor(high))
		for i := range partner {
			partner[i] = -1
		}
		for i := range st.low {
			partner[st.low[i]], partner[st.high[i]] = i, i
		}
		x = x.Xor(change.Gather(partner))
	}
	return x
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
	st := stage{make([]int, 0, x.lanes/2), make([]int, 0, x.lanes/2)}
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
