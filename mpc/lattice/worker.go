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

	values  []uint64 // one for each slot: the plaintext that the next step reads
	scratch []uint64
	plain   *rlwe.Plaintext // as coefficients
}

func newWorker(k *key) *worker {
	params := parameters()
	w := &worker{
		key:     k,
		ring:    params.RingQ(),
		encoder: bgv.NewEncoder(params),
		random:  newStream(freshSeed()),
		values:  make([]uint64, slots),
		scratch: make([]uint64, slots),
		plain:   bgv.NewPlaintext(params, params.MaxLevel()),
	}
	w.plain.IsNTT = false
	return w
}

// addSigned adds numbers in two's complement, which are smaller than q, to residues modulo q.
func addSigned(row, numbers []uint64, q uint64) {
	for i, n := range numbers[:len(row)] {
		sum := row[i] + n
		row[i] = min(sum, sum+q, sum-q)
	}
}

// encrypt makes this party's part of the ciphertext of that number, for the
// share xᵢ in w.values:
//
//	c1 = a common uniform polynomial,  c0 = xᵢ/t + e − c1·sᵢ
//
// With all parties' c0 added, it encrypts Σxᵢ under the collective key.
func (w *worker) encrypt(number uint64, c0, c1 ring.Poly) error {
	err := w.encoder.Encode(w.values, w.plain)
	if err != nil {
		return err
	}
	w.random.gaussian(w.scratch)
	for level, sub := range w.ring.SubRings {
		addSigned(w.plain.Value.Coeffs[level], w.scratch, sub.Modulus)
	}
	w.ring.NTT(w.plain.Value, c0)
	commonStream(w.key.common, number).uniform(w.ring, c1)
	w.ring.MulCoeffsMontgomeryThenSub(c1, w.key.secret, c0)
	return nil
}

// startProduct sets (d0, d1) to u·(public key), for a fresh ternary u. With the error
// that finishProduct adds to d1, that is a fresh encryption of zero. Without it, whoever
// sees d1 could divide by c1 and read this party's factor. d0 needs no error of its own,
// as it leaves only under the flooding noise.
func (w *worker) startProduct(d0, d1 ring.Poly) {
	u := w.plain.Value
	w.random.ternary(w.ring, u)
	w.ring.NTTLazy(u, u)
	w.ring.MulCoeffsMontgomery(u, w.key.public[0], d0)
	w.ring.MulCoeffsMontgomery(u, w.key.public[1], d1)
}

// addProduct adds yᵢ·(c0, c1) to (d0, d1), for the share yᵢ in w.values.
func (w *worker) addProduct(c0, c1, d0, d1 ring.Poly) error {
	y := w.plain.Value
	err := w.encoder.Embed(w.values, false, w.plain.MetaData, y)
	if err != nil {
		return err
	}
	w.ring.NTTLazy(y, y)
	w.ring.MForm(y, y)
	w.ring.MulCoeffsMontgomeryThenAdd(c0, y, d0)
	w.ring.MulCoeffsMontgomeryThenAdd(c1, y, d1)
	return nil
}

// finishProduct adds a fresh error to d1, and then rounds each coefficient to the nearest
// multiple of the last prime, whose residues thus need not be sent.
func (w *worker) finishProduct(d1 ring.Poly) {
	level, change := w.ring.Level(), w.scratch
	last := w.ring.SubRings[level]
	remainders := d1.Coeffs[level]
	w.random.gaussian(change)
	last.INTT(remainders, remainders)
	addSigned(remainders, change, last.Modulus)
	for i, remainder := range remainders {
		if remainder > last.Modulus/2 {
			remainder -= last.Modulus
		}
		change[i] -= remainder
	}
	clear(remainders)
	for l, sub := range w.ring.SubRings[:level] {
		row := w.plain.Value.Coeffs[l]
		clear(row)
		addSigned(row, change, sub.Modulus)
		sub.NTT(row, row)
		sub.Add(d1.Coeffs[l], row, d1.Coeffs[l])
	}
}

// decryptPartly turns this party's d0 into d0 + d1·sᵢ, as coefficients, where d1 is the
// sum over all parties. That would give sᵢ away: it must not leave without mask and flood.
func (w *worker) decryptPartly(d0, d1 ring.Poly) {
	productRing().MulCoeffsMontgomeryThenAdd(d1, w.key.secret, d0)
	w.ring.INTT(d0, d0)
}

// maskAndFlood adds a mask to every slot of a decryption share and floods its noise. It
// returns the parities of the masks.
func (w *worker) maskAndFlood(share ring.Poly, parties int) (mpc.Bits, error) {
	clear(w.values)
	for range 3 {
		w.random.addBelow(maskRange(parties), w.values, w.scratch)
	}
	masks := parities(w.values)
	err := w.encoder.Encode(w.values, w.plain)
	if err != nil {
		return mpc.Bits{}, err
	}
	w.ring.Add(share, w.plain.Value, share)
	w.random.flood(w.ring, share, w.scratch)
	return masks, nil
}

// rescale divides a decryption share by all primes but the first, and rounds.
func (w *worker) rescale(share ring.Poly) {
	w.ring.DivRoundByLastModulusMany(w.ring.Level(), share, share, share)
}

// decode reads the sum of all parties' rescaled shares into w.values.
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
