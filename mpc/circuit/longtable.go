package circuit

import (
	"math/big"
	"math/bits"

	"auctioneer/mpc"
)

// readLanes is how many lanes Read works on at a time.
const readLanes = 1 << 12

// A LongTable is a public table that is too long for [Circuit.Lookup], laid out
// for [Circuit.Read].
//
// As in Lookup, it is a polynomial in the index's bits. Its terms are cut into
// blocks that share their high bits, so that it is the sum over the blocks of
// one product of high bits times a polynomial in the low bits.
type LongTable struct {
	lowBits, blocks, width int
	// picks[e][b·blocks + h] has bit b of the e-th eight coefficients of block h.
	picks [][]byte
}

// NewLongTable lays out a table of one entry or more.
func NewLongTable(entries []*big.Int) LongTable {
	t := LongTable{width: widest(entries)}
	t.lowBits = max(3, min(bits.Len(uint(len(entries)-1)), bits.Len(uint(len(entries)*t.width))/2))
	t.blocks = (len(entries)-1)>>t.lowBits + 1
	t.picks = make([][]byte, 1<<t.lowBits/8)
	for e := range t.picks {
		t.picks[e] = make([]byte, t.width*t.blocks)
	}
	for j, coefficient := range polynomial(entries) {
		block, low := j>>t.lowBits, j&(1<<t.lowBits-1)
		for b := range t.width {
			t.picks[low/8][b*t.blocks+block] |= byte(coefficient.Bit(b)) << (low % 8)
		}
	}
	return t
}

// Read is the table's entry x for every lane. No lane may be past the end of the
// table. A lane takes a little over 2·√(entries × their width) ANDs.
func (c *Circuit) Read(t LongTable, x Uint) Uint {
	switch {
	case c.err != nil:
		return FromPlanes(mpc.Zeros(t.width*x.lanes), t.width)
	case x.lanes > readLanes:
		half := (x.lanes/readLanes + 1) / 2 * readLanes
		return c.Read(t, x.Slice(0, half)).Join(c.Read(t, x.Slice(half, x.lanes)))
	}
	padded := x.Slice(0, (x.lanes+63)&^63) // so that every row starts a word
	var low, high mpc.Bits
	c.Parallel(
		func() { low = c.monomials(padded, 1<<t.lowBits) },
		func() { high = c.monomials(padded.Field(t.lowBits, t.lowBits+bits.Len(uint(t.blocks))), t.blocks) },
	)
	return c.Where(high, t.blockValues(low, padded.lanes/64)).xorRows(padded.lanes).Slice(0, x.lanes)
}

// blockValues adds up the products of low bits, which are rows of the given
// number of words, for every block. It forms all the sums of eight rows at a
// time: the method of the Four Russians.
func (t LongTable) blockValues(low mpc.Bits, words int) Uint {
	values := make([]mpc.Word, t.width*t.blocks*words)
	sums := make([]mpc.Word, 256*words)
	row := func(of []mpc.Word, i int) []mpc.Word { return of[i*words:][:words] }
	for e, picks := range t.picks {
		for set := 1; set < 256; set++ {
			copy(row(sums, set), row(sums, set&(set-1)))
			xorInto(row(sums, set), row(low.Words(), 8*e+bits.TrailingZeros(uint(set))))
		}
		for i, set := range picks {
			xorInto(row(values, i), row(sums, int(set)))
		}
	}
	return FromPlanes(mpc.FromWords(64*len(values), values), t.width)
}

func xorInto(sum, term []mpc.Word) {
	for i, w := range term[:len(sum)] {
		sum[i].A ^= w.A
		sum[i].B ^= w.B
	}
}
