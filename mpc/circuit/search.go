package circuit

import (
	"math/bits"
	"slices"

	"auctioneer/mpc"
)

// searchedBatch is the size of a batch from which a search's rounds are shared widely enough.
const searchedBatch = 64

// AtLeast is [Circuit.AtLeast], in fewer gates and more rounds where that pays. It does for
// many rising bounds whose halves seldom repeat. Those take over three ANDs each to compare
// by halves, and under three to search.
func (b Batch) AtLeast(x Uint, bounds []uint64) mpc.Bits {
	many := len(bounds) >= x.width*bits.Len(uint(len(bounds)))
	sparse := len(bounds) <= 1<<(x.width/2)
	if b.Size >= searchedBatch && many && sparse && slices.IsSorted(bounds) {
		return b.search(x, bounds)
	}
	return b.Circuit.AtLeast(x, bounds)
}

// search is [Circuit.AtLeast] for rising bounds, by a binary search in every lane. It takes
// an AND for each bound, and a comparison for each step.
func (c *Circuit) search(x Uint, bounds []uint64) mpc.Bits {
	// Rows 1 to last are the result. Every lane reaches row 0, and none the row after the last.
	n, last := x.lanes, len(bounds)
	rows := mpc.NewDraft((last + 2) * n)
	rows.Xor(0, c.Ones(n), 0, n)
	for step := 1 << bits.Len(uint(last)) / 2; step > 0; step /= 2 {
		// The rows at multiples of 2·step are known. Each lane lies in one of the gaps between them.
		gaps := (last/step + 1) / 2
		middle := func(gap int) int { return (2*gap + 1) * step }
		top := func(gap int) int { return min(middle(gap)+step, last+1) }
		inGap := mpc.NewDraft(gaps * n)
		for gap := range gaps {
			inGap.Xor(gap*n, rows.Bits(), (middle(gap)-step)*n, n)
			inGap.Xor(gap*n, rows.Bits(), top(gap)*n, n)
		}
		middles := Numbers(gaps, func(gap int) uint64 { return bounds[middle(gap)-1] })
		reachesOwn := c.AtMost(middles.PickEach(inGap.Bits()), x)
		inUpperHalf := c.And(inGap.Bits(), reachesOwn.Tile(gaps))
		for gap := range gaps {
			rows.Xor(middle(gap)*n, inUpperHalf, gap*n, n)
			rows.Xor(middle(gap)*n, rows.Bits(), top(gap)*n, n)
		}
	}
	return rows.Bits().Slice(n, (last+1)*n)
}
