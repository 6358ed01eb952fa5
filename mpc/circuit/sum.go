package circuit

import "auctioneer/mpc"

// A Sum adds up many terms modulo 2^width, with one carry chain for all of them.
// It collects their bits by weight, and full adders then halve the tallest column
// in every round, at one AND for each bit collected.
type Sum struct {
	c     *Circuit
	lists int // of the batch
	lanes int
	width int
	terms []term
}

// A term is some rows of bits for each weight, from 1 up: those that weigh 2^b end
// at lane end(b), where those of the next weight start.
type term struct {
	bits    mpc.Bits
	weights int
	end     func(b int) int
}

// NewSum starts a sum of no terms.
func (c *Circuit) NewSum(lanes, width int) *Sum { return c.Alone().NewSum(lanes, width) }

// NewSum starts a sum of no terms for so many items of each list.
func (b Batch) NewSum(items, width int) *Sum {
	return &Sum{c: b.Circuit, lists: b.Size, lanes: items * b.Size, width: width}
}

// Add adds x. If x has several times the sum's lanes, each such row is a term.
func (s *Sum) Add(x Uint) *Sum {
	x = x.spread(s.lanes)
	s.terms = append(s.terms, term{x.planes, min(x.width, s.width), func(b int) int { return (b + 1) * x.lanes }})
	return s
}

// AddComplement adds −x − 1.
func (s *Sum) AddComplement(x Uint) *Sum { return s.Add(s.c.complement(x.Resize(s.width))) }

// AddScaled adds x·y for a public y.
func (s *Sum) AddScaled(x Uint, y Public) *Sum {
	if y.value.width >= 1<<scaledDigitBits && x.lanes <= s.lanes {
		return s.addMultiples(x.spread(s.lanes), y.value.spread(s.lanes))
	}
	return s.addPartials(x, y.value, mpc.Bits.Keep)
}

// scaledDigitBits is the size of the digits by which a wide public number is multiplied.
const scaledDigitBits = 4

// addMultiples adds one term for each digit of x, and not one for each bit. As in
// [Circuit.Lookup], a digit's multiple of the public y is a polynomial in the digit's bits.
func (s *Sum) addMultiples(x, y Uint) *Sum {
	width := y.width + scaledDigitBits
	coefficients := multiplesOf(y.Resize(width), 1<<min(x.width, scaledDigitBits))
	moebius(coefficients, Uint.Xor)

	monomials := make([]mpc.Bits, (x.width+scaledDigitBits-1)/scaledDigitBits)
	pieces := make([]func(), len(monomials))
	for i := range pieces {
		digit := x.Field(i*scaledDigitBits, min(x.width, (i+1)*scaledDigitBits))
		pieces[i] = func() { monomials[i] = s.c.monomials(digit, 1<<digit.width) }
	}
	s.c.Parallel(pieces...)
	for i, rows := range monomials {
		multiple := coefficients[0]
		shift := i * scaledDigitBits
		for j := 1; j < rows.Len()/x.lanes; j++ {
			multiple = multiple.Xor(Public{coefficients[j]}.Where(rows.Slice(j*x.lanes, (j+1)*x.lanes)))
		}
		end := func(b int) int { return max(0, b+1-shift) * x.lanes }
		s.terms = append(s.terms, term{multiple.planes, min(shift+width, s.width), end})
	}
	return s
}

// multiplesOf lists 0, y, 2y and so on for a public y, at its width.
func multiplesOf(y Uint, n int) []Uint {
	public := New(new(mpc.Clear))
	public.Thrifty = true
	multiples := []Uint{{mpc.Zeros(y.planes.Len()), y.lanes, y.width}, y}
	for j := 2; j < n; j += 2 {
		even := multiples[j/2].Above(FromBit(mpc.Zeros(y.lanes))).Resize(y.width)
		multiples = append(multiples, even, public.Add(even, y, y.width))
	}
	return multiples
}

// addPartials puts every product of bit i of x and bit b − i of y on column b.
func (s *Sum) addPartials(x, y Uint, multiply func(x, y mpc.Bits) mpc.Bits) *Sum {
	x, y = x.spread(s.lanes), y.spread(s.lanes)
	reversed := y.bits(y.width, func(i int) int { return y.width - 1 - i })
	ends := make([]int, min(s.width, x.width+y.width-1)+1)
	span := func(b int) (from, to int) { return max(0, b-y.width+1), min(b+1, x.width) }
	for b := range len(ends) - 1 {
		from, to := span(b)
		ends[b+1] = ends[b] + (to-from)*s.lanes
	}
	left, right := mpc.NewBuilder(ends[len(ends)-1]), mpc.NewBuilder(ends[len(ends)-1])
	for b := range len(ends) - 1 {
		from, to := span(b)
		left.AppendSlice(x.planes, from*s.lanes, to*s.lanes)
		right.AppendSlice(reversed.planes, (y.width-1-b+from)*s.lanes, (y.width-1-b+to)*s.lanes)
	}
	partials := multiply(left.Bits(), right.Bits())
	s.terms = append(s.terms, term{partials, len(ends) - 1, func(b int) int { return ends[b+1] }})
	return s
}

// Value finishes the sum.
func (s *Sum) Value() Uint {
	x, y, done := s.twoTerms()
	if done == x.width {
		return x
	}
	return s.c.Add(x.Field(done, x.width), y.Field(done, x.width), x.width-done).Above(x.Resize(done))
}

// Negative finishes only the sum's highest bit, at the cost of a comparison.
func (s *Sum) Negative() mpc.Bits {
	x, y, done := s.twoTerms()
	top := x.width - 1
	sign := x.Bit(top).Xor(y.Bit(top))
	if done >= top {
		return sign
	}
	return sign.Xor(s.c.decide(carries(x.Field(done, top), y.Field(done, top), 1)))
}

// Mul is x·y in full.
func (c *Circuit) Mul(x, y Uint) Uint {
	return c.NewSum(max(x.lanes, y.lanes), x.width+y.width).addPartials(x, y, c.And).Value()
}

// Scale is x·y modulo 2^width, for a public y.
func (c *Circuit) Scale(x Uint, y Public, width int) Uint {
	return c.NewSum(x.lanes, width).AddScaled(x, y).Value()
}
