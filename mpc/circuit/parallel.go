package circuit

import (
	"iter"
	"slices"

	"auctioneer/mpc"
)

// A task is a coroutine that evaluates one piece of a circuit after another, and
// pauses at every product.
type task struct {
	resume func() (struct{}, bool)
	stop   func()
	pause  func(struct{}) bool
	job    job
	request
}

// A job is a piece that has not started, or else a task that can go on.
type job struct {
	piece  func()
	fork   *fork
	paused *task
}

// A fork is one call of Parallel.
type fork struct {
	unfinished int
	waiter     *task // the caller, once it has finished its own piece
}

// A request is for so many products, of x and y or else of what fill lays out, or
// for the products of some blocks. The answer starts at index at of the round's.
type request struct {
	lanes  int
	x, y   mpc.Bits
	fill   operands
	blocks []mpc.Block
	at     int
}

// operands adds the operands of some products to x and y, which are 0 from lane at on.
type operands func(x, y mpc.Draft, at int)

// A scheduler is the state of the outermost Parallel.
type scheduler struct {
	running  *task
	ready    []job   // a stack
	waiting  []*task // for the next round
	unused   []*task // kept, since a new coroutine has to grow its stack again
	products mpc.Bits
	matrices []mpc.Bits
}

// Parallel evaluates independent pieces of the circuit in shared rounds, so that
// together they take as many as the deepest. They run as coroutines, in a fixed
// order, and may call Parallel themselves.
func (c *Circuit) Parallel(pieces ...func()) {
	if len(pieces) == 0 {
		return
	}
	caller := c.running
	if caller == nil {
		c.schedule(func() { c.Parallel(pieces...) })
		return
	}
	f := &fork{unfinished: len(pieces) - 1}
	for _, piece := range slices.Backward(pieces[1:]) {
		c.ready = append(c.ready, job{piece: piece, fork: f})
	}
	pieces[0]()
	if f.unfinished > 0 {
		f.waiter = caller
		caller.pause(struct{}{})
	}
}

// schedule runs a piece and all that it forks, round by round.
func (c *Circuit) schedule(piece func()) {
	defer func() {
		for _, t := range c.unused {
			t.stop()
		}
		c.scheduler = scheduler{}
	}()
	for c.ready = []job{{piece: piece, fork: new(fork)}}; len(c.ready) > 0; c.round() {
		for len(c.ready) > 0 {
			next := pop(&c.ready)
			c.running = next.paused
			if c.running == nil {
				c.running = c.unusedTask()
				c.running.job = next
			}
			c.running.resume()
		}
		c.running = nil
	}
}

func (c *Circuit) unusedTask() *task {
	if len(c.unused) > 0 {
		return pop(&c.unused)
	}
	t := new(task)
	t.resume, t.stop = iter.Pull(func(pause func(struct{}) bool) {
		t.pause = pause
		for more := true; more; more = pause(struct{}{}) {
			t.job.piece()
			f := t.job.fork
			f.unfinished--
			if f.unfinished == 0 && f.waiter != nil {
				c.ready = append(c.ready, job{paused: f.waiter})
			}
			t.job, c.unused = job{}, append(c.unused, t)
		}
	})
	return t
}

func pop[T any](stack *[]T) (top T) {
	last := len(*stack) - 1
	top = (*stack)[last]
	clear((*stack)[last:])
	*stack = (*stack)[:last]
	return top
}

// multiply is And for operands that are laid out straight into the round's vectors.
// Its products start at lane at of z. Nothing is copied on the way. Inside Parallel,
// fill runs once every task has paused.
func (c *Circuit) multiply(lanes int, fill operands) (z mpc.Bits, at int) {
	if c.running != nil && lanes > 0 && c.err == nil {
		at = c.await(request{lanes: lanes, fill: fill})
		return c.products, at
	}
	x, y := mpc.NewDraft(lanes), mpc.NewDraft(lanes)
	fill(x, y, 0)
	return c.And(x.Bits(), y.Bits()), 0
}

// idle lets a round of the other tasks pass.
func (c *Circuit) idle() { c.await(request{}) }

// await suspends the running task for a round, and tells where its answer starts.
func (c *Circuit) await(r request) (at int) {
	t := c.running
	t.request, c.waiting = r, append(c.waiting, t)
	t.pause(struct{}{})
	at, t.request = t.at, request{}
	return at
}

// round answers the tasks that wait, and has them go on in the same order.
func (c *Circuit) round() {
	var blocks []mpc.Block
	lanes := 0
	for _, t := range c.waiting {
		if t.blocks != nil {
			t.at = len(blocks)
			blocks = append(blocks, t.blocks...)
		} else {
			t.at, lanes = lanes, lanes+t.lanes
		}
	}
	if len(c.waiting) == 1 && c.waiting[0].fill == nil {
		c.products = c.And(c.waiting[0].x, c.waiting[0].y)
	} else {
		c.products, _ = c.multiply(lanes, c.layOperands)
	}
	c.matrices = nil
	if blocks != nil {
		c.matrices = c.MatMul(blocks)
	}
	for len(c.waiting) > 0 {
		c.ready = append(c.ready, job{paused: pop(&c.waiting)})
	}
}

func (c *Circuit) layOperands(x, y mpc.Draft, _ int) {
	for _, t := range c.waiting {
		if t.fill != nil {
			t.fill(x, y, t.at)
		} else if t.lanes > 0 {
			x.Xor(t.at, t.x, 0, t.lanes)
			y.Xor(t.at, t.y, 0, t.lanes)
		}
	}
}
