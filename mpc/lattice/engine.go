// Package lattice is an [mpc.Engine] for 2 to 7 parties that multiplies XOR
// shares on BGV ciphertexts, under a key that the parties make together for one
// run and that none of them holds.
//
// Secrets stay secret if at least one party keeps its own to itself and all
// follow the protocol. Nothing detects a party that deviates with well-formed
// messages: it can change the result and learn secrets. Malformed messages are
// refused with [mpc.ErrIntegrity].
//
// design.go has the protocol and works out its bounds.
package lattice

import (
	"errors"
	"fmt"

	"github.com/tuneinsight/lattigo/v5/ring"

	"auctioneer/mpc"
)

// ErrTooLarge marks a run that needs more products than the bounds on what it
// leaks allow for. It depends on public sizes alone, so a retry fails again.
var ErrTooLarge = errors.New("too large for the lattice engine")

var errOverCap = fmt.Errorf("%w: the run needs more than the %d products that its noise and masks can hide; "+
	"use fewer participants or prices, the levels selector or the replicated engine", ErrTooLarge, int64(maxProducts))

// An Engine is one party's end of one run. It implements [mpc.Engine], with the
// share in component A. It computes on all cores, but only during its calls.
type Engine struct {
	link    mpc.Link
	key     *key
	workers []*worker
	err     error

	turn      int    // the party that collects the next polynomial
	encrypted uint64 // ciphertexts so far; it numbers the common polynomials
	spent     int64  // slot products so far, of maxProducts
	store     store

	// The ciphertexts (c0, c1) of a batch's left factors, and this party's
	// parts (d0, d1) of a wave's products.
	c0, c1, d0, d1 polyPool
}

// New makes a fresh collective key with the other parties on the link, who call
// it at the same time with the same expectedAnds: the number of lanes that the
// run will pass to And, or 0 if that is unknown. The number sizes the batches
// of triples; a wrong one costs time and nothing else.
func New(link mpc.Link, expectedAnds int64) (*Engine, error) {
	n := link.Parties()
	if n < minParties || n > maxParties {
		return nil, fmt.Errorf("the lattice engine runs on %d to %d nodes, not %d", minParties, maxParties, n)
	}
	if expectedAnds < 0 {
		return nil, fmt.Errorf("the lattice engine cannot expect %d AND gates; pass 0 if their number is unknown",
			expectedAnds)
	}
	if expectedAnds > maxProducts {
		return nil, errOverCap
	}
	e := &Engine{link: link, store: store{expected: expectedAnds}}
	err := e.makeKey(expectedAnds)
	if err != nil {
		return nil, fmt.Errorf("making the collective key: %w", err)
	}
	return e, nil
}

// One implements [mpc.Engine]. Party 0 holds the constant.
func (e *Engine) One() mpc.Word {
	if e.link.Self() == 0 {
		return mpc.Word{A: ^uint64(0)}
	}
	return mpc.Word{}
}

// And implements [mpc.Engine] with one Beaver triple (a, b, c) a lane:
//
//	x·y = c + d·b + f·a + d·f, where d = x + a and f = y + b are opened.
//
// It takes one round, and five more for each wave of triples that it has to make.
func (e *Engine) And(x, y mpc.Bits) (mpc.Bits, error) {
	if e.err != nil {
		return mpc.Bits{}, e.err
	}
	n := x.Len()
	if y.Len() != n {
		return mpc.Bits{}, e.fail(fmt.Errorf("cannot multiply vectors of %d and %d lanes", n, y.Len()))
	}
	t, err := e.takeTriples(n)
	if err != nil {
		return mpc.Bits{}, e.fail(err)
	}
	opened, err := e.reveal(stepAnd, mpc.Concat(x.Xor(t.a), y.Xor(t.b)))
	if err != nil {
		return mpc.Bits{}, e.fail(err)
	}
	d, f := opened.Slice(0, n), opened.Slice(n, 2*n)
	return t.c.Xor(t.b.Keep(d)).Xor(t.a.Keep(f)).Xor(d.Keep(f).Share(e.One())), nil
}

// Open implements [mpc.Engine].
func (e *Engine) Open(x mpc.Bits) ([]bool, error) {
	if e.err != nil {
		return nil, e.err
	}
	opened, err := e.reveal(stepOpen, x)
	if err != nil {
		return nil, e.fail(err)
	}
	return opened.Bools(), nil
}

// fail ends the run and wipes the key share, so that no step can be repeated
// under it.
func (e *Engine) fail(err error) error {
	e.err = err
	e.key.secret.Zero()
	return err
}

// spend counts slot products against the run's cap, before they are computed.
func (e *Engine) spend(products int64) error {
	if products > maxProducts-e.spent {
		return errOverCap
	}
	e.spent += products
	return nil
}

// A polyPool keeps polynomials from one batch to the next.
type polyPool []ring.Poly

// first returns n polynomials, with whatever their last use left in them.
func (b *polyPool) first(n int) []ring.Poly {
	for len(*b) < n {
		*b = append(*b, parameters().RingQ().NewPoly())
	}
	return (*b)[:n]
}
