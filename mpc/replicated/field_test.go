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

// all is a vector of one piece.
func all(v vector) []element {
	var p piece
	v.read(0, &p)
	return p[:]
}

func TestProductPointsLieOnTheSumOfProducts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{1, chunk, chunk + 1, chunk*wideTerms + 5} {
		u, v, r := randomElements(random, n), randomElements(random, n), element(random.Uint64N(prime))
		points := productPoints(innerProducts(stored(u), stored(v)))
		require.Equal(t, dot(u, v), sum(points[:chunk]))
		require.Equal(t, dot(all(stored(u).fold(r)), all(stored(v).fold(r))), dot(points, lagrange(len(points), r)))
	}
}
