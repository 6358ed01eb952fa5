package lattice

import (
	"github.com/tuneinsight/lattigo/v5/core/rlwe"
	"github.com/tuneinsight/lattigo/v5/ring"
	"github.com/tuneinsight/lattigo/v5/schemes/bgv"

	"auctioneer/mpc"
)

// A worker does one party's arithmetic on one core, with randomness and scratch
// space of its own. As in Lattigo's BGV, (c0, c1) encrypts m if c0 + c1·s is
// m/t plus noise, modulo Q.
type worker struct {
	key     *key
	ring    *ring.Ring
	encoder *bgv.Encoder
	random  *stream
	errors  *ring.GaussianSampler

	values []uint64 // one for each slot: the plaintext that the next step reads
	plain  *rlwe.Plaintext
	factor rlwe.MetaData // how a plaintext is encoded to multiply a ciphertext
}

func newWorker(k *key) *worker {
	params := parameters()
	w := &worker{
		key:     k,
		ring:    params.RingQ(),
		encoder: bgv.NewEncoder(params),
		random:  newStream(freshSeed()),
		values:  make([]uint64, slots),
		plain:   bgv.NewPlaintext(params, params.MaxLevel()),
	}
	w.errors = ring.NewGaussianSampler(w.random, w.ring, params.Xe().(ring.DiscreteGaussian), false)
	w.factor = *w.plain.MetaData
	w.factor.IsMontgomery = true
	w.plain.IsNTT = false
	return w
}

// encrypt makes this party's part of the ciphertext of that number, for the
// share xᵢ in w.values:
//
//	c1 = a common uniform polynomial,  c0 = xᵢ/t + e − c1·sᵢ
//
// With all parties' c0 added, it encrypts Σxᵢ under the collective key.
func (w *worker) encrypt(number uint64, c0, c1 ring.Poly) error {
	if err := w.encoder.Encode(w.values, w.plain); err != nil {
		return err
	}
	w.errors.ReadAndAdd(w.plain.Value)
	w.ring.NTT(w.plain.Value, c0)
	ring.NewUniformSampler(commonStream(w.key.common, number), w.ring).Read(c1)
	w.ring.MulCoeffsMontgomeryThenSub(c1, w.key.secret, c0)
	return nil
}

// encryptZero starts a product from a fresh encryption of zero:
//
//	(d0, d1) = u·(public key) + (0, e)
//
// Without it, whoever sees d1 could divide by c1 and read this party's factor.
// d0 needs no error of its own, as it leaves only under the flooding noise.
func (w *worker) encryptZero(d0, d1 ring.Poly) {
	u := w.plain.Value
	w.random.ternary(w.ring, u)
	w.ring.NTT(u, u)
	w.ring.MulCoeffsMontgomery(u, w.key.public[0], d0)
	w.errors.Read(d1)
	w.ring.NTT(d1, d1)
	w.ring.MulCoeffsMontgomeryThenAdd(u, w.key.public[1], d1)
}

// addProduct adds yᵢ·(c0, c1) to (d0, d1), for the share yᵢ in w.values.
func (w *worker) addProduct(c0, c1, d0, d1 ring.Poly) error {
	y := w.plain.Value
	if err := w.encoder.Embed(w.values, false, &w.factor, y); err != nil {
		return err
	}
	w.ring.MulCoeffsMontgomeryThenAdd(c0, y, d0)
	w.ring.MulCoeffsMontgomeryThenAdd(c1, y, d1)
	return nil
}

// unlock turns this party's d0 into d0 + d1·sᵢ, as coefficients, where d1 is the
// sum over all parties. That would give sᵢ away: it must not leave unhidden.
func (w *worker) unlock(d0, d1 ring.Poly) {
	w.ring.MulCoeffsMontgomeryThenAdd(d1, w.key.secret, d0)
	w.ring.INTT(d0, d0)
}

// hide adds a mask to every slot of a decryption share and floods its noise. It
// returns the parities of the masks.
func (w *worker) hide(share ring.Poly, parties int) (mpc.Bits, error) {
	m := maskRange(parties)
	for i := range w.values {
		w.values[i] = w.random.below(m) + w.random.below(m) + w.random.below(m)
	}
	masks := parities(w.values)
	if err := w.encoder.Encode(w.values, w.plain); err != nil {
		return mpc.Bits{}, err
	}
	w.ring.Add(share, w.plain.Value, share)
	w.random.flood(w.ring, share, w.values)
	return masks, nil
}

// shrink divides a decryption share by all primes but the first, and rounds.
func (w *worker) shrink(share ring.Poly) {
	w.ring.DivRoundByLastModulusMany(w.ring.Level(), share, share, share)
}

// decode reads the sum of all parties' shrunk shares into w.values.
func (w *worker) decode(sum ring.Poly) error {
	meta := *w.plain.MetaData
	for _, sub := range w.ring.SubRings[1:] {
		meta.Scale = meta.Scale.Div(parameters().NewScale(sub.Modulus))
	}
	plain, err := rlwe.NewPlaintextAtLevelFromPoly(0, sum)
	if err != nil {
		return err
	}
	plain.MetaData = &meta
	return w.encoder.Decode(plain, w.values)
}

func parities(values []uint64) mpc.Bits {
	words := make([]mpc.Word, ceilDiv(len(values), 64))
	for i, v := range values {
		words[i/64].A |= (v & 1) << (i % 64)
	}
	return mpc.FromWords(len(values), words)
}

// lane is this party's share of lane i, as 0 or 1.
func lane(x mpc.Bits, i int) uint64 { return x.Words()[uint(i)/64].A >> (uint(i) % 64) & 1 }
