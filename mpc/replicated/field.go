package replicated

import (
	"encoding/binary"
	"math/bits"
)

// prime is the order of the proof's field.
const prime = 1<<61 - 1

// An element of the field, always below prime.
type element uint64

// reduce takes any 64-bit number into the field.
func reduce(x uint64) element { return element(x&prime + x>>61).sub(prime) }

func (x element) add(y element) element { return (x + y).sub(prime) }

// sub adds prime after a borrow. It does not branch, since shares would decide.
func (x element) sub(y element) element { return x - y + element(int64(x-y)>>63)&prime }

// double rotates the 61 bits.
func (x element) double() element { return x<<1&prime | x>>60 }

func (x element) mul(y element) element { return wide{}.addProduct(x, y).reduce() }

// A wide is a sum of up to wideTerms products, not yet reduced.
type wide struct{ hi, lo uint64 }

const wideTerms = 64

func (w wide) addProduct(x, y element) wide {
	hi, lo := bits.Mul64(uint64(x), uint64(y))
	lo, carry := bits.Add64(w.lo, lo, 0)
	hi, _ = bits.Add64(w.hi, hi, carry)
	return wide{hi, lo}
}

// reduce adds up the digits in base 2⁶¹, which is 1 in the field.
func (w wide) reduce() element {
	return reduce(w.lo&prime + (w.lo>>61|w.hi<<3)&prime + w.hi>>58)
}

// dot is the inner product of xs with as many of ys.
func dot(xs, ys []element) element {
	var total element
	for ; len(xs) >= wideTerms; xs, ys = xs[wideTerms:], ys[wideTerms:] {
		total = total.add(shortDot(xs[:wideTerms], ys))
	}
	var w wide
	for i, x := range xs {
		w = w.addProduct(x, ys[i])
	}
	return total.add(w.reduce())
}

// shortDot is dot for a multiple of 16 terms, and at most wideTerms. Nearly all
// of a proof's products are made here, which is why the loop is written out.
func shortDot(xs, ys []element) element {
	var w wide
	for ; len(xs) >= 16; xs, ys = xs[16:], ys[16:] {
		x, y := (*[16]element)(xs), (*[16]element)(ys)
		w = w.addProduct(x[0], y[0]).addProduct(x[1], y[1]).addProduct(x[2], y[2]).addProduct(x[3], y[3])
		w = w.addProduct(x[4], y[4]).addProduct(x[5], y[5]).addProduct(x[6], y[6]).addProduct(x[7], y[7])
		w = w.addProduct(x[8], y[8]).addProduct(x[9], y[9]).addProduct(x[10], y[10]).addProduct(x[11], y[11])
		w = w.addProduct(x[12], y[12]).addProduct(x[13], y[13]).addProduct(x[14], y[14]).addProduct(x[15], y[15])
	}
	return w.reduce()
}

func sum(xs []element) element {
	var total element
	for _, x := range xs {
		total = total.add(x)
	}
	return total
}

const elementBytes = 8

func encode(xs ...element) []byte {
	msg := make([]byte, 0, elementBytes*len(xs))
	for _, x := range xs {
		msg = binary.LittleEndian.AppendUint64(msg, uint64(x))
	}
	return msg
}

// decode reads any bytes as elements.
func decode(msg []byte) []element {
	xs := make([]element, len(msg)/elementBytes)
	for i := range xs {
		xs[i] = reduce(binary.LittleEndian.Uint64(msg[elementBytes*i:]))
	}
	return xs
}
