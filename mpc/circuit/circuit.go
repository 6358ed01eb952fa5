// Package circuit builds arithmetic from XOR and AND, on any [mpc.Engine].
//
// Every operation works on all lanes of its operands at once, and what it sends
// depends on their sizes alone. XOR is free; a layer of ANDs is a round, and
// between distant sites the rounds are the cost, so the operations favour depth
// over gates. The rounds that their comments state can be more if the circuit is
// thrifty, or the vectors are very long. Operands of one lane stand for that value in every lane.
package circuit

import (
	"fmt"
	"slices"

	"auctioneer/mpc"
)

// A Circuit evaluates gates as they are called. Once the engine has failed, all
// results are meaningless, nothing more is sent, and Err tells why.
type Circuit struct {
	// Thrifty is for an engine whose gates are dear: fewer are then spent to save
	// rounds. All parties must set it alike, from public data, and outside Parallel.
	Thrifty bool
	// Wide tells a thrifty circuit that its gates are cheap, and count only since its
	// vectors are long. It then spends a round for each bit only on the longest.
	Wide bool

	engine mpc.Engine
	one    mpc.Word
	err    error
	scheduler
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
	case x.Len() != y.Len():
		panic(fmt.Sprintf("circuit: vectors of %d and %d lanes", x.Len(), y.Len()))
	case x.Len() == 0 || c.err != nil:
		return x
	case c.running != nil:
		at := c.await(request{lanes: x.Len(), x: x, y: y})
		return c.products.Slice(at, at+x.Len())
	}
	z, err := c.engine.And(x, y)
	if err != nil {
		c.err = err
		return x
	}
	return z
}

// MatMul is the engine's matrix product.
func (c *Circuit) MatMul(blocks []mpc.Block) []mpc.Bits {
	if c.running != nil && len(blocks) > 0 {
		at := c.await(request{blocks: blocks})
		return slices.Clip(c.matrices[at : at+len(blocks)])
	}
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
