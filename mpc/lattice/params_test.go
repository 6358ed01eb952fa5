package lattice

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tuneinsight/lattigo/v5/ring"
)

// The largest log₂ Q for 128 bits of classical security, by ring degree, with
// uniform ternary secrets and σ = 3.19, in Bossuat et al., "Security Guidelines
// for Implementing Homomorphic Encryption".
var guidelines128 = map[int]int{1024: 26, 2048: 53, 4096: 106, 8192: 214, 16384: 430, 32768: 868}

func TestParametersMeetTheGuidelines(t *testing.T) {
	p := parameters()
	require.Zero(t, p.PCount(), "Q is the whole modulus")
	require.LessOrEqual(t, p.QBigInt().BitLen(), guidelines128[p.N()])
	require.GreaterOrEqual(t, p.Xe().(ring.DiscreteGaussian).Sigma, 3.19)
	require.Equal(t, slots, p.MaxSlots())
}

// noiseBound is the worst case of design.go.
func noiseBound(parties, terms int) float64 {
	n, e := float64(parties), math.Round(parameters().Xe().(ring.DiscreteGaussian).Bound)
	rounding := float64(parameters().Q()[parameters().MaxLevel()] / 2)
	return float64(terms)*(e+1)*slots*n*n*plainModulus + (2*e+rounding)*slots*n*n + n
}

func TestFloodingCoversTheNoiseOfAWholeRun(t *testing.T) {
	require.Less(t, noiseBound(maxParties, 1), math.Exp2(noiseBits))
	require.LessOrEqual(t, maxProducts*math.Exp2(noiseBits)/math.Exp2(floodBits+1), 0x1p-41)
}

func TestDecryptionCannotFail(t *testing.T) {
	primes := parameters().Q()
	dropped := float64(primes[1]) * float64(primes[2]) * float64(primes[3])
	noise := 1 + noiseBound(maxParties, maxTerms) + (maxParties-1)*math.Exp2(floodBits)
	const rounding = maxParties * 0.5001
	require.Less(t, noise/dropped+rounding, float64(primes[0])/(2*plainModulus))

	for n := int64(minParties); n <= maxParties; n++ {
		largest := new(big.Int).SetUint64(maskRange(int(n)) - 1)
		largest.Mul(largest, big.NewInt(3*(n-1))).Add(largest, big.NewInt(maxTerms*n*n))
		require.Negative(t, largest.Cmp(big.NewInt(plainModulus)), "a slot wraps around with %d parties", n)
	}
}

// A shift by one moves the square root of a mask's law by less than maskNorm/m.
const maskNorm = 1.6

// The proof in design.go holds for every m. This works out small ones.
func TestAShiftMovesAMasksLawNoMoreThanProved(t *testing.T) {
	for _, m := range []int{1, 2, 3, 10, 100, 1000} {
		law := []float64{1}
		for range 3 {
			sum := make([]float64, len(law)+m-1)
			for at, p := range law {
				for draw := range m {
					sum[at+draw] += p / float64(m)
				}
			}
			law = sum
		}
		var squares, previous float64
		for _, p := range append(law, 0) {
			step := math.Sqrt(p) - previous
			squares, previous = squares+step*step, math.Sqrt(p)
		}
		require.Less(t, math.Sqrt(squares)*float64(m), maskNorm, "m = %d", m)
	}
}

func TestMaskDistancesAreAsDocumented(t *testing.T) {
	const (
		levels = 37 * slots
		table  = 15e6 + 10*slots*(35*35+18*18+9*9+4*4+2*2+1+1)
	)
	for _, c := range []struct {
		parties                           int
		slot, levels, table, gates, worst float64
	}{
		{2, -53, -44, -39, -37, -33},
		{3, -52, -42, -37, -35, -31},
		{7, -49, -39, -34, -32, -28},
	} {
		m := float64(maskRange(c.parties))
		slot := float64(2*c.parties-1) / m
		run := func(squares float64) float64 { return math.Ceil(math.Log2(maskNorm * slot * math.Sqrt(squares))) }
		assert.Equal(t,
			[]float64{c.slot, c.levels, c.table, c.gates, c.worst},
			[]float64{math.Ceil(math.Log2(slot)), run(levels), run(table), run(maxProducts), run(maxProducts * maxTerms)},
			"%d parties", c.parties)
	}
}
