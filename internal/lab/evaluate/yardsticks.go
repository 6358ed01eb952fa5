package evaluate

import (
	"cmp"
	"slices"

	"auctioneer/ddsm"
)

// A book is one market's bids and groups, sorted for the yardsticks. Welfare is
// the served buyers' bids less the winning sellers' quotes.
type book struct {
	bids   ddsm.Bids
	groups [][]int
	quotes []int64   // rising
	ranked [][]int64 // each group's bids, falling
}

func newBook(bids ddsm.Bids, groups [][]int) book {
	b := book{bids: bids, groups: groups, ranked: make([][]int64, len(groups))}
	for _, quote := range bids.Sellers {
		b.quotes = append(b.quotes, int64(quote))
	}
	slices.Sort(b.quotes)
	for l, group := range groups {
		for _, buyer := range group {
			b.ranked[l] = append(b.ranked[l], int64(bids.Buyers[buyer]))
		}
		slices.Sort(b.ranked[l])
		slices.Reverse(b.ranked[l])
	}
	return b
}

// efficientWelfare is the most that these groups could gain, at any payments:
// the groups that are worth most get the cheapest channels.
func (b book) efficientWelfare() (welfare int64) {
	worths := make([]int64, len(b.ranked))
	for l, bids := range b.ranked {
		worths[l] = sum(bids)
	}
	slices.Sort(worths)
	slices.Reverse(worths)
	for k := range min(len(worths), len(b.quotes)) {
		welfare += max(0, worths[k]-b.quotes[k])
	}
	return welfare
}

// bestPairWelfare is the welfare of the best price pair, in expectation over
// the lots: K × (mean worth of an eligible group − mean eligible quote).
func (b book) bestPairWelfare(split ddsm.Split) (best float64) {
	for _, pg := range b.groupPrices(split) {
		var groups, worth, cost int64
		for _, bids := range b.ranked {
			if buyers := served(bids, pg, split); len(buyers) > 0 {
				groups, worth = groups+1, worth+sum(buyers)
			}
		}
		for m, ps := range b.quotes {
			if ps > pg {
				break
			}
			cost += ps
			if sellers := int64(m + 1); m+1 == len(b.quotes) || b.quotes[m+1] > ps {
				best = max(best, float64(min(sellers, groups))*(float64(worth)/float64(groups)-float64(cost)/float64(sellers)))
			}
		}
	}
	return best
}

// groupPrices are the prices just above which somebody is no longer served. No
// other price need be tried.
func (b book) groupPrices(split ddsm.Split) (prices []int64) {
	for _, bids := range b.ranked {
		for j, bid := range bids {
			if split == ddsm.Willing || j+1 == len(bids) {
				prices = append(prices, int64(j+1)*bid)
			}
		}
	}
	slices.Sort(prices)
	return slices.Compact(prices)
}

// served is the bids of those who would share the channel at pg.
func served(falling []int64, pg int64, split ddsm.Split) []int64 {
	for j := len(falling); j > 0 && (split == ddsm.Willing || j == len(falling)); j-- {
		if int64(j)*falling[j-1] >= pg {
			return falling[:j]
		}
	}
	return nil
}

// trustWelfare is the welfare of TRUST, which is McAfee's trade reduction on
// group bids (size × lowest bid): of the k pairs of a highest group bid and a
// lowest quote that could trade, the last sets the prices and the others win.
func (b book) trustWelfare() (welfare int64) {
	groupBid := func(bids []int64) int64 { return int64(len(bids)) * bids[len(bids)-1] }
	order := slices.Clone(b.ranked)
	slices.SortStableFunc(order, func(x, y []int64) int { return cmp.Compare(groupBid(y), groupBid(x)) })
	for k := 1; k < min(len(order), len(b.quotes)) && groupBid(order[k]) >= b.quotes[k]; k++ {
		welfare += sum(order[k-1]) - b.quotes[k-1]
	}
	return welfare
}

func sum(values []int64) (total int64) {
	for _, v := range values {
		total += v
	}
	return total
}
