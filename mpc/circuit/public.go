package circuit

import (
	"math/big"
	"math/bits"

	"auctioneer/mpc"
)

// Public is a vector of numbers that every party knows.
type Public struct{ value Uint }

// Numbers lists value(0), …, value(lanes − 1), at the width of the largest.
func Numbers(lanes int, value func(i int) uint64) Public {
	values, all := make([]uint64, lanes), uint64(1)
	for i := range values {
		values[i] = value(i)
		all |= values[i]
	}
	return Public{Pack(bits.Len64(all), values, nil)}
}

// BigNumbers is [Numbers] for numbers of any size.
func BigNumbers(values []*big.Int) Public {
	width := widest(values)
	planes := mpc.Public(width*len(values), func(i int) bool { return values[i%len(values)].Bit(i/len(values)) == 1 })
	return Public{FromPlanes(planes, width)}
}

func widest(values []*big.Int) int {
	width := 1
	for _, value := range values {
		width = max(width, value.BitLen())
	}
	return width
}

// Pack slices the low bits of a party's two XOR components into planes. An
// engine with one component has no b.
func Pack[T uint32 | uint64](width int, a, b []T) Uint {
	lanes := len(a)
	z := mpc.NewDraft(width * lanes)
	word := make([]mpc.Word, 1)
	plane := func(values []T, bit int) (packed uint64) {
		for i, value := range values {
			packed |= uint64(value>>uint(bit)&1) << (uint(i) % 64)
		}
		return packed
	}
	for from := 0; from < lanes; from += 64 {
		to := min(from+64, lanes)
		for bit := range width {
			word[0] = mpc.Word{A: plane(a[from:to], bit), B: plane(b[min(from, len(b)):min(to, len(b))], bit)}
			z.Xor(bit*lanes+from, mpc.FromWords(64, word), 0, to-from)
		}
	}
	return Uint{z.Bits(), lanes, width}
}

// Share is this party's share of public numbers.
func (c *Circuit) Share(x Public) Uint {
	return Uint{x.value.planes.Share(c.one), x.value.lanes, x.value.width}
}

// Const is one lane that holds a public number.
func (c *Circuit) Const(value uint64) Uint {
	return c.Share(Numbers(1, func(int) uint64 { return value }))
}

// Where is x in the lanes whose condition is 1, and 0 in the others. It is free.
func (x Public) Where(condition mpc.Bits) Uint {
	return Uint{condition.Tile(x.value.width).Keep(x.value.planes), x.value.lanes, x.value.width}
}

// Pick is [Circuit.Pick] among public numbers. It is free.
func (x Public) Pick(row mpc.Bits) Uint {
	cols := x.value.lanes / row.Len()
	return x.Where(row.Stretch(cols)).xorRows(cols)
}

// PickEach is [Circuit.PickEach] among public numbers. It is free.
func (x Public) PickEach(marks mpc.Bits) Uint {
	cols := marks.Len() / x.value.lanes
	set := x.value.planes.Bools()
	z := mpc.NewDraft(x.value.width * cols)
	for i := range set {
		if set[i] {
			z.Xor(i/x.value.lanes*cols, marks, i%x.value.lanes*cols, cols)
		}
	}
	return Uint{z.Bits(), cols, x.value.width}
}

// OpenNumbers is [Circuit.Open] for numbers of at most 64 bits.
func (c *Circuit) OpenNumbers(x Uint) []uint64 {
	opened := c.Open(x.planes)
	if c.err != nil {
		return nil
	}
	values := make([]uint64, x.lanes)
	for i, set := range opened {
		if set {
			values[i%x.lanes] |= 1 << (i / x.lanes)
		}
	}
	return values
}
