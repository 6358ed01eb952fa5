package lattice

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/cryptotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tuneinsight/lattigo/v5/ring"

	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
)

func newPoly() ring.Poly { return parameters().RingQ().NewPoly() }

// integers lifts p's coefficients to the integers nearest zero.
func integers(p ring.Poly) []*big.Int {
	lifted := make([]*big.Int, slots)
	for i := range lifted {
		lifted[i] = new(big.Int)
	}
	parameters().RingQ().PolyToBigintCentered(p, 1, lifted)
	return lifted
}

// measure returns the largest absolute coefficient of p, which is in NTT form,
// and their root mean square.
func measure(p ring.Poly) (largest, rms float64) {
	coefficients := newPoly()
	parameters().RingQ().INTT(p, coefficients)
	for _, c := range integers(coefficients) {
		f, _ := c.Float64()
		largest, rms = max(largest, math.Abs(f)), rms+f*f
	}
	return largest, math.Sqrt(rms / slots)
}

func TestNoiseOfTheLargestProductStaysUnderTheBound(t *testing.T) {
	r := parameters().RingQ()
	rng := rand.New(rand.NewPCG(5, 6))
	// Random shares make large coefficients. Slot 0, where every share is 1,
	// holds the largest sum.
	terms := markettest.Scaled(4, maxTerms)
	x, y, want := make([]shared, terms), make([]shared, terms), mpc.Zeros(slots)
	for k := range terms {
		x[k], y[k] = randomShared(rng, maxParties, slots), randomShared(rng, maxParties, slots)
		for _, share := range slices.Concat(x[k], y[k]) {
			share.Words()[0].A |= 1
		}
		want = want.Xor(x[k].value().Keep(y[k].value()))
	}
	spread := func(share mpc.Bits, values []uint64) {
		for i := range values {
			values[i] = lane(share, i)
		}
	}
	parts, got := make([]ring.Poly, maxParties), make(shared, maxParties)
	together(t, maxParties, 0, func(e *Engine) error {
		self := e.link.Self()
		outputs, err := e.encrypt([]*product{{
			terms: terms, outputs: 1,
			left:  func(k int, values []uint64) { spread(x[k][self], values) },
			right: func(_, k int, values []uint64) { spread(y[k][self], values) },
		}})
		if err != nil {
			return err
		}
		d0, d1, err := e.evaluate(outputs)
		if err != nil {
			return err
		}
		parts[self] = *d0[0].CopyNew()
		r.MulCoeffsMontgomeryThenAdd(d1[0], e.key.secret, parts[self])
		shares, err := e.decrypt(d0, d1)
		if err == nil {
			got[self] = shares[0]
		}
		return err
	})
	require.Equal(t, want.Bools(), got.value().Bools())

	// t·(d0 + d1·s) is the plaintext plus t times the noise.
	phase := newPoly()
	for _, part := range parts {
		r.Add(phase, part, phase)
	}
	r.MulScalar(phase, plainModulus, phase)
	largest, _ := measure(phase)
	noise, bound := largest/plainModulus, noiseBound(maxParties, terms)
	t.Logf("noise of %.1f bits, bound of %.1f", math.Log2(noise), math.Log2(bound))
	require.Less(t, noise, bound)
	require.Greater(t, noise, float64(plainModulus), "the product must have grown the noise")
}

func TestFloodingIsUniformOverItsWholeWidth(t *testing.T) {
	const documented = 152
	p := newPoly()
	newStream(seed{1}).flood(parameters().RingQ(), p, make([]uint64, slots))
	var ones [documented + 1]int
	for _, c := range integers(p) {
		c.Add(c, new(big.Int).Lsh(big.NewInt(1), documented))
		require.True(t, c.Sign() >= 0 && c.BitLen() <= len(ones), "%v is out of range", c)
		for bit := range ones {
			ones[bit] += int(c.Bit(bit))
		}
	}
	for bit, n := range ones {
		assert.InDelta(t, slots/2, n, 300, "bit %d", bit)
	}
}

// sentShare is the decryption share that party 1 sends for a ciphertext that is
// all zero, so that it holds nothing but that party's masks and flooding noise.
func sentShare(t *testing.T, parties int) (share ring.Poly) {
	share = newPoly()
	errs := memlink.Run(t.Context(), parties, func(link mpc.Link) error {
		e, err := New(tap{link, func(_ int, step mpc.Step, msg []byte) []byte {
			if step == stepDecrypt && link.Self() == 1 {
				assert.NoError(t, addEncoded(parameters().RingQ().AtLevel(0), msg, share))
			}
			return msg
		}}, 0)
		if err == nil {
			e.turn = 0
			_, err = e.decrypt([]ring.Poly{newPoly()}, []ring.Poly{newPoly()})
		}
		return err
	})
	require.NoError(t, errors.Join(errs...))
	return share
}

func TestSharesOnTheWireAreMaskedAndFlooded(t *testing.T) {
	for _, parties := range []int{2, 3, 7} {
		t.Run(fmt.Sprintf("parties=%d", parties), func(t *testing.T) {
			cryptotest.SetGlobalRandom(t, 1)
			share, w := sentShare(t, parties), newWorker(nil)
			require.NoError(t, w.decode(share))

			// The sum of three uniform draws below m falls into the thirds of
			// its range as 1 : 4 : 1.
			m := uint64(1<<57) / uint64(3*(parties-1))
			var thirds [3]float64
			odd := 0
			for _, mask := range w.values {
				require.Less(t, mask, 3*m)
				thirds[mask/m]++
				odd += int(mask & 1)
			}
			assert.InDeltaSlice(t, []float64{slots / 6, 4 * slots / 6, slots / 6}, thirds[:], 200)
			assert.InDelta(t, slots/2, odd, 300)

			// Noise of up to 2¹⁵², divided by primes of 2¹⁵³, tips the rounding of
			// one coefficient in 4. Half or twice the width would show.
			require.NoError(t, w.encoder.Encode(w.values, w.plain))
			w.rescale(w.plain.Value)
			tipped := 0
			for i, c := range w.plain.Value.Coeffs[0] {
				if c != share.Coeffs[0][i] {
					tipped++
				}
			}
			assert.InDelta(t, slots/4, tipped, 200)
		})
	}
}
