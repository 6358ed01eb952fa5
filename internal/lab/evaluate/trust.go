package evaluate

import (
	"cmp"
	"slices"

	"auctioneer/ddsm"
)

// trustWelfare is the welfare of TRUST, which is McAfee's trade reduction on
// group bids (size × lowest bid): of the k pairs of a highest group bid and a
// lowest quote that could trade, the last sets the prices and the others win.
func trustWelfare(bids ddsm.Bids, groups [][]int) (welfare int64) {
	type group struct{ bid, worth int64 }
	order := make([]group, len(groups))
	for l, members := range groups {
		lowest := bids.Buyers[members[0]]
		for _, buyer := range members {
			lowest = min(lowest, bids.Buyers[buyer])
			order[l].worth += int64(bids.Buyers[buyer])
		}
		order[l].bid = int64(len(members)) * int64(lowest)
	}
	slices.SortStableFunc(order, func(x, y group) int { return cmp.Compare(y.bid, x.bid) })
	quotes := slices.Sorted(slices.Values(bids.Sellers))
	for k := 1; k < min(len(order), len(quotes)) && order[k].bid >= int64(quotes[k]); k++ {
		welfare += order[k-1].worth - int64(quotes[k-1])
	}
	return welfare
}
