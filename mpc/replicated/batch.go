package replicated

import (
	"encoding/binary"

	"auctioneer/mpc"
)

// Party i computed an AND rightly if
//
//	zᵢ ⊕ rᵢ ⊕ rᵢ₊₁ ⊕ a·b ⊕ a·d ⊕ b·c = 0
//
// where the party before it, the left verifier, knows a = xᵢ, b = yᵢ and
// s = zᵢ ⊕ rᵢ, and the right verifier knows c = xᵢ₊₁, d = yᵢ₊₁ and
// t = c·d ⊕ rᵢ₊₁. Read a bit as the sign +1 or −1 in the field. Then the signs
//
//	u = (s, s⊕a, s⊕b, s⊕a⊕b)  and  v = (t, t⊕c, t⊕d, t⊕c⊕d⊕1)
//
// have the inner product 2 if the AND was right, and −2 if not. So m ANDs are
// all right exactly if their inner products add up to 2m.
//
// The proof's first step takes the 64 lanes of a word as the values of four
// polynomials on each side. It works on the bits themselves, so u and v are
// never written out.
const (
	firstChunk = 64
	// batchWords bounds the memory that a proof holds on to, at 48 bytes a word.
	batchWords = 1 << 18
	blockWords = pieceLen / 4
)

// A layer is one exchange of z = x·y. Its words are those of the circuit's own
// vectors, which never change. Spare lanes hold 0·0 = 0.
type layer struct {
	x, y, z []mpc.Word
	lanes   int
}

// A batch is the ANDs that are not verified yet. It copies nothing, and draws
// the masks again when it needs them: memory that a process touches for the first
// time costs more than all the arithmetic on it.
type batch struct {
	number uint64 // in the run
	layers []layer
	words  int
}

func (b *batch) add(l layer) {
	b.layers = append(b.layers, l)
	b.words += len(l.z)
}

// target is u·v if every AND is right.
func (b *batch) target() element { return element(2 * firstChunk * b.words) }

// A side is u or v of one party's ANDs, as far as one component tells it.
type side int

// The sides that a party needs in its three roles.
const (
	ownLeft   side = iota // from component A
	ownRight              // from B
	nextLeft              // from B
	prevRight             // from A
)

// A block is one side of some words: (a, b, s), or (c, d, t).
type block struct{ first, second, sign [blockWords]uint64 }

// A reader goes through one side of a batch, a block at a time.
type reader struct {
	side
	block
	layers []layer
	at     int // in the first of them
	masks  stream
	drawn  [8 * blockWords]byte
}

// read starts at the front. with is the pair that holds the side's component.
func (b *batch) read(s side, with *pair) *reader {
	return &reader{side: s, layers: b.layers, masks: with.masks(b.number)}
}

// next fills the block, and returns how many words that took. The rest is zero.
func (r *reader) next() (words int) {
	clear(r.drawn[:])
	r.masks.hide(r.drawn[:])
	for i := range r.sign {
		r.sign[i] = binary.LittleEndian.Uint64(r.drawn[8*i : 8*i+8])
	}
	for words < blockWords && len(r.layers) > 0 {
		l := r.layers[0]
		n := min(blockWords-words, len(l.z)-r.at)
		r.take(words, l.x[r.at:][:n], l.y[r.at:][:n], l.z[r.at:][:n])
		words, r.at = words+n, r.at+n
		if r.at == len(l.z) {
			r.sign[words-1] &= ^uint64(0) >> (-l.lanes & 63)
			r.layers, r.at = r.layers[1:], 0
		}
	}
	clear(r.first[words:])
	clear(r.second[words:])
	clear(r.sign[words:])
	return words
}

func (r *reader) take(to int, xs, ys, zs []mpc.Word) {
	n := len(xs)
	first := r.first[to:][:n]
	second := r.second[to:][:n]
	sign := r.sign[to:][:n]
	ys = ys[:n]
	zs = zs[:n]
	switch r.side {
	case ownLeft:
		for i := range xs {
			first[i] = xs[i].A
			second[i] = ys[i].A
			sign[i] ^= zs[i].A
		}
	case nextLeft:
		for i := range xs {
			first[i] = xs[i].B
			second[i] = ys[i].B
			sign[i] ^= zs[i].B
		}
	case ownRight:
		for i := range xs {
			first[i] = xs[i].B
			second[i] = ys[i].B
			sign[i] ^= xs[i].B & ys[i].B
		}
	case prevRight:
		for i := range xs {
			first[i] = xs[i].A
			second[i] = ys[i].A
			sign[i] ^= xs[i].A & ys[i].A
		}
	}
}
