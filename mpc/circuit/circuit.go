// Package circuit builds arithmetic from XOR and AND, on any [mpc.Engine].
//
// Every operation works on all lanes of its operands at once, and what it sends
// depends on their sizes alone. XOR is free; a layer of ANDs is a round, and
// between distant sites the rounds are the cost, so the operations favour depth
// over gates. Operands of one lane stand for that value in every lane.
package circuit

import (
	"iter"

	"auctioneer/mpc"
)

// A Circuit evaluates gates as they are called. Once the engine has failed, all
// results are meaningless, nothing more is sent, and Err tells why.
type Circuit struct {
	engine mpc.Engine
	one    mpc.Word
	err    error
	// wait, inside Parallel, suspends the running strand until its product is ready.
	wait func(x, y mpc.Bits) mpc.Bits
}

// New starts a circuit on an engine.
func New(engine mpc.Engine) *Circuit { return &Circuit{engine: engine, one: engine.One()} }

// Err is the engine's first error.
func (c *Circuit) Err() error { return c.err }

// Not flips every lane.
func (c *Circuit) Not(x mpc.Bits) mpc.Bits { return x.Not(c.one) }

// Ones is n lanes of the constant 1.
func (c *Circuit) Ones(n int) mpc.Bits { return c.Not(mpc.Zeros(n)) }

// And multiplies lane by lane, in one round.
func (c *Circuit) And(x, y mpc.Bits) mpc.Bits {
	switch {
	case x.Len() == 0 || c.err != nil:
		return x
	case c.wait != nil:
		return c.wait(x, y)
	}
	z, err := c.engine.And(x, y)
	if err != nil {
		c.err = err
		return x
	}
	return z
}

// MatMul is the engine's matrix product. It does not share rounds in Parallel.
func (c *Circuit) MatMul(blocks []mpc.Block) []mpc.Bits {
	var products []mpc.Bits
	if c.err == nil {
		products, c.err = c.engine.MatMul(blocks)
	}
	if c.err != nil {
		products = nil
		for _, block := range blocks {
			products = append(products, mpc.Zeros(block.U[0].Len()*block.V[0].Len()))
		}
	}
	return products
}

// Open reveals x to every party. It gives nil once the engine has failed.
func (c *Circuit) Open(x mpc.Bits) []bool {
	var opened []bool
	if c.err == nil {
		opened, c.err = c.engine.Open(x)
	}
	return opened
}

// A strand is a piece of a circuit that pauses at every And.
type strand struct {
	resume  func() (struct{}, bool)
	wait    func(x, y mpc.Bits) mpc.Bits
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
		s.resume, stop = iter.Pull(func(yield func(struct{}) bool) {
			s.wait = func(x, y mpc.Bits) mpc.Bits {
				s.x, s.y, s.z = x, y, x
				yield(struct{}{})
				return s.z
			}
			c.wait = s.wait
			piece()
		})
		defer stop()
		strands[i] = s
	}
	outer := c.wait
	for len(strands) > 0 {
		var xs, ys []mpc.Bits
		waiting := strands[:0]
		for _, s := range strands {
			c.wait = s.wait
			if _, paused := s.resume(); paused {
				waiting, xs, ys = append(waiting, s), append(xs, s.x), append(ys, s.y)
			}
		}
		strands, c.wait = waiting, outer
		products, at := c.And(mpc.Concat(xs...), mpc.Concat(ys...)), 0
		for _, s := range strands {
			s.z = products.Slice(at, at+s.x.Len())
			at += s.x.Len()
		}
	}
}
