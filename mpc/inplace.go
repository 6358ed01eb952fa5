package mpc

import "fmt"

// A Draft is a vector that is worked on in place. That spares the copies, and so
// the fresh memory, which are most of a circuit's local cost.
type Draft struct{ bits Bits }

// NewDraft starts a vector of n lanes, all 0.
func NewDraft(n int) Draft { return Draft{Zeros(n)} }

// Bits is the vector itself, not a copy. The draft must not change once an engine,
// or anything else that keeps it, has been given it.
func (z Draft) Bits() Bits { return z.bits }

// Not flips every lane, for the party whose 1 is one.
func (z Draft) Not(one Word) {
	for i, w := range z.bits.words {
		z.bits.words[i] = Word{w.A ^ one.A, w.B ^ one.B}
	}
	FromWords(z.bits.n, z.bits.words)
}

// Xor adds the n lanes of x that start at from to the draft's lanes that start at
// at. If x is the draft itself, the two ranges must not overlap.
func (z Draft) Xor(at int, x Bits, from, n int) {
	if at|from|n < 0 || from+n > x.n || at+n > z.bits.n {
		panic(fmt.Sprintf("mpc: %d lanes from %d of %d do not fit at %d of %d", n, from, x.n, at, z.bits.n))
	}
	if 0 < n && n <= 64-at&63 {
		z.xorWithinWord(at, x.WordAt(from), n)
		return
	}
	head := min(-at&63, n)
	if head > 0 {
		z.xorWithinWord(at, x.WordAt(from), head)
		at, from, n = at+head, from+head, n-head
	}
	whole := n / 64
	if whole > 0 {
		dst := z.bits.words[at/64:][:whole]
		src := x.words[from/64:]
		shift := uint(from) % 64
		if shift == 0 {
			for i, w := range src[:whole] {
				dst[i] = Word{dst[i].A ^ w.A, dst[i].B ^ w.B}
			}
		} else {
			low, back := src[0], (64-shift)%64
			for i, high := range src[1:][:whole] {
				dst[i] = Word{dst[i].A ^ (low.A>>shift | high.A<<back), dst[i].B ^ (low.B>>shift | high.B<<back)}
				low = high
			}
		}
	}
	tail := n % 64
	if tail > 0 {
		z.xorWithinWord(at+n-tail, x.WordAt(from+n-tail), tail)
	}
}

func (z Draft) xorWithinWord(at int, w Word, n int) {
	keep := ^uint64(0) >> (uint(64-n) % 64)
	shift := uint(at) % 64
	to := &z.bits.words[uint(at)/64]
	to.A ^= w.A & keep << shift
	to.B ^= w.B & keep << shift
}
