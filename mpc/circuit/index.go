package circuit

import (
	"math/big"
	"math/bits"
	"slices"

	"auctioneer/mpc"
)

// lookupLanes bounds the products that Lookup holds at a time.
const lookupLanes = 1 << 26

// Pick cuts x into as many rows as row has lanes, and returns the one whose lane
// is 1. At most one may be. It takes one round.
func (c *Circuit) Pick(row mpc.Bits, x Uint) Uint { return c.Alone().Pick(row, x) }

// PickEach picks a lane of x for every column of marks, which has a row for each lane
// of x and at most one 1 in a column. It takes one round.
//
// By Winograd's inner product, two lanes x and y with marks m and n share their ANDs:
// m·x ⊕ n·y = (m ⊕ y)·(n ⊕ x) ⊕ x·y, since m·n = 0, and x·y is the same in every column.
func (c *Circuit) PickEach(marks mpc.Bits, x Uint) Uint {
	cols, half := marks.Len()/x.lanes, (x.lanes+1)/2
	first, second := x.Slice(0, half), x.Slice(half, 2*half)
	plusMarks := func(values Uint, fromRow int) mpc.Bits {
		rows := FromBit(marks).Slice(fromRow*cols, (fromRow+half)*cols)
		return values.Stretch(cols).planes.Xor(rows.planes.Tile(x.width))
	}
	var mixed, common mpc.Bits
	c.Parallel(
		func() { mixed = c.And(plusMarks(second, 0), plusMarks(first, half)) },
		func() { common = c.And(first.planes, second.planes) },
	)
	return FromPlanes(mixed, x.width).xorRows(cols).Xor(FromPlanes(common, x.width).xorRows(1))
}

// Parities is, in lane i, the XOR of lanes 0 to i. It undoes [First], and is free.
func Parities(x mpc.Bits) mpc.Bits {
	words := slices.Clone(x.Words())
	var carry mpc.Word
	for i, w := range words {
		for by := 1; by < 64; by *= 2 {
			w.A, w.B = w.A^w.A<<by, w.B^w.B<<by
		}
		words[i] = mpc.Word{A: w.A ^ carry.A, B: w.B ^ carry.B}
		carry = mpc.Word{A: -(words[i].A >> 63), B: -(words[i].B >> 63)}
	}
	return mpc.FromWords(x.Len(), words)
}

// First marks the first 1 of a vector whose 0s all come before its 1s. It is free.
func First(rising mpc.Bits) mpc.Bits {
	return rising.Xor(mpc.Concat(mpc.Zeros(1), rising.Slice(0, rising.Len()-1)))
}

// Leading counts the 1s of a vector whose 1s all come before its 0s. It is free:
// bit b of the count changes at every multiple of 2^b.
func Leading(falling mpc.Bits) Uint { return LeadingRows(falling, 1) }

// LeadingRows is [Leading] down every column of a matrix that is stored row by row.
func LeadingRows(falling mpc.Bits, cols int) Uint {
	count := make([]mpc.Bits, bits.Len(uint(falling.Len()/cols)))
	for b := range count {
		count[b] = falling.XorSomeRows(cols, func(i int) bool { return (i+1)%(1<<b) == 0 })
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
// It takes log₂ of the index's width in rounds, and an AND for every entry: the
// table is a polynomial in the index's bits, with public coefficients.
func (c *Circuit) Lookup(x Uint, table []*big.Int) Uint { return c.evaluate(x, polynomial(table)) }

func (c *Circuit) evaluate(x Uint, coefficients []*big.Int) Uint {
	terms := len(coefficients)
	width := widest(coefficients)
	if c.err != nil {
		return FromPlanes(mpc.Zeros(width*x.lanes), width)
	}
	if x.lanes > max(64, lookupLanes/terms) {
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
// are set in j: a monomial of the high bits times one of the low bits.
func (c *Circuit) monomials(x Uint, terms int) mpc.Bits {
	n := x.lanes
	if terms <= 2 {
		return mpc.Concat(c.Ones(n), x.Bit(0)).Slice(0, terms*n)
	}
	width := bits.Len(uint(terms - 1))
	half := (width + 1) / 2
	lows, highs := 1<<half, (terms-1)>>half+1
	var low, high mpc.Bits
	c.Parallel(
		func() { low = c.monomials(x, lows) },
		func() { high = c.monomials(x.Field(half, width), highs) },
	)
	mixed := func(h int) int { return (min(lows, terms-h*lows) - 1) * n } // lanes that take a product
	size := (terms - lows - highs + 1) * n
	left, right := mpc.NewBuilder(size), mpc.NewBuilder(size)
	for h := 1; h < highs; h++ {
		for range mixed(h) / n {
			left.AppendSlice(high, h*n, (h+1)*n)
		}
		right.AppendSlice(low, n, n+mixed(h))
	}
	products := c.And(left.Bits(), right.Bits())
	all := mpc.NewBuilder(terms * n)
	all.Append(low)
	for h := 1; h < highs; h++ {
		from := (h - 1) * (lows - 1) * n
		all.AppendSlice(high, h*n, (h+1)*n)
		all.AppendSlice(products, from, from+mixed(h))
	}
	return all.Bits()
}

// polynomial lists the coefficients of a table, as a polynomial in the index's bits.
func polynomial(table []*big.Int) []*big.Int {
	coefficients := make([]*big.Int, len(table))
	for j, entry := range table {
		coefficients[j] = new(big.Int).Set(entry)
	}
	moebius(coefficients, func(x, y *big.Int) *big.Int { return x.Xor(x, y) })
	return coefficients
}

// moebius is the Möbius transform, in place: entry i is the XOR of the coefficients
// whose index has no bit outside i.
func moebius[T any](entries []T, xor func(x, y T) T) {
	for bit := 1; bit < len(entries); bit *= 2 {
		for j := range entries {
			if j&bit != 0 {
				entries[j] = xor(entries[j], entries[j^bit])
			}
		}
	}
}
