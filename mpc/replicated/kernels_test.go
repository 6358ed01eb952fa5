package replicated

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// Each loop is held to its definition, both in the portable version and in the
// one that this processor runs.

func TestNegativesAreCounted(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var us, vs block
	for _, words := range []*[blockWords]uint64{&us.first, &us.second, &us.sign, &vs.first, &vs.second, &vs.sign} {
		for k := range words {
			words[k] = random.Uint64()
		}
	}
	var want [64][64]element
	for i := range want {
		for j := range want[i] {
			for k := range blockWords {
				want[i][j] += 2 * element((us.sign[k]>>i^vs.sign[k]>>j^(us.first[k]>>i^vs.first[k]>>j)&(us.second[k]>>i^vs.second[k]>>j))&1)
			}
		}
	}
	us.transpose()
	vs.transpose()
	for _, count := range []func(*[64][64]element, *block, *block){countNegatives, countNegativesPortable} {
		var got [64][64]element
		count(&got, &us, &vs)
		count(&got, &us, &vs)
		require.Equal(t, want, got)
	}
}

func TestWordsOfSignsAreEvaluated(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, r := range append(randomElements(random, 3), 0, 63, prime-1) {
		words, want, weights := piece{0, 1<<64 - 1}, piece{}, lagrange(firstChunk, r)
		for i := range words {
			if i > 1 {
				words[i] = element(random.Uint64())
			}
			for lane, weight := range weights {
				want[i] = want[i].add(weight.mul([]element{1, prime - 1}[words[i]>>lane&1]))
			}
		}
		for _, all := range []func(*laneSums, *piece){(*laneSums).all, (*laneSums).allPortable} {
			got := words
			all(newLaneSums(r), &got)
			require.Equal(t, want, got)
		}
	}
}

func TestProductsAreAddedByPlace(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	pieces := []piece{
		piece(randomElements(random, pieceLen)), piece(randomElements(random, pieceLen)),
		piece(slices.Repeat([]element{prime - 1}, pieceLen)), piece(slices.Repeat([]element{prime - 1}, pieceLen)), {},
	}
	for _, chunk := range []int{shortChunk, longChunk} {
		want, got, portable := square(chunk), square(chunk), square(chunk)
		for n := range len(pieces) - 1 {
			w := &workspace{left: pieces[n], right: pieces[n+1]}
			for at, u := range w.left {
				for j, v := range w.right[at-at%chunk:][:chunk] {
					want[at%chunk][j] = want[at%chunk][j].add(u.mul(v))
				}
			}
			w.addProducts(got)
			w.addProductsPortable(portable)
			require.Equal(t, want, got)
			require.Equal(t, want, portable)
		}
	}
}

func TestChunksAreFolded(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	largest := slices.Repeat([]element{prime - 1}, pieceLen)
	for _, chunk := range []int{shortChunk, longChunk} {
		for _, values := range [][]element{randomElements(random, pieceLen), largest, make([]element, pieceLen)} {
			for _, weights := range [][]element{randomElements(random, chunk), largest[:chunk]} {
				want := make([]element, pieceLen/chunk)
				for at, x := range values {
					want[at/chunk] = want[at/chunk].add(x.mul(weights[at%chunk]))
				}
				for _, fold := range []func(*piece, []element, []element){(*piece).foldInto, (*piece).foldIntoPortable} {
					got := make([]element, len(want))
					fold((*piece)(values), got, weights)
					require.Equal(t, want, got)
				}
			}
		}
	}
}
