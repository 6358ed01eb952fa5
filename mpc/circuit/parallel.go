package circuit

import (
	"iter"

	"auctioneer/mpc"
)

// A strand is a piece of a circuit that pauses at every And.
type strand struct {
	resume  func() (struct{}, bool)
	pause   func(struct{}) bool
	x, y, z mpc.Bits
}

// Parallel evaluates independent pieces of the circuit in shared rounds, so that
// together they take as many as the deepest. They run as coroutines, in a fixed
// order, and may call Parallel themselves.
func (c *Circuit) Parallel(pieces ...func()) {
	strands := make([]*strand, len(pieces))
	for i, piece := range pieces {
		s := new(strand)
		var stop func()
		s.resume, stop = iter.Pull(func(pause func(struct{}) bool) {
			s.pause = pause
			piece()
		})
		defer stop()
		strands[i] = s
	}
	outer := c.running
	for {
		waiting := strands[:0]
		for _, s := range strands {
			c.running = s
			if _, paused := s.resume(); paused {
				waiting = append(waiting, s)
			}
		}
		strands, c.running = waiting, outer
		switch {
		case len(strands) == 0:
			return
		case outer == nil:
			c.round()
		default: // only the outermost call joins operands, so they are copied once
			outer.pause(struct{}{})
		}
	}
}

// ask suspends the running strand until its product is ready.
func (c *Circuit) ask(x, y mpc.Bits) mpc.Bits {
	s := c.running
	s.x, s.y, s.z, c.asking = x, y, x, append(c.asking, s)
	s.pause(struct{}{})
	return s.z
}

// round multiplies for all the strands that have asked.
func (c *Circuit) round() {
	asking := c.asking
	c.asking = asking[:0]
	if len(asking) == 1 {
		asking[0].z = c.And(asking[0].x, asking[0].y)
		return
	}
	lanes := 0
	for _, s := range asking {
		lanes += s.x.Len()
	}
	x, y := mpc.NewBuilder(lanes), mpc.NewBuilder(lanes)
	for _, s := range asking {
		x.Append(s.x)
		y.Append(s.y)
	}
	products, at := c.And(x.Bits(), y.Bits()), 0
	for _, s := range asking {
		s.z = products.Slice(at, at+s.x.Len())
		at += s.x.Len()
	}
}
