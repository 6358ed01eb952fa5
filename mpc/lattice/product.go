package lattice

import (
	"slices"

	"github.com/tuneinsight/lattigo/v5/ring"

	"auctioneer/mpc"
)

// A product asks for Σₖ left(k)·right(out, k), slot by slot over GF(2), for each
// of its outputs. The left factors are encrypted, once for all outputs. Both
// functions write this party's share into zeroed slots, and may run side by side.
type product struct {
	terms, outputs int // at most maxTerms terms
	left           func(k int, values []uint64)
	right          func(out, k int, values []uint64)
	done           func(out int, share mpc.Bits) // is called in order, on the engine's goroutine
}

// An output is one ciphertext to compute and decrypt.
type output struct {
	*product
	index  int
	c0, c1 []ring.Poly // the encrypted left factors
}

// multiply computes products, or none of them if they pass the run's cap. It
// takes as many together as have the given number of terms, but at least one.
func (e *Engine) multiply(products []*product, batchTerms int) error {
	var cost int64
	for _, p := range products {
		cost += slots * int64(p.terms) * int64(p.outputs)
	}
	err := e.spend(cost)
	if err != nil {
		return err
	}
	for len(products) > 0 {
		n, terms := 1, products[0].terms
		for ; n < len(products) && terms+products[n].terms <= batchTerms; n++ {
			terms += products[n].terms
		}
		err := e.multiplyBatch(products[:n])
		if err != nil {
			return err
		}
		products = products[n:]
	}
	return nil
}

// multiplyBatch computes products whose left factors fit in memory together.
func (e *Engine) multiplyBatch(products []*product) error {
	outputs, err := e.encrypt(products)
	if err != nil {
		return err
	}
	for some := range slices.Chunk(outputs, wave) {
		d0, d1, err := e.evaluate(some)
		if err != nil {
			return err
		}
		shares, err := e.decrypt(d0, d1)
		if err != nil {
			return err
		}
		for i, out := range some {
			out.done(out.index, shares[i])
		}
	}
	return nil
}

// encrypt gives every party the ciphertexts of the products' left factors, and
// lists the outputs that can be computed from them.
func (e *Engine) encrypt(products []*product) ([]output, error) {
	var factors []func(values []uint64)
	for _, p := range products {
		for k := range p.terms {
			factors = append(factors, func(values []uint64) { p.left(k, values) })
		}
	}
	c0 := e.c0.first(len(factors))
	c1 := e.c1.first(len(factors))
	first := e.encrypted + 1
	e.encrypted += uint64(len(factors))
	err := e.each(len(factors), func(w *worker, i int) error {
		clear(w.values)
		factors[i](w.values)
		return w.encrypt(first+uint64(i), c0[i], c1[i])
	})
	if err != nil {
		return nil, err
	}
	for some := range slices.Chunk(c0, wave) {
		err := e.sumForAll(stepEncrypt, parameters().RingQ(), some)
		if err != nil {
			return nil, err
		}
	}
	var outputs []output
	for _, p := range products {
		for index := range p.outputs {
			outputs = append(outputs, output{p, index, c0[:p.terms], c1[:p.terms]})
		}
		c0, c1 = c0[p.terms:], c1[p.terms:]
	}
	return outputs, nil
}

// evaluate multiplies the ciphertexts by this party's right factors, and adds up
// the terms. It returns this party's d0, and d1 summed over all parties.
func (e *Engine) evaluate(outputs []output) (d0, d1 []ring.Poly, err error) {
	d0 = e.d0.first(len(outputs))
	d1 = e.d1.first(len(outputs))
	err = e.each(len(outputs), func(w *worker, i int) error {
		out := outputs[i]
		w.startProduct(d0[i], d1[i])
		for k := range out.terms {
			clear(w.values)
			out.right(out.index, k, w.values)
			err := w.addProduct(out.c0[k], out.c1[k], d0[i], d1[i])
			if err != nil {
				return err
			}
		}
		w.finishProduct(d1[i])
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	return d0, d1, e.sumForAll(stepProduct, productRing(), d1)
}

// decrypt turns ciphertexts into XOR shares of their slots' parities. Each has a
// collector, who learns the slots plus everybody else's masks and keeps the
// parity of that; the others keep the parity of their masks.
func (e *Engine) decrypt(d0, d1 []ring.Poly) ([]mpc.Bits, error) {
	defer e.passTurn(len(d0))
	shares := make([]mpc.Bits, len(d0))
	parties := e.link.Parties()
	err := e.each(len(d0), func(w *worker, i int) (err error) {
		w.decryptPartly(d0[i], d1[i])
		if !e.collects(i) {
			shares[i], err = w.maskAndFlood(d0[i], parties)
		}
		w.rescale(d0[i])
		return err
	})
	if err != nil {
		return nil, err
	}
	err = e.sumForCollectors(stepDecrypt, parameters().RingQ().AtLevel(0), d0)
	if err != nil {
		return nil, err
	}
	err = e.each(len(d0), func(w *worker, i int) error {
		if !e.collects(i) {
			return nil
		}
		err := w.decode(d0[i])
		shares[i] = parities(w.values)
		return err
	})
	return shares, err
}
