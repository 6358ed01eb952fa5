package lattice

import (
	"math"
	"math/big"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tuneinsight/lattigo/v5/ring"
	"gonum.org/v1/gonum/stat/distuv"

	"auctioneer/mpc"
)

func makeKeys(t *testing.T, parties int) []*key {
	keys := make([]*key, parties)
	together(t, parties, 0, func(e *Engine) error {
		keys[e.link.Self()] = e.key
		return nil
	})
	return keys
}

func TestEveryRunAndPartyHasAFreshKey(t *testing.T) {
	first, second := makeKeys(t, 2), makeKeys(t, 2)
	require.NotEqual(t, first[0].common, second[0].common)
	for i := range first[0].public {
		require.True(t, first[0].public[i].Equal(&first[1].public[i]), "one run has one public key")
		require.False(t, first[0].public[i].Equal(&second[0].public[i]))
	}
	secrets := map[[4]uint64]bool{}
	for _, k := range append(first, second...) {
		secrets[[4]uint64(k.secret.Coeffs[0])] = true
	}
	require.Len(t, secrets, 4)
}

func TestThePublicKeyOpensOnlyToAllShares(t *testing.T) {
	const parties = 4
	r, keys := parameters().RingQ(), makeKeys(t, parties)
	rest := *keys[0].public[0].CopyNew()
	for _, k := range keys {
		largest, _ := measure(rest)
		require.Greater(t, largest, 0x1p212)
		r.MulCoeffsMontgomeryThenAdd(k.public[1], k.secret, rest)
	}
	r.IMForm(rest, rest)
	_, rms := measure(rest)
	require.InEpsilon(t, 2*3.2, rms, 0.1, "every party adds an error")
}

func TestNoCommonPolynomialComesTwice(t *testing.T) {
	together(t, 2, 0, func(e *Engine) error {
		seen := map[uint64]bool{e.key.public[1].Coeffs[0][0]: true}
		for range 3 {
			outputs, err := e.encrypt([]*product{{terms: 2, outputs: 1, left: func(int, []uint64) {}}})
			if err != nil {
				return err
			}
			for _, c1 := range outputs[0].c1 {
				seen[c1.Coeffs[0][0]] = true
			}
		}
		assert.Len(t, seen, 1+3*2)
		return nil
	})
}

func TestAnEncryptionCarriesAnError(t *testing.T) {
	w := newWorker(makeKeys(t, 2)[0])
	c0, c1 := newPoly(), newPoly()
	require.NoError(t, w.encrypt(1, c0, c1))
	w.ring.MulCoeffsMontgomeryThenAdd(c1, w.key.secret, c0)
	largest, rms := measure(c0)
	require.LessOrEqual(t, largest, 19.0)
	require.InEpsilon(t, 3.2, rms, 0.1)
}

// With a right factor of zero, a party's part of a product is its encryption of
// zero alone: u·(public key), for a fresh ternary u, and a small change to d1.
func TestAProductIsRerandomised(t *testing.T) {
	r := parameters().RingQ()
	var (
		public [2]ring.Poly
		d0, d1 [2][]ring.Poly
	)
	together(t, 2, 0, func(e *Engine) error {
		self := e.link.Self()
		if self == 0 {
			public = e.key.public
		}
		outputs, err := e.encrypt([]*product{{
			terms: 1, outputs: 2, left: func(int, []uint64) {}, right: func(int, int, []uint64) {},
		}})
		if err == nil {
			d0[self], d1[self], err = e.evaluate(outputs)
		}
		return err
	})
	inverse := newPoly()
	r.IMForm(public[0], inverse)
	for level, sub := range r.SubRings {
		for i, c := range inverse.Coeffs[level] {
			inverse.Coeffs[level][i] = ring.ModExp(c, sub.Modulus-2, sub.Modulus)
		}
	}
	seen := map[uint64]bool{}
	for out, rest := range d1[0] {
		for party := range d0 {
			u := newPoly()
			r.MulCoeffsBarrett(d0[party][out], inverse, u)
			largest, rms := measure(u)
			require.Equal(t, 1.0, largest)
			require.InEpsilon(t, 2.0/3, rms*rms, 0.1)
			seen[u.Coeffs[0][0]] = true
			r.MulCoeffsMontgomeryThenSub(u, public[1], rest)
		}
		largest, _ := measure(rest)
		require.Less(t, largest, 2*(errorBound+float64(r.SubRings[r.Level()].Modulus/2)))
	}
	require.Len(t, seen, 4)
}

// Halfway between two multiples of the last prime, the error's sign decides the rounding.
func TestAProductGetsAnErrorAndIsThenRounded(t *testing.T) {
	r, d1 := parameters().RingQ(), newPoly()
	last := r.SubRings[r.Level()].Modulus
	r.AddScalar(d1, last/2, d1)
	r.NTT(d1, d1)
	w := newWorker(nil)
	w.random = newStream(seed{3})
	w.finishProduct(d1)
	r.INTT(d1, d1)
	errors := make([]uint64, slots)
	newStream(seed{3}).gaussian(errors)
	for i, c := range integers(d1) {
		want := int64(0)
		if int64(errors[i]) > 0 {
			want = int64(last)
		}
		require.Equal(t, big.NewInt(want).String(), c.String())
	}
}

func TestErrorsAreRoundedGaussians(t *testing.T) {
	errors, counts := make([]uint64, 1<<22), map[int64]float64{}
	newStream(seed{4}).gaussian(errors)
	for _, e := range errors {
		counts[int64(e)]++
	}
	normal := distuv.Normal{Sigma: 3.2}
	for e := int64(-19); e <= 19; e++ {
		want := float64(len(errors)) * (normal.CDF(float64(e)+0.5) - normal.CDF(float64(e)-0.5))
		assert.InDelta(t, want, counts[e], 1+4*math.Sqrt(want), "error %d", e)
		delete(counts, e)
	}
	assert.Empty(t, counts)
	assert.Len(t, errorLaw().above, 20)
}

func TestCommonPolynomialsAreDrawnAgainAboveThePrime(t *testing.T) {
	const q = 65537 // half of all draws of its length are too large
	r, err := ring.NewRing(slots, []uint64{q})
	require.NoError(t, err)
	p, upper := r.NewPoly(), 0
	newStream(seed{5}).uniform(r, p)
	for _, c := range p.Coeffs[0] {
		require.Less(t, c, uint64(q))
		upper += int(2 * c / q)
	}
	assert.InDelta(t, slots/2, upper, 200)
}

func TestTernaryNeighboursAreIndependent(t *testing.T) {
	p := newPoly()
	newStream(seed{2}).ternary(parameters().RingQ(), p)
	pairs := map[[2]int64]int{}
	draws := integers(p)
	for i, c := range draws[1:] {
		pairs[[2]int64{draws[i].Int64(), c.Int64()}]++
	}
	require.Len(t, pairs, 9)
	for pair, n := range pairs {
		assert.InDelta(t, slots/9, n, 120, "%v", pair)
	}
}

func TestAFailureEndsTheRunAndWipesTheKey(t *testing.T) {
	together(t, 2, 0, func(e *Engine) error {
		_, first := e.And(mpc.Zeros(1), mpc.Zeros(2))
		assert.ErrorContains(t, first, "1 and 2 lanes")
		_, and := e.And(mpc.Zeros(1), mpc.Zeros(1))
		_, matMul := e.MatMul(nil)
		_, open := e.Open(mpc.Zeros(1))
		assert.Equal(t, []error{first, first, first}, []error{and, matMul, open})
		largest, _ := measure(e.key.secret)
		assert.Zero(t, largest)
		return nil
	})
}
