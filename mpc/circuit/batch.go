package circuit

import "auctioneer/mpc"

// A Batch computes on Size lists of one length at once, so that the work between gates
// is paid once for all. Item i of list k is in lane i·Size + k, and a vector of Size
// lanes has one value for each list. Operations that go lane by lane need no batch.
type Batch struct {
	*Circuit
	Size int
}

// Alone is a batch of one list.
func (c *Circuit) Alone() Batch { return Batch{c, 1} }

// Items is the length of each list in x.
func (b Batch) Items(x Uint) int { return x.lanes / b.Size }

// Slice is the items from from up to to. Items past the end are 0.
func (b Batch) Slice(x Uint, from, to int) Uint { return x.Slice(from*b.Size, to*b.Size) }

// Last is the last item.
func (b Batch) Last(x Uint) Uint { return x.Slice(x.lanes-b.Size, x.lanes) }

// Gather is the given items, with 0 for a negative one.
func (b Batch) Gather(x Uint, items []int) Uint {
	if b.Size == 1 {
		return x.Gather(items)
	}
	return x.move(len(items)*b.Size, func(z *mpc.Builder, plane int) {
		for _, item := range items {
			if item < 0 {
				z.Skip(b.Size)
				continue
			}
			from := plane + item*b.Size
			z.AppendSlice(x.planes, from, from+b.Size)
		}
	})
}

// Previous gives every item the value of the one before, and the first 0.
func (b Batch) Previous(x Uint) Uint {
	return x.move(x.lanes, func(z *mpc.Builder, plane int) {
		z.Skip(b.Size)
		z.AppendSlice(x.planes, plane, plane+x.lanes-b.Size)
	})
}

// Stretch repeats every item: abc becomes aabbcc.
func (b Batch) Stretch(x Uint, times int) Uint {
	if b.Size == 1 {
		return x.Stretch(times)
	}
	return b.Gather(x, Indices(b.Items(x)*times, func(i int) int { return i / times }))
}

// Transpose is [Uint.Transpose] for each list.
func (b Batch) Transpose(x Uint, rows int) Uint {
	if b.Size == 1 {
		return x.Transpose(rows)
	}
	cols := b.Items(x) / rows
	return b.Gather(x, Indices(rows*cols, func(i int) int { return i%rows*cols + i/rows }))
}

// First is [First] for each list.
func (b Batch) First(rising mpc.Bits) mpc.Bits {
	return rising.Xor(b.Previous(FromBit(rising)).planes)
}

// Pick is [Circuit.Pick] for each list.
func (b Batch) Pick(row mpc.Bits, x Uint) Uint {
	cols := x.lanes / row.Len()
	return b.Where(b.Stretch(FromBit(row), cols).planes, x).xorRows(cols * b.Size)
}

// comparedLanes is up to how many comparisons with every possible value are worth the rounds that they save.
const comparedLanes = 1 << 18

// Highest is the largest item of each list, none of which is above most. It takes a
// tournament, or where rounds count, it asks of every value whether some item reaches it.
func (b Batch) Highest(x Uint, most int) Uint {
	if !b.Thrifty && x.lanes*most <= comparedLanes {
		reached := b.AtLeast(x, upTo(most))
		byItem := b.Transpose(FromBit(reached), most).planes
		return LeadingRows(b.Not(b.isZero(FromPlanes(byItem, b.Items(x)))), b.Size)
	}
	for n := b.Items(x); n > 1; n = b.Items(x) {
		half := (n + 1) / 2
		x = b.Max(b.Slice(x, 0, half), b.Slice(x, n-half, n))
	}
	return x
}

// upTo lists the numbers from 1 to most.
func upTo(most int) []uint64 {
	numbers := make([]uint64, most)
	for i := range numbers {
		numbers[i] = uint64(i + 1)
	}
	return numbers
}
