package replicated

import (
	"bytes"
	"fmt"
)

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
		other := p.prev + p.next - prover
		p.cheated(fmt.Sprintf("the proof of party %d does not hold, or party %d misreported it", prover, other))
	}
}

// end is the one value left of the vector, the target, and the gaps.
func (c *claim) end() []element { return append([]element{c.last, c.target}, c.gaps...) }

func holds(left, right []element) bool {
	ok := left[0].mul(right[0]) == left[1].add(right[1])
	for i := 2; i < len(left); i++ {
		ok = ok && left[i].add(right[i]) == 0
	}
	return ok
}

// agree tells the others that this party accepts, and waits until they do. One
// that does not has raised an alarm instead.
func (e *Engine) agree() {
	accepted, peers := []byte{1}, []int{e.prev, e.next}
	for _, peer := range peers {
		e.send(peer, stepVerdict, accepted)
	}
	for _, peer := range peers {
		if !bytes.Equal(e.recv(peer, stepVerdict, len(accepted)), accepted) {
			e.cheated(fmt.Sprintf("party %d reports a failed check", peer))
		}
	}
}
