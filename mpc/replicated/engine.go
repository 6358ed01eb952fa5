// Package replicated is a three-party engine that keeps its secrets, and gives
// the right result or none, as long as at most one party cheats, in any way.
//
// A secret x = x₀ ⊕ x₁ ⊕ x₂ is shared so that party i holds xᵢ (component A)
// and xᵢ₊₁ (component B). An AND costs each party one bit, sent to the party
// before it. Every party proves to the other two that it sent the right bits,
// with the distributed zero-knowledge proof of Boneh et al. (2019) and Boyle et
// al. (2019), in the form for binary circuits of Li et al. (2023). No secret is
// opened until every product has been verified. design.go argues for the
// steps that are this project's own.
package replicated

import (
	"bytes"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"

	"auctioneer/mpc"
)

// Parties is how many parties the engine takes.
const Parties = 3

// The kinds of message.
const (
	stepSeed      mpc.Step = "seed"
	stepAnd       mpc.Step = "and"
	stepProof     mpc.Step = "proof"
	stepChallenge mpc.Step = "challenge"
	stepEcho      mpc.Step = "echo"
	stepCheck     mpc.Step = "check"
	stepVerdict   mpc.Step = "verdict"
	stepOpen      mpc.Step = "open"

	stepProduct    mpc.Step = "product"
	stepHeld       mpc.Step = "product held"
	stepCoins      mpc.Step = "coins"
	stepDifference mpc.Step = "difference"
)

// An Engine is one party's end of one run. It implements [mpc.Engine].
type Engine struct {
	link       mpc.Link
	prev, next int
	// withPrev belongs to component A, and withNext to component B.
	withPrev, withNext *pair
	pending            batch
	differences        []mpc.Bits // of the matrix products that are not checked yet
	err                error
}

// New agrees on fresh randomness with the two other parties, in one round.
func New(link mpc.Link) (*Engine, error) {
	if link.Parties() != Parties {
		return nil, fmt.Errorf("the replicated engine takes %d nodes, not %d: use the lattice engine",
			Parties, link.Parties())
	}
	e := &Engine{link: link, prev: (link.Self() + 2) % Parties, next: (link.Self() + 1) % Parties}
	mine := make([]byte, seedBytes)
	_, _ = rand.Read(mine) // it never fails
	e.send(e.prev, stepSeed, mine)
	theirs := e.recv(e.next, stepSeed, seedBytes)
	if e.err != nil {
		return nil, e.err
	}
	e.withPrev, e.withNext = newPair(mine), newPair(theirs)
	return e, nil
}

// One implements [mpc.Engine]. Constants go into x₀.
func (e *Engine) One() mpc.Word {
	const all = ^uint64(0)
	return [Parties]mpc.Word{{A: all}, {}, {B: all}}[e.link.Self()]
}

// And implements [mpc.Engine]. Party i computes
//
//	zᵢ = xᵢyᵢ ⊕ xᵢyᵢ₊₁ ⊕ xᵢ₊₁yᵢ ⊕ rᵢ ⊕ rᵢ₊₁
//
// and sends it to party i − 1, who does not know the mask rᵢ₊₁.
func (e *Engine) And(x, y mpc.Bits) (mpc.Bits, error) {
	if x.Len() != y.Len() {
		panic(fmt.Sprintf("replicated: vectors of %d and %d lanes", x.Len(), y.Len()))
	}
	xs, ys := x.Words(), y.Words()
	zs := make([]mpc.Word, len(xs))
	for from := 0; from < len(xs) && e.err == nil; {
		to := min(len(xs), from+batchWords-e.pending.words)
		e.multiply(xs[from:to], ys[from:to], zs[from:to], min(x.Len(), 64*to)-64*from)
		if e.pending.words == batchWords {
			e.verify()
		}
		from = to
	}
	if e.err != nil {
		return mpc.Bits{}, e.err
	}
	return mpc.FromWords(x.Len(), zs), nil
}

// multiply is one exchange of And, of no more words than the batch has room for.
func (e *Engine) multiply(xs, ys, zs []mpc.Word, lanes int) {
	mine := newPacked(lanes)
	for i, y := range ys[:len(xs)] {
		mine.setWord(i, xs[i].A&(y.A^y.B)^xs[i].B&y.A)
	}
	e.withPrev.ands.hide(mine)
	e.withNext.ands.hide(mine)
	e.reshare(stepAnd, mine, zs, lanes)
	e.pending.add(layer{xs, ys, zs, lanes})
}

// reshare sends this party's masked component of a vector to its other holder,
// and builds the vector in words.
func (e *Engine) reshare(step mpc.Step, mine packed, words []mpc.Word, lanes int) mpc.Bits {
	e.send(e.prev, step, mine.wire(lanes))
	theirs := packed(e.recv(e.next, step, wireSize(lanes)))
	mine.besides(theirs, words)
	return mpc.FromWords(lanes, words)
}

// Open implements [mpc.Engine]. It first verifies every product so far.
func (e *Engine) Open(x mpc.Bits) ([]bool, error) {
	e.verify()
	opened := e.reveal(stepOpen, x)
	if e.err != nil {
		return nil, e.err
	}
	return mpc.FromBytes(x.Len(), opened, nil).Bools(), nil
}

// reveal gets the component that this party lacks from both of its holders, and
// returns the lanes of x as bytes.
func (e *Engine) reveal(step mpc.Step, x mpc.Bits) []byte {
	n := x.Len()
	a, b := newPacked(n), newPacked(n)
	for i, w := range x.Words() {
		a.setWord(i, w.A)
		b.setWord(i, w.B)
	}
	e.send(e.next, step, a.wire(n))
	e.send(e.prev, step, b.wire(n))
	missing := e.recv(e.prev, step, wireSize(n))
	again := e.recv(e.next, step, wireSize(n))
	if !bytes.Equal(missing, again) {
		e.cheated("the two copies of an opened share differ")
	}
	opened := make([]byte, wireSize(n))
	subtle.XORBytes(opened, missing, a)
	subtle.XORBytes(opened, opened, b)
	return opened
}

// send does nothing once the run has failed.
func (e *Engine) send(to int, step mpc.Step, msg []byte) {
	if e.err == nil {
		e.fail(e.link.Send(to, step, msg))
	}
}

// recv gives zeros once the run has failed.
func (e *Engine) recv(from int, step mpc.Step, size int) []byte {
	if e.err == nil {
		msg, err := e.link.Recv(from, step, size)
		e.fail(err)
		if err == nil {
			return msg
		}
	}
	return make([]byte, size)
}

// cheated fails the run over a check that either of the two other parties could
// have spoilt, which is true of every check in the protocol.
func (e *Engine) cheated(finding string) {
	e.fail(mpc.BlameOthers(e.link, finding))
}

// fail keeps the run's first error, and tells the others if it is a failed check.
func (e *Engine) fail(err error) {
	if e.err != nil || err == nil {
		return
	}
	e.err = err
	if errors.Is(err, mpc.ErrIntegrity) {
		mpc.Alarm(e.link)
	}
}
