package circuit

import "auctioneer/mpc"

// A Uint is a vector of shared unsigned numbers of one width, bit-sliced: plane
// b holds bit b of every lane. Its methods are local and free.
type Uint struct {
	planes       mpc.Bits // one after the other, lowest first
	lanes, width int
}

// FromPlanes reads numbers of the given width from their planes, lowest first.
func FromPlanes(planes mpc.Bits, width int) Uint { return Uint{planes, planes.Len() / width, width} }

// FromBit reads every lane as the number 0 or 1.
func FromBit(x mpc.Bits) Uint { return Uint{x, x.Len(), 1} }

// Lanes is how many numbers x holds.
func (x Uint) Lanes() int { return x.lanes }

// Width is how many bits each has.
func (x Uint) Width() int { return x.width }

// Planes is all of x's planes, lowest first.
func (x Uint) Planes() mpc.Bits { return x.planes }

// Bit is bit b of every lane.
func (x Uint) Bit(b int) mpc.Bits { return x.Field(b, b+1).planes }

// Field is the number in bits from to to − 1. Bits past the width are 0.
func (x Uint) Field(from, to int) Uint {
	if from == 0 && to == x.width {
		return x
	}
	if to <= x.width {
		return Uint{x.planes.Slice(from*x.lanes, to*x.lanes), x.lanes, to - from}
	}
	z := mpc.NewBuilder((to - from) * x.lanes)
	z.AppendSlice(x.planes, min(from, x.width)*x.lanes, min(to, x.width)*x.lanes)
	return Uint{z.Bits(), x.lanes, to - from}
}

// Resize is x modulo 2^width.
func (x Uint) Resize(width int) Uint { return x.Field(0, width) }

// Above is x·2^w + low, where w is the width of low.
func (x Uint) Above(low Uint) Uint {
	return Uint{mpc.Concat(low.planes, x.planes), x.lanes, low.width + x.width}
}

// Xor is the bitwise sum.
func (x Uint) Xor(y Uint) Uint {
	x, y = align(x, y)
	return Uint{x.planes.Xor(y.planes), x.lanes, x.width}
}

// Slice is the lanes from from up to to. Lanes past the end are 0.
func (x Uint) Slice(from, to int) Uint {
	if from == 0 && to == x.lanes {
		return x
	}
	first, last := min(from, x.lanes), min(to, x.lanes)
	return x.move(to-from, func(z *mpc.Builder, plane int) {
		z.AppendSlice(x.planes, plane+first, plane+last)
		z.Skip(to - from - (last - first))
	})
}

// Gather is the given lanes of x, with 0 for a negative one.
func (x Uint) Gather(lanes []int) Uint {
	return x.move(len(lanes), func(z *mpc.Builder, plane int) { z.AppendLanes(x.planes, plane, lanes) })
}

// Reverse is x from its last lane to its first.
func (x Uint) Reverse() Uint {
	return x.Gather(Indices(x.lanes, func(i int) int { return x.lanes - 1 - i }))
}

// Stretch repeats every lane: abc becomes aabbcc.
func (x Uint) Stretch(times int) Uint { return Uint{x.planes.Stretch(times), x.lanes * times, x.width} }

// Tile repeats the whole vector: abc becomes abcabc.
func (x Uint) Tile(times int) Uint {
	if x.lanes == 1 {
		return x.Stretch(times)
	}
	return x.move(x.lanes*times, func(z *mpc.Builder, plane int) {
		for range times {
			z.AppendSlice(x.planes, plane, plane+x.lanes)
		}
	})
}

// Join is the lanes of x followed by those of y.
func (x Uint) Join(y Uint) Uint {
	width := max(x.width, y.width)
	x, y = x.Resize(width), y.Resize(width)
	z := mpc.NewBuilder(width * (x.lanes + y.lanes))
	for b := range width {
		z.AppendSlice(x.planes, b*x.lanes, (b+1)*x.lanes)
		z.AppendSlice(y.planes, b*y.lanes, (b+1)*y.lanes)
	}
	return Uint{z.Bits(), x.lanes + y.lanes, width}
}

// Transpose reads the lanes as a matrix of the given number of rows, stored row
// by row, and stores it column by column.
func (x Uint) Transpose(rows int) Uint {
	return x.move(x.lanes, func(z *mpc.Builder, plane int) {
		z.Append(x.planes.Slice(plane, plane+x.lanes).Transpose(rows))
	})
}

// xorRows cuts the lanes into rows of cols, and adds those bitwise.
func (x Uint) xorRows(cols int) Uint {
	z := mpc.NewDraft(cols * x.width)
	for b := range x.width {
		for from := b * x.lanes; from < (b+1)*x.lanes; from += cols {
			z.Xor(b*cols, x.planes, from, cols)
		}
	}
	return Uint{z.Bits(), cols, x.width}
}

// move builds a vector plane by plane. It tells each where x's plane starts.
func (x Uint) move(lanes int, each func(z *mpc.Builder, plane int)) Uint {
	z := mpc.NewBuilder(lanes * x.width)
	for b := range x.width {
		each(&z, b*x.lanes)
	}
	return Uint{z.Bits(), lanes, x.width}
}

// bits is a number made of the given bits of x, lowest first.
func (x Uint) bits(count int, bit func(i int) int) Uint {
	z := mpc.NewBuilder(count * x.lanes)
	for i := range count {
		from := bit(i) * x.lanes
		z.AppendSlice(x.planes, from, from+x.lanes)
	}
	return Uint{z.Bits(), x.lanes, count}
}

// spread repeats a single lane to fill the given number.
func (x Uint) spread(lanes int) Uint {
	if x.lanes == 1 {
		return x.Stretch(lanes)
	}
	return x
}

// align gives two operands the same width and lanes.
func align(x, y Uint) (Uint, Uint) {
	width := max(x.width, y.width)
	return x.Resize(width).spread(y.lanes), y.Resize(width).spread(x.lanes)
}

// Indices lists index(0), …, index(n − 1), for Gather.
func Indices(n int, index func(i int) int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = index(i)
	}
	return indices
}
