package circuit

import (
	"iter"

	"auctioneer/mpc"
)

// A task is a piece of a circuit that pauses at every And.
type task struct {
	resume func() (struct{}, bool)
	pause  func(struct{}) bool
	// What it asks for: so many products, of x and y or else of what fill lays out.
	lanes int
	x, y  mpc.Bits
	fill  operands
	// The answer starts at this lane of the round's products.
	at int
}

// operands adds the operands of some products to x and y, which are 0 from lane at on.
type operands func(x, y mpc.Draft, at int)

// Parallel evaluates independent pieces of the circuit in shared rounds, so that
// together they take as many as the deepest. They run as coroutines, in a fixed
// order, and may call Parallel themselves.
func (c *Circuit) Parallel(pieces ...func()) {
	tasks := make([]*task, len(pieces))
	for i, piece := range pieces {
		s := new(task)
		var stop func()
		s.resume, stop = iter.Pull(func(pause func(struct{}) bool) {
			s.pause = pause
			piece()
		})
		defer stop()
		tasks[i] = s
	}
	outer := c.running
	for {
		waiting := tasks[:0]
		for _, s := range tasks {
			c.running = s
			if _, paused := s.resume(); paused {
				waiting = append(waiting, s)
			}
		}
		tasks, c.running = waiting, outer
		switch {
		case len(tasks) == 0:
			return
		case outer == nil:
			c.round()
		default: // only the outermost call joins operands, so they are copied once
			outer.pause(struct{}{})
		}
	}
}

// multiply is And for operands that are laid out straight into the round's vectors.
// Its products start at lane at of z. Nothing is copied on the way. Inside Parallel,
// fill runs once every task has paused.
func (c *Circuit) multiply(lanes int, fill operands) (z mpc.Bits, at int) {
	if c.running != nil && lanes > 0 && c.err == nil {
		c.running.fill = fill
		return c.request(lanes)
	}
	x, y := mpc.NewDraft(lanes), mpc.NewDraft(lanes)
	fill(x, y, 0)
	return c.And(x.Bits(), y.Bits()), 0
}

// idle lets a round of the other tasks pass.
func (c *Circuit) idle() { c.running.pause(struct{}{}) }

// request suspends the running task until its products are ready.
func (c *Circuit) request(lanes int) (z mpc.Bits, at int) {
	s := c.running
	s.lanes, c.requests = lanes, append(c.requests, s)
	s.pause(struct{}{})
	s.x, s.y, s.fill = mpc.Bits{}, mpc.Bits{}, nil
	return c.products, s.at
}

// round multiplies for all the tasks that have asked.
func (c *Circuit) round() {
	requests, lanes := c.requests, 0
	c.requests = requests[:0]
	for _, s := range requests {
		s.at, lanes = lanes, lanes+s.lanes
	}
	if len(requests) == 1 && requests[0].fill == nil {
		c.products = c.And(requests[0].x, requests[0].y)
		return
	}
	c.products, _ = c.multiply(lanes, func(x, y mpc.Draft, _ int) {
		for _, s := range requests {
			if s.fill != nil {
				s.fill(x, y, s.at)
			} else {
				x.Xor(s.at, s.x, 0, s.lanes)
				y.Xor(s.at, s.y, 0, s.lanes)
			}
		}
	})
}
