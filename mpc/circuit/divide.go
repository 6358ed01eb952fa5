package circuit

import (
	"math/bits"

	"auctioneer/mpc"
)

// Quo is ⌊x / y⌋, which must fit the given width. If y is as wide as x it need not, and
// is then all 1s. It takes a subtraction and one more round for every bit of the width.
func (c *Circuit) Quo(x, y Uint, width int) Uint {
	quotient := make([]mpc.Bits, width)
	sign := y.width + width
	for b := width - 1; b >= 0; b-- {
		less := c.Sub(x, y.Above(Uint{mpc.Zeros(b * y.lanes), y.lanes, b}), sign+1)
		quotient[b] = c.Not(less.Bit(sign))
		x = c.If(quotient[b], less, x)
	}
	return FromPlanes(mpc.Concat(quotient...), width)
}

// QuoUpTo is ⌊x / y⌋ for every item of x and its list's y, or else some number from most
// up, if the quotient is that large. Where rounds count, it counts the multiples of y within x.
func (b Batch) QuoUpTo(x, y Uint, most int) Uint {
	width := bits.Len(uint(most))
	items := b.Items(x)
	if b.Thrifty || x.lanes*most*x.width > comparedLanes {
		return b.Quo(x, y.Resize(max(x.width, y.width)).Tile(items), width)
	}
	factors := Numbers(most*b.Size, func(lane int) uint64 { return uint64(lane/b.Size + 1) })
	multiples := b.Scale(y.Tile(most), factors, y.width+width)
	return LeadingRows(b.AtMost(b.Stretch(multiples, items), x.Tile(most)), x.lanes)
}
