package replicated

import (
	"bytes"
	"fmt"
)

// A claim is one verifier's part of the statement u·v = t: one of the vectors,
// and an additive share of t.
type claim struct {
	vector vector
	target element
	// gaps are its shares of values that are 0 if the prover is honest.
	gaps []element
}

// take records a share of the polynomial G, whose first counted values must add
// up to the target, and moves on to the claim about G(r).
func (c *claim) take(share []element, counted int, r element) {
	c.gaps = append(c.gaps, c.target.sub(sum(share[:counted])))
	c.target = dot(share, lagrange(len(share), r))
}

// A proof is this party's three roles in the verification of a batch. All three
// parties prove at once, each to the other two.
type proof struct {
	*Engine
	u, v   vector // as the prover
	ofNext claim  // as the left verifier of the next party
	ofPrev claim  // as the right verifier of the previous one
	// The current challenges to the next and to the previous party.
	toNext, toPrev element
}

// verify checks every pending AND, and fails the run unless all three parties
// accept. A step takes three rounds. The last challenge is never sent, since the
// prover has no use for it.
func (e *Engine) verify() {
	ands := e.pending
	e.pending = batch{}
	if e.err != nil || ands.words == 0 {
		return
	}
	p := &proof{Engine: e, ofNext: claim{target: firstChunk * ands.paddedWords()}}

	p.commit(productPoints(ands.innerProducts()), firstChunk)
	r := p.challenge()
	p.u, p.v = ands.fold(ownLeft, r), ands.fold(ownRight, r)
	p.ofNext.vector, p.ofPrev.vector = ands.fold(nextLeft, p.toNext), ands.fold(prevRight, p.toPrev)

	for p.u.n >= chunk {
		p.commit(productPoints(innerProducts(p.u, p.v)), chunk)
		r = p.challenge()
		p.u, p.v = p.u.fold(r), p.v.fold(r)
		p.ofNext.vector, p.ofPrev.vector = p.ofNext.vector.fold(p.toNext), p.ofPrev.vector.fold(p.toPrev)
	}

	// The verifiers will show each other their polynomials' values. One more,
	// random, point that does not count towards the target makes those uniform.
	p.u, p.v = blind(p.u, e.withPrev.blindLeft), blind(p.v, e.withNext.blindRight)
	p.commit(productPoints(innerProducts(p.u, p.v)), chunk-1)
	p.ofNext.vector = blind(p.ofNext.vector, e.withNext.blindLeft).fold(p.toNext)
	p.ofPrev.vector = blind(p.ofPrev.vector, e.withPrev.blindRight).fold(p.toPrev)
	p.check()
	p.agree()
}

func blind(v vector, from stream) vector {
	blinded := v.start()
	blinded[chunk-1] = from.elementFrom(0)
	return stored(blinded)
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
	p.toNext, p.toPrev = p.withPrev.challenges.elementFrom(mostPoints), p.withNext.challenges.elementFrom(mostPoints)
	p.ofNext.take(decode(p.recv(p.next, stepProof, n*elementBytes)), counted, p.toNext)
	p.ofPrev.take(p.withPrev.proofs.elements(n), counted, p.toPrev)
}

// challenge tells the other parties their challenges, and returns this party's.
// A prover who learned the challenge before sending its share could fit the
// share to it, so the right verifier waits for word that the left one holds it.
// A verifier who could make the prover use another point would learn from the
// final check, so the prover insists on two equal copies.
func (p *proof) challenge() element {
	held := []byte{1}
	p.send(p.next, stepChallenge, encode(p.toNext))
	p.send(p.prev, stepHeld, held)
	if !bytes.Equal(p.recv(p.next, stepHeld, len(held)), held) {
		p.cheated("a verifier did not confirm that it holds a proof")
	}
	p.send(p.prev, stepChallenge, encode(p.toPrev))
	fromLeft := decode(p.recv(p.prev, stepChallenge, elementBytes))[0]
	fromRight := decode(p.recv(p.next, stepChallenge, elementBytes))[0]
	if fromLeft != fromRight || fromLeft < mostPoints {
		p.cheated("the verifiers did not send one valid challenge")
	}
	return fromLeft
}

// check swaps the ends of both claims with the other verifier of each. It judges
// one before it waits for the other, so that a hang-up cannot hide a false proof.
func (p *proof) check() {
	left, right := p.ofNext.end(), p.ofPrev.end()
	p.send(p.prev, stepCheck, encode(left...))
	p.send(p.next, stepCheck, encode(right...))
	p.judge(p.next, left, decode(p.recv(p.prev, stepCheck, len(left)*elementBytes)))
	p.judge(p.prev, decode(p.recv(p.next, stepCheck, len(right)*elementBytes)), right)
}

func (p *proof) judge(prover int, left, right []element) {
	if !holds(left, right) {
		p.cheated(fmt.Sprintf("the proof of party %d does not hold, or party %d misreported it", prover, p.prev+p.next-prover))
	}
}

// end is the one value left of the vector, the target, and the gaps.
func (c *claim) end() []element { return append([]element{c.vector.start()[0], c.target}, c.gaps...) }

func holds(left, right []element) bool {
	ok := left[0].mul(right[0]) == left[1].add(right[1])
	for i := 2; i < len(left); i++ {
		ok = ok && left[i].add(right[i]) == 0
	}
	return ok
}

// agree tells the others that this party accepts, and waits until they do. One
// that does not has raised an alarm instead.
func (p *proof) agree() {
	accepted, peers := []byte{1}, []int{p.prev, p.next}
	for _, peer := range peers {
		p.send(peer, stepVerdict, accepted)
	}
	for _, peer := range peers {
		if !bytes.Equal(p.recv(peer, stepVerdict, len(accepted)), accepted) {
			p.cheated(fmt.Sprintf("party %d reports a failed check", peer))
		}
	}
}
