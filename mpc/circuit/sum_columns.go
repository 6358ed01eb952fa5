package circuit

import (
	"slices"

	"auctioneer/mpc"
)

// columns holds the rows of a [Sum] by weight, lightest first.
type columns struct {
	bits  mpc.Draft
	lanes int
	rows  []int
	start []int // the first lane of each column
}

func newColumns(lanes int, rows []int) columns {
	start, size := make([]int, len(rows)), 0
	for b, n := range rows {
		start[b], size = size, size+n*lanes
	}
	return columns{mpc.NewDraft(size), lanes, rows, start}
}

// columns collects the bits of all terms.
func (s *Sum) columns() columns {
	each := func(visit func(b int, bits mpc.Bits, from, n int)) {
		for _, t := range s.terms {
			for b, from := 0, 0; b < t.weights; b, from = b+1, t.end(b) {
				visit(b, t.bits, from, t.end(b)-from)
			}
		}
	}
	rows := make([]int, s.width)
	each(func(b int, _ mpc.Bits, _, n int) { rows[b] += n / s.lanes })
	cols := newColumns(s.lanes, rows)
	at := slices.Clone(cols.start)
	each(func(b int, bits mpc.Bits, from, n int) {
		cols.bits.Xor(at[b], bits, from, n)
		at[b] += n
	})
	return cols
}

// twoTerms reduces the sum to x + y, where the lowest done bits of y are 0.
func (s *Sum) twoTerms() (x, y Uint, done int) {
	cols, n, top := s.columns(), s.lanes, s.width-1
	// Carries out of the top column are dropped, so its height does not matter.
	for top > 0 && slices.Max(cols.rows[:top]) > 2 {
		cols = s.c.halve(cols)
	}
	first, second := mpc.NewDraft(s.width*n), mpc.NewDraft(s.width*n)
	for b, rows := range cols.rows {
		for row := range rows {
			to := first
			if row == 1 && b < top {
				to = second
			}
			to.Xor(b*n, cols.bits.Bits(), cols.start[b]+row*n, n)
		}
		if done == b && (rows <= 1 || b == top) {
			done++
		}
	}
	return Uint{first.Bits(), n, s.width}, Uint{second.Bits(), n, s.width}, done
}

// halve leaves one or two rows of every column, and puts its carries on the next. A
// full adder's sum is free and can feed further adders at once, so all the carries
// take a single round: the majority of a, b and c is (a⊕c)·(b⊕c) ⊕ c.
func (c *Circuit) halve(cols columns) columns {
	carries := cols.carries(c.Thrifty)
	rows := make([]int, len(cols.rows))
	size := 0
	for k := range rows { // a column's carries come first, and then what it keeps
		rows[k] += max(min(cols.rows[k], 1), cols.rows[k]-2*carries[k])
		if carries[k] > 0 {
			rows[k+1], size = carries[k], size+carries[k]*cols.lanes
		}
	}
	next := newColumns(cols.lanes, rows)
	products, at := c.multiply(size, func(x, y mpc.Draft, at int) { cols.layAdders(carries, next, x, y, at) })
	for k, n := range carries[:len(carries)-1] {
		next.bits.Xor(next.start[k+1], products, at, n*cols.lanes)
		at += n * cols.lanes
	}
	return next
}

// carries is how many adders each column takes in a round. A half adder removes no bit
// from the sum. So if gates count, a column that is left with two rows takes one only if
// it would otherwise stand out, as in Dadda's multiplier. The lowest takes one to be
// finished, unless the next is as tall, and so would need one too.
func (cols columns) carries(thrifty bool) []int {
	carries := make([]int, len(cols.rows))
	below := cols.rows[:len(cols.rows)-1]
	tallest := 2
	for k := 1; k < len(below); k++ {
		tallest = max(tallest, min(below[k], 1)+below[k-1]/2)
	}
	incoming, lowest := 0, true
	for k, height := range below {
		finishes := lowest && (height == 2 || height != cols.rows[k+1])
		carries[k] = height / 2
		if thrifty && height > 0 && height%2 == 0 && 2+incoming <= tallest && !finishes {
			carries[k]--
		}
		incoming, lowest = carries[k], lowest && height <= 1
	}
	return carries
}

// layAdders uses up the columns. It lays out the adders' operands in x and y, and puts
// their sums and the ⊕ c of their carries on the next columns.
func (cols columns) layAdders(carries []int, next columns, x, y mpc.Draft, at int) {
	bits := cols.bits.Bits()
	for k, height := range cols.rows {
		a := cols.start[k]
		for carry := 0; carry < carries[k]*cols.lanes; {
			adders := max(1, height/3)
			n := adders * cols.lanes
			used := min(2*adders, height-1) // two rows make a half adder
			height -= used
			b := a + height*cols.lanes
			c := b + n
			if used > 1 {
				cols.bits.Xor(b, bits, c, n)
				x.Xor(at, bits, c, n)
				next.bits.Xor(next.start[k+1]+carry, bits, c, n)
			}
			x.Xor(at, bits, a, n)
			y.Xor(at, bits, b, n)
			cols.bits.Xor(a, bits, b, n)
			at, carry = at+n, carry+n
		}
		next.bits.Xor(next.start[k]+(next.rows[k]-height)*cols.lanes, bits, a, height*cols.lanes)
	}
}
