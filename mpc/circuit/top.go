package circuit

import (
	"math/big"
	"math/bits"

	"auctioneer/mpc"
)

// A Ranking is a secret order on lanes, laid out for [Circuit.Top].
type Ranking struct {
	order Order // if the lanes are few; otherwise there are digits
	// There is an entry for every digit of the priorities, highest first, whose
	// plane d − 1 tells whether the digit is d or more.
	digits []Uint
}

// digitCount is how many digits a priority is cut into. Each takes rounds, and its gates double with every bit.
func (c *Circuit) digitCount(priorities Uint) int {
	few := priorities.lanes <= 512
	switch {
	case c.Thrifty && few:
		return max(1, priorities.width/3)
	case c.Thrifty:
		return (priorities.width + 1) / 2
	case few:
		return (priorities.width + 4) / 5
	}
	return (priorities.width + 3) / 4
}

// Rank orders lanes from the highest priority down, ties by position. It is meant
// to run beside longer work, and may take a round for each bit of a priority.
func (c *Circuit) Rank(priorities Uint) Ranking {
	n := priorities.lanes
	if c.Orderable([]int{n}) {
		return Ranking{order: c.order(c.complement(priorities), []int{n}, n > 32)}
	}
	count := c.digitCount(priorities)
	ranking := Ranking{digits: make([]Uint, count)}
	pieces := make([]func(), count)
	for i := range pieces {
		digit := priorities.Field(priorities.width*(count-i-1)/count, priorities.width*(count-i)/count)
		unary := make([]*big.Int, 1<<digit.width)
		for d := range unary {
			unary[d] = big.NewInt(1<<d - 1)
		}
		pieces[i] = func() { ranking.digits[i] = c.Lookup(digit, unary) }
	}
	c.Parallel(pieces...)
	return ranking
}

// Top marks the k eligible lanes that rank highest, or all of them if there are
// fewer. If the lanes are few, each counts the eligible ones ahead of it, in about
// log₂(lanes) + 3 rounds.
func (c *Circuit) Top(ranking Ranking, eligible mpc.Bits, k Uint) mpc.Bits {
	n := eligible.Len()
	width := max(bits.Len(uint(n)), k.width) + 1
	if ranking.digits != nil {
		return c.topByDigits(ranking, eligible, k, width)
	}
	ahead := FromBit(c.markedAhead(ranking.order, eligible))
	return c.And(eligible, c.NewSum(n, width).Add(ahead).Add(c.Const(1)).AddComplement(k).Negative())
}

// topByDigits sorts nothing: it finds the priority of the best lane left out, digit by
// digit, by counting the lanes that each value of the digit would let in. A
// digit takes about log₂(lanes) + 3 rounds.
func (c *Circuit) topByDigits(ranking Ranking, eligible mpc.Bits, k Uint, width int) mpc.Bits {
	n := eligible.Len()
	in, undecided := mpc.Zeros(n), eligible
	for _, atLeast := range ranking.digits {
		values := atLeast.width
		// Plane d − 1: the undecided lanes whose digit is d or more.
		reaching := c.Where(undecided, atLeast).planes
		admitted := reaching.Xor(in.Tile(values)).Transpose(values)
		short := c.NewSum(values, width).Add(FromBit(admitted)).AddComplement(k).Negative()
		// The cut is the highest d that lets in more than k, or else 0. The undecided
		// lanes whose digit is above it are let in, and those at it stay undecided.
		above := mpc.Concat(mpc.Zeros(1), short)
		cut := First(mpc.Concat(short, c.Ones(1)))
		digitIs := mpc.Concat(undecided, reaching).Xor(mpc.Concat(reaching, mpc.Zeros(n)))
		picked := c.PickEach(digitIs, FromBit(above).Above(FromBit(cut)))
		in, undecided = in.Xor(picked.Bit(1)), picked.Bit(0)
	}
	// Those that are still undecided have one priority, and the first of them fill up.
	taken := c.counting(mpc.Concat(in, undecided), width-1).Slice(n, 2*n)
	return in.Xor(c.And(undecided, c.AtMost(taken, k)))
}

// counting is, in lane i, the number of 1s in lanes 0 to i. It takes a round and an
// AND a lane for each bit of the width, since a count carries at every second 1.
func (c *Circuit) counting(ones mpc.Bits, width int) Uint {
	planes := []mpc.Bits{Parities(ones)}
	for b := 1; b < width; b++ {
		ones = c.And(ones, c.Not(planes[b-1]))
		planes = append(planes, Parities(ones))
	}
	return FromPlanes(mpc.Concat(planes...), width)
}
