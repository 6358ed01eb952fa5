package circuit

import "auctioneer/mpc"

// Quo is ⌊x / y⌋, which must fit the given width. If y is as wide as x it need not, and
// is then all 1s. It takes a subtraction and one more round for every bit of the width.
func (c *Circuit) Quo(x, y Uint, width int) Uint {
	quotient, sign := make([]mpc.Bits, width), y.width+width
	for b := width - 1; b >= 0; b-- {
		less := c.Sub(x, y.Above(Uint{mpc.Zeros(b * y.lanes), y.lanes, b}), sign+1)
		quotient[b] = c.Not(less.Bit(sign))
		x = c.If(quotient[b], less, x)
	}
	return FromPlanes(mpc.Concat(quotient...), width)
}
