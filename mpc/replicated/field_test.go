package replicated

import (
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func randomElements(random *rand.Rand, n int) []element {
	xs := make([]element, n)
	for i := range xs {
		xs[i] = element(random.Uint64N(prime))
	}
	return xs
}

func TestFieldAgreesWithBigIntegers(t *testing.T) {
	values := append(randomElements(rand.New(rand.NewPCG(1, 1)), 20), 0, 1, 2, prime-2, prime-1, 1<<60)
	exact := func(op func(z, x, y *big.Int) *big.Int, x, y element) element {
		z := op(new(big.Int), big.NewInt(int64(x)), big.NewInt(int64(y)))
		return element(z.Mod(z, big.NewInt(prime)).Uint64())
	}
	for _, x := range values {
		for _, y := range values {
			require.Equal(t, exact((*big.Int).Add, x, y), x.add(y))
			require.Equal(t, exact((*big.Int).Sub, x, y), x.sub(y))
			require.Equal(t, exact((*big.Int).Mul, x, y), x.mul(y))
		}
	}
	for _, x := range []uint64{prime, prime + 1, 2 * prime, 8 * prime, 1<<64 - 1} {
		require.Equal(t, element(x%prime), reduce(x))
	}
	largest := slices.Repeat([]element{prime - 1}, 3*wideTerms+1)
	require.Equal(t, element(len(largest)), dot(largest, largest))
}

func TestProductPointsLieOnTheSumOfProducts(t *testing.T) {
	random, w := rand.New(rand.NewPCG(1, 2)), new(workspace)
	for _, chunk := range []int{shortChunk, longChunk} {
		for _, n := range []int{1, chunk, chunk + 1, pieceLen + 5} {
			u, v, r := randomElements(random, n), randomElements(random, n), element(random.Uint64N(prime))
			points := productPoints(w.innerProducts(stored(u), stored(v), chunk))
			require.Equal(t, dot(u, v), sum(points[:chunk]))
			require.Equal(t, dot(w.values(w.fold(stored(u), chunk, r)), w.values(w.fold(stored(v), chunk, r))), evaluate(points, r))
		}
	}
}

// A step with chunks of L values lets a false claim through at up to 2L − 2 of
// the challenges. The documented bound of 2⁻⁵² allows fewer than 512 in all.
func TestEveryBatchKeepsTheSoundnessBound(t *testing.T) {
	most := 0
	for words := 1; words <= batchWords; words++ {
		roots, n := 2*firstChunk-2, 4*words
		for chunk := chunkFor(n); chunk > 0; chunk = chunkFor(n) {
			roots, n = roots+2*chunk-2, (n+chunk-1)/chunk
		}
		most = max(most, roots+2*(n+1)-2)
	}
	require.Equal(t, 472, most)
}
