package replicated

import "math/bits"

// laneProducts is the matrix that productPoints takes in the first step. Entry
// (i, j) pairs lane i of every word on the left with lane j on the right. Each
// pair gives ±2, so it is enough to count the −2s: those for which
// s ⊕ t ⊕ (a⊕c)·(b⊕d) is 1.
func laneProducts(left, right *reader) [][]element {
	counts := new([firstChunk][firstChunk]element)
	words := 0
	for n := left.next(); n > 0; n = left.next() {
		right.next()
		left.transpose()
		right.transpose()
		countNegatives(counts, &left.block, &right.block)
		words += n // the zeros after them count as no −2
	}
	inner := make([][]element, firstChunk)
	for i := range inner {
		inner[i] = counts[i][:]
		for j, negatives := range inner[i] {
			inner[i][j] = element(2 * words).sub(4 * negatives)
		}
	}
	return inner
}

// transpose turns every 64 words into a word for each lane.
func (b *block) transpose() {
	for at := 0; at < blockWords; at += 64 {
		transpose((*[64]uint64)(b.first[at:]))
		transpose((*[64]uint64)(b.second[at:]))
		transpose((*[64]uint64)(b.sign[at:]))
	}
}

// transpose mirrors a square of bits, by swapping ever smaller corners. It takes
// eight rows at a time through three sizes, so that they stay in registers.
func transpose(m *[64]uint64) {
	for i := range 8 {
		a, b, c, d, e, f, g, h := m[i], m[i+8], m[i+16], m[i+24], m[i+32], m[i+40], m[i+48], m[i+56]
		a, e = swap(a, e, 32)
		b, f = swap(b, f, 32)
		c, g = swap(c, g, 32)
		d, h = swap(d, h, 32)
		a, c = swap(a, c, 16)
		b, d = swap(b, d, 16)
		e, g = swap(e, g, 16)
		f, h = swap(f, h, 16)
		m[i], m[i+8] = swap(a, b, 8)
		m[i+16], m[i+24] = swap(c, d, 8)
		m[i+32], m[i+40] = swap(e, f, 8)
		m[i+48], m[i+56] = swap(g, h, 8)
	}
	for i := 0; i < 64; i += 8 {
		r := (*[8]uint64)(m[i:])
		a, b, c, d, e, f, g, h := r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7]
		a, e = swap(a, e, 4)
		b, f = swap(b, f, 4)
		c, g = swap(c, g, 4)
		d, h = swap(d, h, 4)
		a, c = swap(a, c, 2)
		b, d = swap(b, d, 2)
		e, g = swap(e, g, 2)
		f, h = swap(f, h, 2)
		r[0], r[1] = swap(a, b, 1)
		r[2], r[3] = swap(c, d, 1)
		r[4], r[5] = swap(e, f, 1)
		r[6], r[7] = swap(g, h, 1)
	}
}

// swap trades every second run of size bits in low for the run before it in high.
func swap(low, high uint64, size uint) (uint64, uint64) {
	change := (low>>size ^ high) & (^uint64(0) / (1<<size + 1))
	return low ^ change<<size, high ^ change
}

// laneSums evaluates a word of signs, as a polynomial, a few lanes at a time.
type laneSums struct {
	nibbles *[16][16]element
	bytes   *[8][256]element // made when first needed
}

func newLaneSums(r element) *laneSums {
	s := &laneSums{nibbles: new([16][16]element)}
	weights := lagrange(firstChunk, r)
	for k := range s.nibbles {
		sums := &s.nibbles[k]
		sums[0] = sum(weights[4*k:][:4])
		for set := uint(1); set < 16; set++ {
			sums[set] = sums[set&(set-1)].sub(weights[4*k+bits.TrailingZeros(set)].double())
		}
	}
	return s
}

// fold evaluates the four polynomials of every word of a side at r. Working a
// piece out again whenever it is needed is quicker than finding the memory to
// keep it.
func (b *batch) fold(s side, with *pair, sums *laneSums) vector {
	flip := ^uint64(0)
	if s == ownLeft || s == nextLeft {
		flip = 0
	}
	return vector{4 * b.words, func() func(*piece) {
		from := b.read(s, with)
		return func(into *piece) {
			words := from.next()
			for i := range blockWords {
				first := from.first[i]
				second := from.second[i]
				sign := from.sign[i]
				into[4*i] = element(sign)
				into[4*i+1] = element(sign ^ first)
				into[4*i+2] = element(sign ^ second)
				into[4*i+3] = element(sign ^ first ^ second ^ flip)
			}
			sums.all(into)
			clear(into[4*words:])
		}
	}}
}
