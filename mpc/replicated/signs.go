package replicated

import "math/bits"

// laneProducts is the matrix that productPoints takes in the first step. Entry
// (i, j) pairs lane i of every word on the left with lane j on the right. Each
// pair gives ±2, so it is enough to count the −2s: those for which
// s ⊕ t ⊕ (a⊕c)·(b⊕d) is 1.
func laneProducts(left, right *reader) [][]element {
	inner, words := square(firstChunk), 0
	var us, vs byLane
	for n := left.next(); n > 0; n = left.next() {
		right.next()
		for from := 0; from < n; from += 64 * squares {
			us.load(&left.block, from)
			vs.load(&right.block, from)
			for i := range us {
				countNegatives((*[64]element)(inner[i]), &us[i], &vs)
			}
		}
		words += n // the zeros after them count as no −2
	}
	for _, row := range inner {
		for j, negatives := range row {
			row[j] = element(2 * words).sub(4 * negatives)
		}
	}
	return inner
}

// squares is how many words of a lane are counted at a time.
const squares = 2

// A lane is one lane of 64·squares words of a side.
type lane struct{ first, second, sign [squares]uint64 }

type byLane [64]lane

func (l *byLane) load(b *block, from int) {
	for k := range squares {
		first, second, sign := (*[64]uint64)(b.first[from+64*k:]), (*[64]uint64)(b.second[from+64*k:]), (*[64]uint64)(b.sign[from+64*k:])
		transpose(first)
		transpose(second)
		transpose(sign)
		for i := range l {
			l[i].first[k], l[i].second[k], l[i].sign[k] = first[i], second[i], sign[i]
		}
	}
}

func countNegatives(counts *[64]element, u *lane, vs *byLane) {
	a0, b0, s0, a1, b1, s1 := u.first[0], u.second[0], u.sign[0], u.first[1], u.second[1], u.sign[1]
	for j := range vs {
		v := &vs[j]
		counts[j] += element(bits.OnesCount64((a0^v.first[0])&(b0^v.second[0])^s0^v.sign[0]) +
			bits.OnesCount64((a1^v.first[1])&(b1^v.second[1])^s1^v.sign[1]))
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

// laneSums evaluates a word of signs, as a polynomial, a byte of lanes at a time.
type laneSums [8][256]element

func newLaneSums(r element) *laneSums {
	sums, weights := new(laneSums), lagrange(firstChunk, r)
	for k := range sums {
		sums[k][0] = sum(weights[8*k:][:8])
		for set := uint(1); set < 256; set++ {
			sums[k][set] = sums[k][set&(set-1)].sub(weights[8*k+bits.TrailingZeros(set)].double())
		}
	}
	return sums
}

// all replaces words of signs by their values.
func (s *laneSums) all(words *piece) {
	for i, w := range words {
		low, high := uint32(w), uint32(w>>32)
		words[i] = reduce(uint64(s[0][byte(low)] + s[1][byte(low>>8)] + s[2][byte(low>>16)] + s[3][low>>24] +
			s[4][byte(high)] + s[5][byte(high>>8)] + s[6][byte(high>>16)] + s[7][high>>24]))
	}
}

// fold evaluates the four polynomials of every word of a side at r. Working a
// piece out again whenever it is needed is quicker than finding the memory to
// keep it.
func (b *batch) fold(s side, with *pair, sums *laneSums) vector {
	flip := ^uint64(0)
	if s.isLeft {
		flip = 0
	}
	return vector{4 * b.words, func() func(*piece) {
		from := b.read(s, with)
		return func(into *piece) {
			words := from.next()
			for i := range blockWords {
				first, second, sign := from.first[i], from.second[i], from.sign[i]
				into[4*i], into[4*i+1], into[4*i+2], into[4*i+3] = element(sign), element(sign^first), element(sign^second), element(sign^first^second^flip)
			}
			sums.all(into)
			clear(into[4*words:])
		}
	}}
}
