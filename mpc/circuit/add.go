package circuit

// rippleLanes is the length from which a vector's gates cost more than the
// rounds that they would save.
const rippleLanes = 1 << 14

// Add is x + y modulo 2^width, in ⌈log₂ width⌉ rounds.
func (c *Circuit) Add(x, y Uint, width int) Uint {
	x, y = align(x.Resize(width), y.Resize(width))
	// Position b gets the carry out of those below it, and the lowest gets 0.
	v := carries(x.Resize(width-1), y.Resize(width-1), 1)
	if x.lanes >= rippleLanes {
		c.ripple(v)
	} else {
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
