package circuit

// Add is x + y modulo 2^width, in ⌈log₂ width⌉ rounds unless gates count for more.
func (c *Circuit) Add(x, y Uint, width int) Uint {
	x, y = align(x.Resize(width), y.Resize(width))
	// Position b gets the carry out of those below it, and the lowest gets 0.
	v := carries(x.Resize(width-1), y.Resize(width-1), 1)
	switch limits := c.limits(); {
	case x.lanes >= limits.rippleAdd:
		c.ripple(v)
	case x.lanes*width >= limits.brentKungBits:
		c.brentKung(v)
	default:
		c.lookAhead(v)
	}
	v.value.Xor(0, x.planes, 0, x.planes.Len())
	v.value.Xor(0, y.planes, 0, y.planes.Len())
	return Uint{v.value.Bits(), x.lanes, width}
}

// Sub is x − y modulo 2^width, at the cost of Add.
func (c *Circuit) Sub(x, y Uint, width int) Uint {
	return c.complement(c.Add(c.complement(x.Resize(width)), y, width))
}
