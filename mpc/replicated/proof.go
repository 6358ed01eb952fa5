package replicated

import (
	"bytes"
	"fmt"
)

// A claim is one verifier's part of the statement u·v = t: one of the vectors,
// and an additive share of t.
type claim struct {
	vector vector
	last   element // all that the last step leaves of the vector
	target element
	// gaps are its shares of values that are 0 if the prover is honest.
	gaps []element
}

// take records a share of the polynomial G, whose first counted values must add
// up to the target, and moves on to the claim about G(r).
func (c *claim) take(share []element, counted int, r element) {
	c.gaps = append(c.gaps, c.target.sub(sum(share[:counted])))
	c.target = evaluate(share, r)
}

// A proof is this party's three roles in the verification of a batch. All three
// parties prove at once, each to the other two.
type proof struct {
	*Engine
	*workspace
	u, v   vector // as the prover
	ofNext claim  // as the left verifier of the next party
	ofPrev claim  // as the right verifier of the previous one
	// The current challenges to the next and to the previous party.
	toNext, toPrev element
	// The challenges that this party was told, and those due to the previous party.
	told, due []element
}

// verify checks every pending product, and fails the run unless all three
// parties accept.
func (e *Engine) verify() {
	if e.err != nil || e.pending.words == 0 && len(e.differences) == 0 {
		return
	}
	ands := e.pending
	if ands.words > 0 {
		e.pending = batch{number: ands.number + 1}
		e.withPrev.ands = e.withPrev.masks(e.pending.number)
		e.withNext.ands = e.withNext.masks(e.pending.number)
		p := &proof{Engine: e, workspace: new(workspace), ofNext: claim{target: ands.target()}}
		p.shorten(&ands)
		p.finish()
		p.check()
	}
	e.checkProducts()
	e.agree()
}

// shorten takes the claim down to one chunk, at two rounds a step.
func (p *proof) shorten(ands *batch) {
	p.commit(productPoints(laneProducts(ands.read(ownLeft, p.withPrev), ands.read(ownRight, p.withNext))), firstChunk)
	own := newLaneSums(p.challenge())
	p.u = ands.fold(ownLeft, p.withPrev, own)
	p.v = ands.fold(ownRight, p.withNext, own)
	p.ofNext.vector = ands.fold(nextLeft, p.withNext, newLaneSums(p.toNext))
	p.ofPrev.vector = ands.fold(prevRight, p.withPrev, newLaneSums(p.toPrev))

	for chunk := chunkFor(p.u.n); chunk > 0; chunk = chunkFor(p.u.n) {
		p.commit(productPoints(p.innerProducts(p.u, p.v, chunk)), chunk)
		r := p.challenge()
		p.u, p.v = p.fold(p.u, chunk, r), p.fold(p.v, chunk, r)
		p.ofNext.vector = p.fold(p.ofNext.vector, chunk, p.toNext)
		p.ofPrev.vector = p.fold(p.ofPrev.vector, chunk, p.toPrev)
	}
}

// finish is the last step, of one round. Its challenge is never sent, since the
// prover has no use for it. The verifiers will show each other their polynomials'
// values. One more, random, point that does not count towards the target makes
// those uniform.
//
// A left verifier who had told the prover a false challenge would learn from the
// other values that are shown. So the prover repeats its challenges to the right
// verifier, who shows nothing unless they are the true ones.
func (p *proof) finish() {
	blind := func(v vector, from stream) []element { return append(p.values(v), from.elementFrom(0)) }
	p.send(p.next, stepEcho, encode(p.told...))
	p.commit(productOfTwo(blind(p.u, p.withPrev.blindLeft), blind(p.v, p.withNext.blindRight)), p.u.n)
	due := encode(p.due...)
	if !bytes.Equal(p.recv(p.prev, stepEcho, len(due)), due) {
		p.cheated(fmt.Sprintf("party %d says that party %d gave it false challenges", p.prev, p.next))
	}
	p.ofNext.last = evaluate(blind(p.ofNext.vector, p.withNext.blindLeft), p.toNext)
	p.ofPrev.last = evaluate(blind(p.ofPrev.vector, p.withPrev.blindRight), p.toPrev)
}

// commit shares this party's polynomial between its verifiers, and takes its
// shares of theirs. The right verifier's share comes from their common stream.
func (p *proof) commit(points []element, counted int) {
	n := len(points)
	for i, share := range p.withNext.proofs.elements(n) {
		points[i] = points[i].sub(share)
	}
	p.send(p.prev, stepProof, encode(points...))
	// The two verifiers of a party are the pair that it is not in.
	p.toNext = p.withPrev.challenges.elementFrom(mostPoints)
	p.toPrev = p.withNext.challenges.elementFrom(mostPoints)
	p.ofNext.take(decode(p.recv(p.next, stepProof, n*elementBytes)), counted, p.toNext)
	p.ofPrev.take(p.withPrev.proofs.elements(n), counted, p.toPrev)
}

// challenge tells the next party its challenge, and returns this party's. A
// prover who learned it before sending its share could fit the share to it, so it
// comes from the left verifier alone, who by now holds that share.
func (p *proof) challenge() element {
	p.send(p.next, stepChallenge, encode(p.toNext))
	r := decode(p.recv(p.prev, stepChallenge, elementBytes))[0]
	p.told = append(p.told, r)
	p.due = append(p.due, p.toPrev)
	return r
}
