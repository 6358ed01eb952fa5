package circuit

import (
	"math/big"
	"math/bits"

	"auctioneer/mpc"
)

// lookupLanes bounds the products that Lookup holds at a time.
const lookupLanes = 1 << 26

// Pick cuts x into as many rows as row has lanes, and returns the one whose lane
// is 1. At most one may be. It takes one round.
func (c *Circuit) Pick(row mpc.Bits, x Uint) Uint {
	cols := x.lanes / row.Len()
	return c.Where(row.Stretch(cols), x).xorRows(cols)
}

// First marks the first 1 of a vector whose 0s all come before its 1s. It is free.
func First(rising mpc.Bits) mpc.Bits {
	return rising.Xor(mpc.Concat(mpc.Zeros(1), rising.Slice(0, rising.Len()-1)))
}

// Leading counts the 1s of a vector whose 1s all come before its 0s. It is free:
// bit b of the count changes at every multiple of 2^b.
func Leading(falling mpc.Bits) Uint {
	count := make([]mpc.Bits, bits.Len(uint(falling.Len())))
	for b := range count {
		count[b] = falling.XorSomeRows(1, func(i int) bool { return (i+1)%(1<<b) == 0 })
	}
	return FromPlanes(mpc.Concat(count...), len(count))
}

// Window is the n lanes of x that start at a secret one. Lanes past the end are
// 0. It takes a round for every bit of from.
func (c *Circuit) Window(x, from Uint, n int) Uint {
	for b := from.width - 1; b >= 0; b-- {
		reach := min(n+1<<b-1, x.lanes)
		x = c.If(from.Bit(b), x.Slice(1<<b, 1<<b+reach), x.Slice(0, reach))
	}
	return x.Slice(0, n)
}

// Lookup is table[x] for every lane. No lane may be past the end of the table.
// It takes a round for every bit of an index, and an AND for every entry: the
// table is a polynomial in the index's bits, with public coefficients.
func (c *Circuit) Lookup(x Uint, table []*big.Int) Uint { return c.evaluate(x, polynomial(table)) }

func (c *Circuit) evaluate(x Uint, coefficients []*big.Int) Uint {
	terms, width := len(coefficients), widest(coefficients)
	if c.err != nil {
		return FromPlanes(mpc.Zeros(width*x.lanes), width)
	}
	if most := max(64, lookupLanes/terms); x.lanes > most {
		half := x.lanes / 2
		return c.evaluate(x.Slice(0, half), coefficients).Join(c.evaluate(x.Slice(half, x.lanes), coefficients))
	}
	products := c.monomials(x, terms)
	planes := make([]mpc.Bits, width)
	for b := range planes {
		planes[b] = products.XorSomeRows(x.lanes, func(j int) bool { return coefficients[j].Bit(b) == 1 })
	}
	return FromPlanes(mpc.Concat(planes...), width)
}

// monomials has the given number of rows. Row j multiplies those bits of x that
// are set in j.
func (c *Circuit) monomials(x Uint, terms int) mpc.Bits {
	products := c.Ones(x.lanes)
	for b := 0; 1<<b < terms; b++ {
		more := min(1<<b, terms-1<<b) - 1
		higher := c.And(x.Bit(b).Tile(more), products.Slice(x.lanes, (1+more)*x.lanes))
		products = mpc.Concat(products, x.Bit(b), higher)
	}
	return products
}

// polynomial is the Möbius transform: table[i] is the XOR of the coefficients
// whose index has no bit outside i.
func polynomial(table []*big.Int) []*big.Int {
	coefficients := make([]*big.Int, len(table))
	for j, entry := range table {
		coefficients[j] = new(big.Int).Set(entry)
	}
	for bit := 1; bit < len(table); bit *= 2 {
		for j, coefficient := range coefficients {
			if j&bit != 0 {
				coefficient.Xor(coefficient, coefficients[j^bit])
			}
		}
	}
	return coefficients
}
