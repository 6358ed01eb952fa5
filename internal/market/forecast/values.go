package forecast

import (
	"slices"
	"sort"

	"auctioneer/ddsm"
)

// Values are one market's prices in the clear, laid out to tell what an outcome
// is worth. Welfare is the served buyers' bids less the winning sellers' quotes,
// in ticks.
type Values struct {
	quotes []uint64  // rising
	costs  []float64 // of the first 0, 1, 2, … quotes
	groups []group
	tiers  int
}

type group struct {
	// reach[j] is the highest price at which more than j members are served, and
	// worth[j] the sum of the j highest bids.
	reach []uint64
	worth []float64
	// Groups of a lower tier win first, and lots decide within a tier.
	tier int
}

// NewValues lays out bids under the split and the priority of the rules.
func NewValues(rules ddsm.Rules, groups [][]int, bids ddsm.Bids) *Values {
	v := &Values{tiers: 1}
	for _, quote := range slices.Sorted(slices.Values(bids.Sellers)) {
		v.quotes = append(v.quotes, uint64(quote))
	}
	v.costs = runningTotals(v.quotes)
	var sizes []int
	for _, members := range groups {
		v.groups, sizes = append(v.groups, newGroup(members, bids.Buyers, rules.Split)), append(sizes, len(members))
	}
	if rules.Priority == ddsm.BySize {
		rising := slices.Compact(slices.Sorted(slices.Values(sizes)))
		for l, size := range sizes {
			v.groups[l].tier = len(rising) - 1 - sort.SearchInts(rising, size)
		}
		v.tiers = len(rising)
	}
	return v
}

func newGroup(members []int, buyers []uint32, split ddsm.Split) group {
	bids := make([]uint64, len(members))
	for j, buyer := range members {
		bids[j] = uint64(buyers[buyer])
	}
	slices.Sort(bids)
	slices.Reverse(bids)
	g, most := group{reach: make([]uint64, len(bids)), worth: runningTotals(bids)}, uint64(0)
	for j, bid := range slices.Backward(bids) {
		if split == ddsm.Willing || j+1 == len(bids) {
			most = max(most, uint64(j+1)*bid)
		}
		g.reach[j] = most
	}
	return g
}

func runningTotals(prices []uint64) []float64 {
	totals := make([]float64, len(prices)+1)
	for i, price := range prices {
		totals[i+1] = totals[i] + float64(price)
	}
	return totals
}

// served is how many members would share the channel at pg.
func (g group) served(pg uint64) int {
	return sort.Search(len(g.reach), func(j int) bool { return g.reach[j] < pg })
}

// supply is how many sellers are eligible at ps.
func (v *Values) supply(ps uint64) int {
	return sort.Search(len(v.quotes), func(m int) bool { return v.quotes[m] > ps })
}

// A demand is the groups that are eligible at one price, tier by tier.
type demand []struct {
	groups int
	worth  float64 // of those who would be served
}

func (v *Values) demand(pg uint64) demand {
	d := make(demand, v.tiers)
	for _, g := range v.groups {
		if j := g.served(pg); j > 0 {
			d[g.tier].groups++
			d[g.tier].worth += g.worth[j]
		}
	}
	return d
}

// demands is v.demand with a memory, for a law that has each price many times.
func (v *Values) demands() func(pg uint64) demand {
	known := map[uint64]demand{}
	return func(pg uint64) demand {
		if known[pg] == nil {
			known[pg] = v.demand(pg)
		}
		return known[pg]
	}
}

// chance is the probability that an eligible group of a tier gets one of the channels.
func (d demand) chance(tier, channels int) float64 {
	for _, earlier := range d[:tier] {
		channels -= earlier.groups
	}
	return float64(min(max(channels, 0), d[tier].groups)) / float64(d[tier].groups)
}

// welfare is the expectation over the lots, when that many sellers are eligible.
func (v *Values) welfare(sellers int, d demand) (welfare float64) {
	left := sellers
	for _, tier := range d {
		if won := min(left, tier.groups); won > 0 {
			welfare += float64(won) * (tier.worth/float64(tier.groups) - v.costs[sellers]/float64(sellers))
			left -= won
		}
	}
	return welfare
}

// Efficient is the most welfare that these groups could have, at any payments:
// the groups that are worth most get the cheapest channels.
func (v *Values) Efficient() (welfare float64) {
	worths := make([]float64, len(v.groups))
	for l, g := range v.groups {
		worths[l] = g.worth[len(g.reach)]
	}
	slices.Sort(worths)
	slices.Reverse(worths)
	for k := range min(len(worths), len(v.quotes)) {
		welfare += max(0, worths[k]-float64(v.quotes[k]))
	}
	return welfare
}

// BestPair is the welfare of the best pair of prices, in expectation over the
// lots. It tries the prices at which somebody only just takes part.
func (v *Values) BestPair() (best float64) {
	var prices []uint64
	for _, g := range v.groups {
		prices = append(prices, g.reach...)
	}
	slices.Sort(prices)
	for _, pg := range slices.Compact(prices) {
		d := v.demand(pg)
		for m, ps := range v.quotes[:v.supply(pg)] {
			if m+1 == len(v.quotes) || v.quotes[m+1] > ps {
				best = max(best, v.welfare(m+1, d))
			}
		}
	}
	return best
}
