package mpc

// Clear is an engine of one party, who holds the values themselves. It keeps no
// secret: it serves tests, and counts a circuit's gates and depth. The zero
// value is ready to use.
type Clear struct{ Cost Cost }

// One implements [Engine].
func (*Clear) One() Word { return Word{A: ^uint64(0)} }

// And implements [Engine].
func (c *Clear) And(x, y Bits) (Bits, error) {
	c.Cost.Rounds++
	c.Cost.Ands += int64(x.n)
	return x.Keep(y), nil
}

// MatMul implements [Engine].
func (c *Clear) MatMul(blocks []Block) ([]Bits, error) { return MatMulByAnds(c, blocks) }

// Open implements [Engine].
func (c *Clear) Open(x Bits) ([]bool, error) {
	c.Cost.Rounds++
	return x.Bools(), nil
}
