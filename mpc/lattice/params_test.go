package lattice

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tuneinsight/lattigo/v5/ring"
)

// The Homomorphic Encryption Standard's largest log₂ Q for 128 bits of classical
// security, by ring degree, with uniform ternary secrets and σ = 8/√(2π).
var standard128 = map[int]int{1024: 27, 2048: 54, 4096: 109, 8192: 218, 16384: 438, 32768: 881}

func TestParametersMeetTheStandard(t *testing.T) {
	p := parameters()
	require.Zero(t, p.PCount(), "Q is the whole modulus")
	require.LessOrEqual(t, p.QBigInt().BitLen(), standard128[p.N()])
	require.GreaterOrEqual(t, p.Xe().(ring.DiscreteGaussian).Sigma, 8/math.Sqrt(2*math.Pi))
	require.Equal(t, slots, p.MaxSlots())
}

// noiseBound is the worst case of docs/lattice.md.
func noiseBound(parties, terms int) float64 {
	n, e := float64(parties), math.Round(parameters().Xe().(ring.DiscreteGaussian).Bound)
	return float64(terms)*(e+1)*slots*n*n*plainModulus + 2*e*slots*n*n + n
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
		largest.Mul(largest, big.NewInt(2*(n-1))).Add(largest, big.NewInt(maxTerms*n*n))
		require.Negative(t, largest.Cmp(big.NewInt(plainModulus)), "a slot wraps around with %d parties", n)
	}
}

func TestMaskDistancesAreAsDocumented(t *testing.T) {
	const (
		levels = 147 * slots
		table  = 15e6 + 10*slots*(35*35+18*18+9*9+4*4+2*2+1+1)
	)
	for _, c := range []struct {
		parties                           int
		slot, levels, table, gates, worst float64
	}{
		{2, -55, -42, -39, -37, -33},
		{3, -53, -41, -37, -35, -31},
		{7, -50, -38, -34, -32, -28},
	} {
		m := float64(maskRange(c.parties))
		require.Less(t, 2*(1+(1+math.Log(m))/4), 5.0*5)
		slot := float64(2*c.parties-1) / m
		run := func(squares float64) float64 { return math.Ceil(math.Log2(5 * slot * math.Sqrt(squares))) }
		assert.Equal(t,
			[]float64{c.slot, c.levels, c.table, c.gates, c.worst},
			[]float64{math.Ceil(math.Log2(slot)), run(levels), run(table), run(maxProducts), run(maxProducts * maxTerms)},
			"%d parties", c.parties)
	}
}
