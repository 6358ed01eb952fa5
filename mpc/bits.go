package mpc

import (
	"encoding/binary"
	"fmt"
)

// A Word is one party's share of 64 lanes. Replicated sharing gives a party two
// of the XOR components; engines with one component leave B zero.
type Word struct{ A, B uint64 }

// Bits is one party's share of a vector of bits. Its methods are local and
// linear, and never change their operands. Lengths that do not fit are a
// mistake in the circuit, and panic.
type Bits struct {
	n     int
	words []Word // lanes from n on are zero
}

func wordsFor(lanes int) int { return (lanes + 63) / 64 }

// Zeros is n lanes of the constant 0, under every engine.
func Zeros(n int) Bits { return Bits{n, make([]Word, wordsFor(n))} }

// FromWords wraps the first n lanes of words, which it takes over.
func FromWords(n int, words []Word) Bits {
	words = words[:wordsFor(n)]
	if n%64 != 0 {
		last := &words[len(words)-1]
		keep := uint64(1)<<(n%64) - 1
		last.A &= keep
		last.B &= keep
	}
	return Bits{n, words}
}

// FromBytes reads n lanes from two components, lowest bit first. Lanes past the
// end of a component are zero in it.
func FromBytes(n int, a, b []byte) Bits {
	word := func(from []byte, i int) uint64 {
		if 8*i+8 <= len(from) {
			return binary.LittleEndian.Uint64(from[8*i:])
		}
		var buf [8]byte
		copy(buf[:], from[min(8*i, len(from)):])
		return binary.LittleEndian.Uint64(buf[:])
	}
	words := make([]Word, wordsFor(n))
	for i := range words {
		words[i] = Word{word(a, i), word(b, i)}
	}
	return FromWords(n, words)
}

// Public builds a vector that every party knows, for [Bits.Keep] and
// [Bits.Share]. It keeps its value in component A.
func Public(n int, lane func(i int) bool) Bits {
	x := Zeros(n)
	for i := range n {
		if lane(i) {
			x.words[i/64].A |= 1 << (i % 64)
		}
	}
	return x
}

// Len is the number of lanes.
func (x Bits) Len() int { return x.n }

// Words exposes the share to an engine, which must not change it. Lane i is bit
// i%64 of word i/64.
func (x Bits) Words() []Word { return x.words }

// Bools lists component A, which is the value of a public vector.
func (x Bits) Bools() []bool {
	lanes := make([]bool, x.n)
	for i := range lanes {
		lanes[i] = x.words[i/64].A>>(i%64)&1 == 1
	}
	return lanes
}

// Share turns a public vector into the share of the party whose 1 is one.
func (x Bits) Share(one Word) Bits {
	z := Zeros(x.n)
	for i, w := range x.words {
		z.words[i] = Word{w.A & one.A, w.A & one.B}
	}
	return z
}

// Xor adds two vectors of one length.
func (x Bits) Xor(y Bits) Bits {
	z := x.zerosLike(y)
	for i, w := range x.words {
		z.words[i] = Word{w.A ^ y.words[i].A, w.B ^ y.words[i].B}
	}
	return z
}

// Not flips every lane, for the party whose 1 is one.
func (x Bits) Not(one Word) Bits {
	words := make([]Word, len(x.words))
	for i, w := range x.words {
		words[i] = Word{w.A ^ one.A, w.B ^ one.B}
	}
	return FromWords(x.n, words)
}

// Keep clears the lanes in which the public mask is 0.
func (x Bits) Keep(mask Bits) Bits {
	z := x.zerosLike(mask)
	for i, w := range x.words {
		z.words[i] = Word{w.A & mask.words[i].A, w.B & mask.words[i].A}
	}
	return z
}

func (x Bits) zerosLike(y Bits) Bits {
	if x.n != y.n {
		panic(fmt.Sprintf("mpc: vectors of %d and %d lanes", x.n, y.n))
	}
	return Zeros(x.n)
}
