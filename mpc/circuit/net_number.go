package circuit

import "math/bits"

// A Number is an unsigned number in a [Net], lowest bit first. No wires at all are 0.
//
// Its carries ripple. But bit b of a sum is ready after b rounds, which is when the next
// sum or comparison needs it, so a chain of them takes little longer than one.
type Number []Wire

func (x Number) bit(b int) Wire {
	if b < len(x) {
		return x[b]
	}
	return False
}

// Constant is a public number.
func Constant(value int) Number {
	x := make(Number, bits.Len(uint(value)))
	for b := range x {
		x[b] = Wire(value >> b & 1)
	}
	return x
}

// Where is x if the condition is 1, and otherwise 0.
func (n *Net) Where(condition Wire, x Number) Number {
	z := make(Number, len(x))
	for b := range z {
		z[b] = n.And(condition, x[b])
	}
	return z
}

// Flip adds a public number to x bitwise and in place, if the condition is 1. It is free.
func (n *Net) Flip(x Number, condition Wire, value int) {
	for b := range x {
		if value>>b&1 == 1 {
			x[b] = n.Xor(x[b], condition)
		}
	}
}

// majority is the carry of x + y + z, for one AND.
func (n *Net) majority(x, y, z Wire) Wire {
	return n.Xor(n.And(n.Xor(x, z), n.Xor(y, z)), z)
}

// Add is x + y modulo 2^width.
func (n *Net) Add(x, y Number, width int) Number {
	sum := make(Number, width)
	carry := False
	for b := range sum {
		sum[b] = n.Xor(n.Xor(x.bit(b), y.bit(b)), carry)
		if b+1 < width {
			carry = n.majority(x.bit(b), carry, y.bit(b))
		}
	}
	return sum
}

// Increase adds one bit to x, in place and modulo 2^width.
func (n *Net) Increase(x Number, carry Wire) {
	for b, old := range x {
		x[b] = n.Xor(old, carry)
		if b+1 < len(x) {
			carry = n.And(old, carry)
		}
	}
}

// Less is x < y.
func (n *Net) Less(x, y Number) Wire {
	less := False
	for b := range max(len(x), len(y)) {
		less = n.majority(y.bit(b), less, x.bit(b).Not())
	}
	return less
}

// Count is how many of the wires are 1, for under one AND each. It overwrites them.
func (n *Net) Count(column []Wire) Number {
	count := make(Number, 0, bits.Len(uint(len(column))))
	for len(column) > 0 {
		sum := column[0]
		carries := column[:0]
		for i := 1; i < len(column); i += 2 {
			x, y := column[i], Number(column).bit(i+1)
			sumY := n.Xor(sum, y)
			carries = append(carries, n.Xor(n.And(sumY, n.Xor(x, y)), y))
			sum = n.Xor(sumY, x)
		}
		count = append(count, sum)
		column = carries
	}
	return count
}
