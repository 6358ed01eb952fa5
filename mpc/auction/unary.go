package auction

import (
	"math/bits"
	"slices"

	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// A unary is a vector of numbers that can take only a few public values. Such numbers
// are sorted by counting, in far fewer rounds than a network takes.
type unary struct {
	values  []uint64 // rising
	reached mpc.Bits // a row for each value, which tells the lanes that reach it
}

// mostUnaryBits bounds the memory of a unary.
const mostUnaryBits = 1 << 23

// countable is up to how many values it pays to sort numbers by counting. There it takes
// about three times the gates of a network.
func countable(lanes, width int64) int64 { return 2 * stages(lanes) * width }

// mostValues is how many values a unary may have.
func mostValues(lanes, width int) uint64 {
	return uint64(min(countable(int64(lanes), int64(width)), mostUnaryBits/int64(lanes)))
}

// multiples lists what a factor times a number from 1 to most can be, or is nil if there are over limit.
func multiples(factors []int, most, limit uint64) (values []uint64) {
	if most > limit {
		return nil
	}
	for _, factor := range once(factors) {
		for v := range most {
			values = append(values, uint64(factor)*(v+1))
		}
	}
	values = once(values)
	if uint64(len(values)) > limit {
		return nil
	}
	return values
}

// once lists each value once, rising.
func once[T int | uint64](values []T) []T {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// inUnary is the number from 1 to most that is nearest to x.
func (m *market) inUnary(x circuit.Uint, most uint64) unary {
	values := multiples([]int{1}, most, most)
	bounds := slices.Clone(values)
	bounds[0] = 0 // which every lane reaches
	return unary{values, m.AtLeast(x, bounds)}
}

func (u unary) lanes() int { return u.reached.Len() / len(u.values) }

// marks has a row for each value, which tells the lanes that equal it.
func (u unary) marks() mpc.Bits {
	higher := u.reached.Slice(u.lanes(), u.reached.Len())
	return u.reached.Xor(mpc.Concat(higher, mpc.Zeros(u.lanes())))
}

// binary is free.
func (u unary) binary(width int) circuit.Uint {
	return listed(u.values).PickEach(u.marks()).Resize(width)
}

// lowest is the lowest number of every run of lanes. It reaches a value if all do.
func (m *market) lowest(u unary, runs []int) unary {
	both := func(x, y circuit.Uint) circuit.Uint {
		return circuit.FromPlanes(m.And(x.Planes(), y.Planes()), len(u.values))
	}
	return unary{u.values, circuit.Reduce(circuit.FromPlanes(u.reached, len(u.values)), runs, both).Planes()}
}

// times multiplies each lane by its public factor. The products must be among the values. It is free.
func (u unary) times(factors []int, values []uint64) unary {
	n := u.lanes()
	marks := u.marks()
	products := mpc.NewDraft(len(values) * n)
	for _, factor := range once(factors) {
		hasFactor := mpc.Public(n, func(lane int) bool { return factors[lane] == factor })
		own := marks.Keep(hasFactor.Tile(len(u.values)))
		for i, value := range u.values {
			row, _ := slices.BinarySearch(values, uint64(factor)*value)
			products.Xor(row*n, own, i*n, n)
		}
	}
	// A lane reaches a value if it equals that one, or reaches the next.
	for row := len(values) - 2; row >= 0; row-- {
		products.Xor(row*n, products.Bits(), (row+1)*n, n)
	}
	return unary{values, products.Bits()}
}

// ranked has n lanes. Lane k is the number in place(k) of u, counted from 1 at the highest.
// That one reaches a value if at least so many lanes do.
func (m *market) ranked(u unary, n int, place func(k int) int) unary {
	byLane := circuit.FromBit(u.reached.Transpose(len(u.values)))
	counts := m.NewSum(len(u.values), bits.Len(uint(u.lanes()))).Add(byLane).Value()
	places := make([]uint64, n)
	for k := range places {
		places[k] = uint64(place(k))
	}
	return unary{u.values, m.AtLeast(counts, places).Transpose(n)}
}
