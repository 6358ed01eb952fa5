package circuit

import (
	"slices"

	"auctioneer/mpc"
)

// piles holds the rows of a [Sum] by weight, lightest first.
type piles struct {
	bits  mpc.Draft
	lanes int
	rows  []int
	start []int // the first lane of each pile
}

func newPiles(lanes int, rows []int) piles {
	start, size := make([]int, len(rows)), 0
	for b, n := range rows {
		start[b], size = size, size+n*lanes
	}
	return piles{mpc.NewDraft(size), lanes, rows, start}
}

// pile collects the bits of all terms.
func (s *Sum) pile() piles {
	each := func(visit func(b int, bits mpc.Bits, from, n int)) {
		for _, t := range s.terms {
			for b, from := 0, 0; b < t.weights; b, from = b+1, t.end(b) {
				visit(b, t.bits, from, t.end(b)-from)
			}
		}
	}
	rows := make([]int, s.width)
	each(func(b int, _ mpc.Bits, _, n int) { rows[b] += n / s.lanes })
	p := newPiles(s.lanes, rows)
	at := slices.Clone(p.start)
	each(func(b int, bits mpc.Bits, from, n int) {
		p.bits.Xor(at[b], bits, from, n)
		at[b] += n
	})
	return p
}

// twoTerms reduces the sum to x + y, where the lowest done bits of y are 0.
func (s *Sum) twoTerms() (x, y Uint, done int) {
	p, n, top := s.pile(), s.lanes, s.width-1
	// Carries out of the top pile are dropped, so its height does not matter.
	for top > 0 && slices.Max(p.rows[:top]) > 2 {
		p = s.c.halve(p)
	}
	first, second := mpc.NewDraft(s.width*n), mpc.NewDraft(s.width*n)
	for b, rows := range p.rows {
		for row := range rows {
			to := first
			if row == 1 && b < top {
				to = second
			}
			to.Xor(b*n, p.bits.Bits(), p.start[b]+row*n, n)
		}
		if done == b && (rows <= 1 || b == top) {
			done++
		}
	}
	return Uint{first.Bits(), n, s.width}, Uint{second.Bits(), n, s.width}, done
}

// halve leaves one row of every pile, and puts its carries on the next. A full
// adder's sum is free and can feed further adders at once, so all the carries
// take a single round: the majority of a, b and c is (a⊕c)·(b⊕c) ⊕ c.
func (c *Circuit) halve(p piles) piles {
	top, size := len(p.rows)-1, 0
	rows := make([]int, top+1) // a pile's carries come first, and then what it keeps
	for k, n := range p.rows[:top] {
		rows[k], rows[k+1], size = rows[k]+min(n, 1), n/2, size+n/2*p.lanes
	}
	rows[top] += p.rows[top]
	next := newPiles(p.lanes, rows)
	products, at := c.multiply(size, func(x, y mpc.Draft, at int) { p.feed(next, x, y, at) })
	for k, height := range p.rows[:top] {
		next.bits.Xor(next.start[k+1], products, at, height/2*p.lanes)
		at += height / 2 * p.lanes
	}
	return next
}

// feed uses up the piles. It lays out the adders' operands in x and y, and puts
// their sums and the ⊕ c of their carries on the next piles.
func (p piles) feed(next piles, x, y mpc.Draft, at int) {
	bits := p.bits.Bits()
	for k, height := range p.rows {
		a := p.start[k]
		for carry := 0; height > 1 && k+1 < len(p.rows); {
			adders := max(1, height/3)
			n, used := adders*p.lanes, min(2*adders, height-1) // two rows make a half adder
			height -= used
			b := a + height*p.lanes
			if c := b + n; used > 1 {
				p.bits.Xor(b, bits, c, n)
				x.Xor(at, bits, c, n)
				next.bits.Xor(next.start[k+1]+carry, bits, c, n)
			}
			x.Xor(at, bits, a, n)
			y.Xor(at, bits, b, n)
			p.bits.Xor(a, bits, b, n)
			at, carry = at+n, carry+n
		}
		next.bits.Xor(next.start[k]+(next.rows[k]-height)*p.lanes, bits, a, height*p.lanes)
	}
}
