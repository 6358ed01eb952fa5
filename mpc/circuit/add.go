package circuit

import "auctioneer/mpc"

// rippleLanes is the length from which a vector's gates cost more than the
// rounds that they would save.
const rippleLanes = 1 << 14

// Add is x + y modulo 2^width, in ⌈log₂ width⌉ rounds.
func (c *Circuit) Add(x, y Uint, width int) Uint {
	x, y = align(x.Resize(width), y.Resize(width))
	differ := x.Xor(y)
	// Position b gets the carry out of those below it, and the lowest gets 0.
	none := FromBit(mpc.Zeros(x.lanes))
	positions := verdict{x.Resize(width - 1), c.complement(differ.Resize(width - 1))}.above(verdict{none, none})
	if x.lanes >= rippleLanes {
		return differ.Xor(c.ripple(positions))
	}
	return differ.Xor(c.lookAhead(positions))
}

// Sub is x − y modulo 2^width, at the cost of Add.
func (c *Circuit) Sub(x, y Uint, width int) Uint {
	return c.complement(c.Add(c.complement(x.Resize(width)), y, width))
}

// ripple decides every prefix of the runs, one a round.
func (c *Circuit) ripple(v verdict) Uint {
	carries := []mpc.Bits{v.value.Bit(0)}
	for b := 1; b < v.value.width; b++ {
		below := carries[b-1]
		carries = append(carries, below.Xor(c.And(v.settled.Bit(b), v.value.Bit(b).Xor(below))))
	}
	return FromPlanes(mpc.Concat(carries...), v.value.width)
}

// lookAhead decides every prefix of the runs by Sklansky's method.
func (c *Circuit) lookAhead(v verdict) Uint {
	width := v.value.width
	for span := 1; span < width; span *= 2 {
		step := newPrefixStep(width, span)
		count := len(step.targets)
		high := v.runs(count, func(i int) int { return step.targets[i] })
		low := v.runs(count, func(i int) int { return step.sources[i] })
		merged := c.merge(high, low, min(span, count))
		v = merged.above(v).runs(width, func(b int) int { return step.next[b] })
	}
	return v.value
}

// A prefixStep turns prefixes within blocks of span items into prefixes within
// blocks of twice that: every target takes in its source. Afterwards item i is
// found at next[i], in the old items followed by the new targets.
type prefixStep struct{ targets, sources, next []int }

func newPrefixStep(items, span int) prefixStep {
	step := prefixStep{next: make([]int, items)}
	for i := range items {
		step.next[i] = i
		if i&span != 0 {
			step.next[i] = items + len(step.targets)
			step.targets = append(step.targets, i)
			step.sources = append(step.sources, i&^(span-1)-1)
		}
	}
	return step
}
