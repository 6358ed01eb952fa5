package circuit

import (
	"slices"

	"auctioneer/mpc"
)

// A Sum adds up many terms modulo 2^width, with one carry chain for all of them.
// It collects their bits by weight, and full adders then halve the tallest pile
// in every round, at one AND for each bit collected.
type Sum struct {
	c     *Circuit
	lanes int
	piles [][]mpc.Bits // piles[b] holds rows of bits that weigh 2^b, end to end
}

// NewSum starts a sum of no terms.
func (c *Circuit) NewSum(lanes, width int) *Sum { return &Sum{c, lanes, make([][]mpc.Bits, width)} }

// Add adds x. If x has several times the sum's lanes, each such row is a term.
func (s *Sum) Add(x Uint) *Sum {
	x = x.spread(s.lanes)
	for b := range min(x.width, len(s.piles)) {
		s.piles[b] = append(s.piles[b], x.Bit(b))
	}
	return s
}

// AddComplement adds −x − 1.
func (s *Sum) AddComplement(x Uint) *Sum { return s.Add(s.c.complement(x.Resize(len(s.piles)))) }

// AddScaled adds x·y for a public y.
func (s *Sum) AddScaled(x Uint, y Public) *Sum { return s.addPartials(x, y.value, mpc.Bits.Keep) }

// addPartials puts every product of bit i of x and bit b − i of y on pile b.
func (s *Sum) addPartials(x, y Uint, multiply func(x, y mpc.Bits) mpc.Bits) *Sum {
	x, y = x.spread(s.lanes), y.spread(s.lanes)
	reversed := y.bits(y.width, func(i int) int { return y.width - 1 - i })
	ends := make([]int, min(len(s.piles), x.width+y.width-1)+1)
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
	for b := range len(ends) - 1 {
		s.piles[b] = append(s.piles[b], partials.Slice(ends[b], ends[b+1]))
	}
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

// Running finishes the sum and totals it across the lanes: lane i of the result
// is lanes 0 to i together. It takes two more rounds for every doubling of the
// lanes.
func (s *Sum) Running() Uint {
	x, y, _ := s.twoTerms()
	for span := 1; span < s.lanes; span *= 2 {
		step := newPrefixStep(s.lanes, span)
		both := slices.Concat(step.targets, step.sources)
		newX, newY, _ := s.c.NewSum(len(step.targets), x.width).Add(x.Gather(both)).Add(y.Gather(both)).twoTerms()
		x, y = x.Join(newX).Gather(step.next), y.Join(newY).Gather(step.next)
	}
	return s.c.Add(x, y, x.width)
}

// twoTerms reduces the sum to x + y, where the lowest done bits of y are 0.
func (s *Sum) twoTerms() (x, y Uint, done int) {
	width := len(s.piles)
	piles := make([]mpc.Bits, width)
	for b := range piles {
		piles[b] = mpc.Concat(s.piles[b]...)
	}
	// Carries out of the top pile are dropped, so its height does not matter.
	for slices.ContainsFunc(piles[:width-1], func(pile mpc.Bits) bool { return pile.Len() > 2*s.lanes }) {
		s.halve(piles)
	}
	piles[width-1] = piles[width-1].XorRows(s.lanes)

	first, second := mpc.NewBuilder(width*s.lanes), mpc.NewBuilder(width*s.lanes)
	for b, pile := range piles {
		split := min(pile.Len(), s.lanes)
		first.AppendSlice(pile, 0, split)
		first.Skip(s.lanes - split)
		second.AppendSlice(pile, split, pile.Len())
		second.Skip(s.lanes - (pile.Len() - split))
		if done == b && pile.Len() <= s.lanes {
			done++
		}
	}
	return Uint{first.Bits(), s.lanes, width}, Uint{second.Bits(), s.lanes, width}, done
}

// halve leaves one row of every pile, and puts its carries on the next. A full
// adder's sum is free and can feed further adders at once, so all the carries
// take a single round: the majority of a, b and c is (a⊕c)·(b⊕c) ⊕ c.
func (s *Sum) halve(piles []mpc.Bits) {
	size := 0
	for _, pile := range piles[:len(piles)-1] {
		size += pile.Len() / s.lanes / 2 * s.lanes
	}
	left, right, third := mpc.NewBuilder(size), mpc.NewBuilder(size), mpc.NewBuilder(size)
	carried := make([]int, len(piles))
	for k, pile := range piles[:len(piles)-1] {
		carried[k+1] = carried[k] + pile.Len()/s.lanes/2*s.lanes
		for pile.Len() > s.lanes {
			n := max(1, pile.Len()/s.lanes/3) * s.lanes
			used := min(3*n, pile.Len()) // two rows make a half adder
			left.AppendSlice(pile, 0, n)
			right.AppendSlice(pile, n, 2*n)
			third.AppendSlice(pile, 2*n, used)
			third.Skip(3*n - used)
			pile = mpc.Concat(pile.Slice(0, used).XorRows(n), pile.Slice(used, pile.Len()))
		}
		piles[k] = pile
	}
	c := third.Bits()
	carries := s.c.And(left.Bits().Xor(c), right.Bits().Xor(c)).Xor(c)
	for k := 1; k < len(piles); k++ {
		if carried[k] > carried[k-1] {
			piles[k] = mpc.Concat(piles[k], carries.Slice(carried[k-1], carried[k]))
		}
	}
}

// Mul is x·y in full.
func (c *Circuit) Mul(x, y Uint) Uint {
	return c.NewSum(max(x.lanes, y.lanes), x.width+y.width).addPartials(x, y, c.And).Value()
}

// Scale is x·y modulo 2^width, for a public y.
func (c *Circuit) Scale(x Uint, y Public, width int) Uint {
	return c.NewSum(x.lanes, width).AddScaled(x, y).Value()
}
