package ddsm

import "math/big"

// sampler makes the random choices of a draw. A run takes them from coins;
// SamplerLaw walks through all of them.
type sampler interface {
	// weighted picks an index with probability in proportion to its weight.
	weighted(weights []*big.Int, from Span) int
	// below picks a number from 0 to n − 1.
	below(n uint64, from Span) uint64
}

type coins []byte

func (c coins) bit(i int) uint { return uint(c[i/8]>>(i%8)) & 1 }

// scale is ⌊R·n / 2^s⌋, where R is the s coins of the span. Unlike rejection
// sampling, it takes the same time whatever n is.
func (c coins) scale(n *big.Int, from Span) *big.Int {
	r := new(big.Int)
	for i := from.Len - 1; i >= 0; i-- {
		r.SetBit(r, i, c.bit(from.From+i))
	}
	return r.Rsh(r.Mul(r, n), uint(from.Len))
}

func (c coins) below(n uint64, from Span) uint64 {
	return c.scale(new(big.Int).SetUint64(n), from).Uint64()
}

func (c coins) weighted(weights []*big.Int, from Span) int {
	left := c.scale(sum(weights), from)
	i := 0
	for ; left.Cmp(weights[i]) >= 0; i++ {
		left.Sub(left, weights[i])
	}
	return i
}

func (c coins) priorities(from Span) []uint32 {
	priorities := make([]uint32, from.Len/PriorityBits)
	for b := range PriorityBits {
		for i := range priorities {
			priorities[i] |= uint32(c.bit(from.From+b*len(priorities)+i)) << b
		}
	}
	return priorities
}

func sum(terms []*big.Int) *big.Int {
	total := new(big.Int)
	for _, term := range terms {
		total.Add(total, term)
	}
	return total
}
