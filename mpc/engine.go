// Package mpc is what a Boolean circuit on secret shares needs from a protocol:
// bit-sliced vectors with their local operations, an [Engine] for the steps
// that take communication, and the [Link] that engines talk over.
//
// Every party makes the same calls, in the same order, on vectors of the same
// lengths. Lengths are public; the contents of a [Bits] are one party's share.
package mpc

import "errors"

// ErrIntegrity marks a run that stopped because a party broke the protocol.
var ErrIntegrity = errors.New("integrity check failed")

// An Engine is one party's end of a protocol on XOR shares. It serves one run
// and one goroutine. After an error, every later call fails.
type Engine interface {
	// One is this party's share of 64 lanes of the constant 1.
	One() Word
	// And multiplies two vectors of one length, lane by lane.
	And(x, y Bits) (Bits, error)
	// MatMul multiplies a block-diagonal matrix over GF(2), and returns one
	// vector for each block.
	MatMul(blocks []Block) ([]Bits, error)
	// Open reveals x to every party.
	Open(x Bits) ([]bool, error)
}

// A Block is the matrix product UᵀV. U and V hold the same number of vectors,
// at least one; those of U share one length and those of V another, cols.
// Lane i·cols + j of the product is the XOR over k of U[k][i]·V[k][j].
type Block struct{ U, V []Bits }

// Cost is what a run has taken of one party.
type Cost struct {
	Rounds    int64 // times that it had to wait for an answer
	Ands      int64 // products of two secret bits, those inside MatMul included
	BytesSent int64
}

// matMulLanes is how many products MatMulByAnds puts into one round, unless a
// single term is larger. It bounds memory.
const matMulLanes = 1 << 22

// MatMulByAnds computes the blocks' products with one And for every term.
func MatMulByAnds(e Engine, blocks []Block) ([]Bits, error) {
	type term struct {
		block int
		u, v  Bits
	}
	var terms []term
	sums := make([]Bits, len(blocks))
	for b, block := range blocks {
		sums[b] = Zeros(block.U[0].Len() * block.V[0].Len())
		for k, u := range block.U {
			terms = append(terms, term{b, u, block.V[k]})
		}
	}
	for len(terms) > 0 {
		n, lanes := 1, sums[terms[0].block].n
		for ; n < len(terms) && lanes+sums[terms[n].block].n <= matMulLanes; n++ {
			lanes += sums[terms[n].block].n
		}
		x, y := NewBuilder(lanes), NewBuilder(lanes)
		for _, t := range terms[:n] {
			x.appendStretched(t.u, t.v.n)
			for range t.u.n {
				y.Append(t.v)
			}
		}
		products, err := e.And(x.Bits(), y.Bits())
		if err != nil {
			return nil, err
		}
		at := 0
		for _, t := range terms[:n] {
			sum := sums[t.block]
			sum.absorb(products, at)
			sums[t.block] = FromWords(sum.n, sum.words)
			at += sum.n
		}
		terms = terms[n:]
	}
	return sums, nil
}
