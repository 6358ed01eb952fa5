package replicated

import (
	"math/bits"

	"auctioneer/mpc"
)

// The claim that a party computed one AND rightly is
//
//	e ⊕ r ⊕ a·d ⊕ b·c = 0
//
// where the party before it, the left verifier, knows a = xᵢ, b = yᵢ and
// e = xᵢyᵢ ⊕ zᵢ ⊕ rᵢ, and the right verifier knows c = xᵢ₊₁, d = yᵢ₊₁ and
// r = rᵢ₊₁. In the field, −1 to the power of the left side is the inner product of
//
//	u = (−1)^e · (1, −2a, −2b, 4ab)  and  v = (−1)^r · (1, d, c, cd).
//
// So m ANDs are all right exactly if their inner products add up to m.
//
// The proof's first step takes the 64 lanes of a word as the values of four
// polynomials on each side. It works on the bits themselves, so u and v are
// never written out.
const (
	firstChunk = 64
	// batchWords bounds the memory of a proof, at about 200 bytes a word.
	batchWords = 1 << 18
)

// A side is 64 words of what one verifier knows: (a, b, e), or (d, c, r).
type side struct{ first, second, sign [64]uint64 }

// A block is 64 words of ANDs, as this party needs them in its three roles.
type block struct {
	ownLeft, ownRight side
	nextLeft          side // as the left verifier of the next party
	prevRight         side // as the right verifier of the previous one
}

// A batch is the ANDs that are not verified yet. Spare lanes hold 0·0 = 0.
type batch struct {
	blocks []*block
	words  int
}

// add records z = x·y under the masks r.
func (b *batch) add(x, y, z, r mpc.Word) {
	if b.words%64 == 0 {
		b.blocks = append(b.blocks, new(block))
	}
	k, i := b.blocks[len(b.blocks)-1], b.words%64
	k.ownLeft.set(i, x.A, y.A, x.A&y.A^z.A^r.A)
	k.ownRight.set(i, y.B, x.B, r.B)
	k.nextLeft.set(i, x.B, y.B, x.B&y.B^z.B^r.B)
	k.prevRight.set(i, y.A, x.A, r.A)
	b.words++
}

func (s *side) set(i int, first, second, sign uint64) {
	s.first[i], s.second[i], s.sign[i] = first, second, sign
}

// gates is m.
func (b *batch) gates() element { return element(len(b.blocks) * 64 * 64) }

// innerProducts is the matrix that productPoints takes, for this party's own
// proof. Entry (i, j) pairs lane i of every word on the left with lane j on the
// right. Each pair gives ±1, so it is enough to count the −1s.
func (b *batch) innerProducts() [][]element {
	var negatives [64][64]int
	for _, k := range b.blocks {
		left, right := k.ownLeft.transposed(), k.ownRight.transposed()
		for i := range negatives {
			countNegatives(&negatives[i], left.first[i], left.second[i], left.sign[i], &right)
		}
	}
	inner := square(firstChunk)
	for i, row := range negatives {
		for j, count := range row {
			inner[i][j] = element(len(b.blocks) * 64).sub(element(2 * count))
		}
	}
	return inner
}

func countNegatives(counts *[64]int, first, second, sign uint64, right *side) {
	for j := range counts {
		counts[j] += bits.OnesCount64(sign ^ right.sign[j] ^ first&right.first[j] ^ second&right.second[j])
	}
}

func (s side) transposed() side {
	transpose(&s.first)
	transpose(&s.second)
	transpose(&s.sign)
	return s
}

// transpose mirrors a square of bits, by swapping ever smaller corners.
func transpose(m *[64]uint64) {
	for size, mask := uint(32), uint64(1<<32-1); size > 0; size, mask = size/2, mask^mask<<(size/2) {
		for i := uint(0); i < 64; i = (i + size + 1) &^ size {
			low, high := &m[i%64], &m[(i+size)%64]
			swap := (*low>>(size%64) ^ *high) & mask
			*low ^= swap << (size % 64)
			*high ^= swap
		}
	}
}

// laneSums adds up Lagrange weights, a byte of lanes at a time.
type laneSums [8][256]element

func newLaneSums(r element) *laneSums {
	sums, weights := new(laneSums), lagrange(firstChunk, r)
	for k := range sums {
		for set := uint(1); set < 256; set++ {
			sums[k][set] = sums[k][set&(set-1)].add(weights[8*k+bits.TrailingZeros(set)])
		}
	}
	return sums
}

// of is the total weight of the lanes that are set in w.
func (s *laneSums) of(w uint64) element {
	return reduce(uint64(s[0][byte(w)] + s[1][byte(w>>8)] + s[2][byte(w>>16)] + s[3][byte(w>>24)] +
		s[4][byte(w>>32)] + s[5][byte(w>>40)] + s[6][byte(w>>48)] + s[7][byte(w>>56)]))
}

// fold evaluates the four polynomials of every word of one side at r. The
// weights add up to 1, and flipping the signs of the lanes in a mask moves their
// total by the signed weight of those lanes.
func (b *batch) fold(of func(*block) *side, r element, isLeft bool) []element {
	sums, folded := newLaneSums(r), make([]element, 4*64*len(b.blocks))
	for n, k := range b.blocks {
		s, out := of(k), (*[4 * 64]element)(folded[4*64*n:])
		for i, sign := range &s.sign {
			negative := sums.of(sign)
			first := sums.of(sign ^ s.first[i]).sub(negative)
			second := sums.of(sign ^ s.second[i]).sub(negative)
			both := sums.of(sign ^ s.first[i]&s.second[i]).sub(negative)
			if isLeft {
				first, second, both = element(0).sub(first.double()), element(0).sub(second.double()), both.double().double()
			}
			out[4*i], out[4*i+1], out[4*i+2], out[4*i+3] = element(1).sub(negative.double()), first, second, both
		}
	}
	return folded
}
