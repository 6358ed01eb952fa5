package replicated

import (
	"math/bits"
	"slices"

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
	// batchWords bounds the memory of a proof, at about 72 bytes a word.
	batchWords = 1 << 18
	blockWords = pieceLen / 4
)

// A gate is 64 lanes of z = x·y, under the masks r.
type gate struct{ x, y, z, r mpc.Word }

// A side is what one verifier knows of a gate: (a, b, e), or (d, c, r).
type side struct {
	of     func(g *gate) (first, second, sign uint64)
	isLeft bool
}

// The sides that a party needs in its three roles.
var (
	ownLeft   = side{func(g *gate) (a, b, e uint64) { return g.x.A, g.y.A, g.x.A&g.y.A ^ g.z.A ^ g.r.A }, true}
	ownRight  = side{func(g *gate) (d, c, r uint64) { return g.y.B, g.x.B, g.r.B }, false}
	nextLeft  = side{func(g *gate) (a, b, e uint64) { return g.x.B, g.y.B, g.x.B&g.y.B ^ g.z.B ^ g.r.B }, true}
	prevRight = side{func(g *gate) (d, c, r uint64) { return g.y.A, g.x.A, g.r.A }, false}
)

// A batch is the ANDs that are not verified yet. Spare lanes hold 0·0 = 0.
type batch struct {
	blocks []*[blockWords]gate
	words  int
}

func (b *batch) add(g gate) {
	if b.words%blockWords == 0 {
		b.blocks = append(b.blocks, new([blockWords]gate))
	}
	b.blocks[b.words/blockWords][b.words%blockWords] = g
	b.words++
}

// paddedWords counts the spare gates of the last block too.
func (b *batch) paddedWords() element { return element(len(b.blocks) * blockWords) }

// innerProducts is the matrix that productPoints takes, for this party's own
// proof. Entry (i, j) pairs lane i of every word on the left with lane j on the
// right. Each pair gives ±1, so it is enough to count the −1s.
func (b *batch) innerProducts() [][]element {
	var negatives [64][64]int
	var left, right byLane
	for _, block := range b.blocks {
		for gates := range slices.Chunk(block[:], 64) {
			left.load(gates, ownLeft)
			right.load(gates, ownRight)
			for i := range negatives {
				countNegatives(&negatives[i], left.first[i], left.second[i], left.sign[i], &right)
			}
		}
	}
	inner := square(firstChunk)
	for i, row := range negatives {
		for j, count := range row {
			inner[i][j] = b.paddedWords().sub(element(2 * count))
		}
	}
	return inner
}

func countNegatives(counts *[64]int, first, second, sign uint64, right *byLane) {
	for j := range counts {
		counts[j] += bits.OnesCount64(sign ^ right.sign[j] ^ first&right.first[j] ^ second&right.second[j])
	}
}

// byLane is one side of 64 gates, with a word for each lane.
type byLane struct{ first, second, sign [64]uint64 }

func (l *byLane) load(gates []gate, s side) {
	for i := range l.sign {
		l.first[i], l.second[i], l.sign[i] = s.of(&gates[i])
	}
	transpose(&l.first)
	transpose(&l.second)
	transpose(&l.sign)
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

// fold evaluates the four polynomials of every gate's side at r. The weights add
// up to 1, and flipping the signs of the lanes in a mask moves their total by
// the signed weight of those lanes. Working a piece out again whenever it is
// needed is quicker than finding the memory to keep it.
func (b *batch) fold(s side, r element) vector {
	sums := newLaneSums(r)
	return vector{len(b.blocks) * pieceLen, func(k int, into *piece) {
		for i := range b.blocks[k] {
			firsts, seconds, signs := s.of(&b.blocks[k][i])
			negative := sums.of(signs)
			first := sums.of(signs ^ firsts).sub(negative)
			second := sums.of(signs ^ seconds).sub(negative)
			both := sums.of(signs ^ firsts&seconds).sub(negative)
			if s.isLeft {
				first, second, both = element(0).sub(first.double()), element(0).sub(second.double()), both.double().double()
			}
			into[4*i], into[4*i+1], into[4*i+2], into[4*i+3] = element(1).sub(negative.double()), first, second, both
		}
	}}
}
