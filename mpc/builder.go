package mpc

import "fmt"

// A Builder assembles a vector of a known length from pieces, front to back.
type Builder struct {
	bits Bits
	at   int
}

// NewBuilder starts a vector of n lanes. Lanes that are never written are 0.
func NewBuilder(n int) Builder { return Builder{bits: Zeros(n)} }

// Bits returns the vector. The builder must not be used afterwards.
func (z *Builder) Bits() Bits { return z.bits }

// Skip leaves the next n lanes 0.
func (z *Builder) Skip(n int) { z.at += n }

// Append adds all of x.
func (z *Builder) Append(x Bits) { z.AppendSlice(x, 0, x.n) }

// AppendSlice adds x.Slice(from, to).
func (z *Builder) AppendSlice(x Bits, from, to int) {
	if from < 0 || from > to || to > x.n || z.at+to-from > z.bits.n {
		panic(fmt.Sprintf("mpc: lanes %d to %d of %d do not fit at %d of %d", from, to, x.n, z.at, z.bits.n))
	}
	head := min(-z.at&63, to-from)
	if head > 0 {
		z.put(x.WordAt(from), head)
		from += head
	}
	// The builder now stands at a word's start, so whole words can be stored.
	whole := (to - from) / 64
	if whole > 0 {
		dst := z.bits.words[z.at/64:][:whole]
		src := x.words[from/64:]
		shift := uint(from) % 64
		if shift == 0 {
			copy(dst, src)
		} else {
			low, back := src[0], (64-shift)%64
			for i, high := range src[1:][:whole] {
				dst[i] = Word{low.A>>shift | high.A<<back, low.B>>shift | high.B<<back}
				low = high
			}
		}
		z.at += 64 * whole
		from += 64 * whole
	}
	if from < to {
		z.put(x.WordAt(from), to-from)
	}
}

// AppendLanes adds lane offset + i of x for every i in lanes, and a 0 where i
// is negative.
func (z *Builder) AppendLanes(x Bits, offset int, lanes []int) {
	for len(lanes) > 0 {
		n := min(len(lanes), 64)
		var w Word
		for k, i := range lanes[:n] {
			if i >= 0 {
				at := uint(offset + i)
				from := x.words[at/64]
				w.A |= (from.A >> (at % 64) & 1) << (uint(k) % 64)
				w.B |= (from.B >> (at % 64) & 1) << (uint(k) % 64)
			}
		}
		z.put(w, n)
		lanes = lanes[n:]
	}
}

// WordAt is the 64 lanes that start at from, which must be a lane of x.
func (x Bits) WordAt(from int) Word {
	i, shift := uint(from)/64, uint(from)%64
	w := Word{x.words[i].A >> shift, x.words[i].B >> shift}
	if i+1 < uint(len(x.words)) {
		w.A |= x.words[i+1].A << (64 - shift)
		w.B |= x.words[i+1].B << (64 - shift)
	}
	return w
}

// put adds the first n lanes of w, for n from 1 to 64.
func (z *Builder) put(w Word, n int) {
	keep := ^uint64(0) >> (uint(64-n) % 64)
	a, b := w.A&keep, w.B&keep
	i, shift := uint(z.at)/64, uint(z.at)%64
	z.bits.words[i].A |= a << shift
	z.bits.words[i].B |= b << shift
	if shift+uint(n) > 64 {
		z.bits.words[i+1] = Word{a >> (64 - shift), b >> (64 - shift)}
	}
	z.at += n
}
