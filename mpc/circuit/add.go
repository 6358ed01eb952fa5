package circuit

// Add is x + y modulo 2^width, in ⌈log₂ width⌉ rounds unless gates count for more.
func (c *Circuit) Add(x, y Uint, width int) Uint { return c.addFrom(0, x, y, width) }

// addFrom is Add without the bits below from, which spares gates.
func (c *Circuit) addFrom(from int, x, y Uint, width int) Uint {
	x, y = align(x.Resize(width), y.Resize(width))
	// Position b gets the carry out of those below it, and the lowest gets 0.
	v := carries(x.Resize(width-1), y.Resize(width-1), 1)
	limits := c.limits()
	switch {
	case x.lanes >= limits.rippleAdd:
		c.ripple(v)
	case x.lanes*width >= limits.brentKungBits:
		c.brentKung(v)
	default:
		c.lookAhead(v, from)
	}
	v.value.Xor(0, x.planes, 0, x.planes.Len())
	v.value.Xor(0, y.planes, 0, y.planes.Len())
	return Uint{v.value.Bits(), x.lanes, width}.Field(from, width)
}

// Sub is x − y modulo 2^width, at the cost of Add.
func (c *Circuit) Sub(x, y Uint, width int) Uint {
	return c.complement(c.Add(c.complement(x.Resize(width)), y, width))
}
