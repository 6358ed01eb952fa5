package circuit

import "auctioneer/mpc"

// Sort puts every run of lanes in rising order; runs lists their lengths, from
// the first lane on. With t = ⌈log₂ of the longest⌉, it takes t(t+1)/2 stages. Each
// takes two rounds, or where gates count, a comparison and one more round.
func (c *Circuit) Sort(x Uint, runs []int) Uint {
	net := newNetwork(runs, x.lanes)
	planes := make([]mpc.Draft, x.width)
	for b := range planes {
		planes[b] = mpc.NewDraft(x.lanes)
		planes[b].Xor(0, x.planes, b*x.lanes, x.lanes)
	}
	if x.lanes < c.limits().pipelinedLanes && x.width > 2 && net.depth > 1 {
		c.sortPipelined(planes, net)
	} else {
		c.sortByStages(planes, net)
	}
	return x.move(x.lanes, func(z *mpc.Builder, start int) { z.Append(planes[start/x.lanes].Bits()) })
}

// sortByStages finishes each stage before it starts the next.
func (c *Circuit) sortByStages(planes []mpc.Draft, net *network) {
	st := net.newStage()
	lows := make([]mpc.Bits, len(planes))
	highs := make([]mpc.Bits, len(planes))
	for step := 0; step < net.depth && c.err == nil; step++ {
		st.lay(step)
		for b, plane := range planes {
			lows[b], highs[b] = st.split(plane.Bits())
		}
		low := FromPlanes(mpc.Concat(lows...), len(planes))
		high := FromPlanes(mpc.Concat(highs...), len(planes))
		flips := c.Where(c.lessOrTied(high, low), low.Xor(high))
		for b, plane := range planes {
			st.flip(plane, flips.Bit(b))
		}
	}
}

// Reduce combines every run of lanes into one, by a tournament of ⌈log₂ of the
// longest run⌉ calls.
func Reduce(x Uint, runs []int, combine func(x, y Uint) Uint) Uint {
	st := newPairs(x.lanes)
	next := make([]int, 0, x.lanes/2+len(runs)) // in x, followed by the combined pairs
	for x.lanes > len(runs) {
		st.low = st.low[:0]
		st.high = st.high[:0]
		next = next[:0]
		start, halved := 0, make([]int, len(runs))
		for r, n := range runs {
			for i := start; i+1 < start+n; i += 2 {
				next = append(next, x.lanes+len(st.low))
				st.low = append(st.low, i)
				st.high = append(st.high, i+1)
			}
			start += n
			if n%2 == 1 {
				next = append(next, start-1)
			}
			halved[r] = (n + 1) / 2
		}
		x = x.Join(combine(x.Gather(st.low), x.Gather(st.high))).Gather(next)
		runs = halved
	}
	return x
}
