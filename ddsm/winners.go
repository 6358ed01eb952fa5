package ddsm

import (
	"cmp"
	"slices"
	"sort"
)

// byGroups is the paper's allocation: the groups are fixed before any bid is seen,
// and each may win any one channel.
type byGroups struct{}

func (byGroups) mostEntries() int { return MaxParticipants }

func (byGroups) mostTrades(p *Plan) int { return min(p.Sellers, len(p.Groups)) }

func (byGroups) read(m *market) {
	m.groupBids = m.GroupBids(m.bids.Buyers)
	quotes := slices.Sorted(slices.Values(m.bids.Sellers))
	groupBids := slices.Sorted(slices.Values(m.groupBids))
	slices.Reverse(groupBids)
	for k := range m.MostTrades() {
		m.q = append(m.q, uint64(quotes[k]))
		m.g = append(m.g, groupBids[k])
	}
}

// GroupBids is the highest price that each group would pay, given every
// buyer's bid.
func (p *Plan) GroupBids(buyers []uint32) []uint64 {
	groupBids := make([]uint64, len(p.Groups))
	for l, group := range p.Groups {
		for j, bid := range falling(group, buyers) {
			if p.Split == Willing || j+1 == len(group) {
				groupBids[l] = max(groupBids[l], uint64(j+1)*bid)
			}
		}
	}
	return groupBids
}

// falling lists a group's bids from the highest down.
func falling(group []int, buyers []uint32) []uint64 {
	bids := make([]uint64, len(group))
	for j, buyer := range group {
		bids[j] = uint64(buyers[buyer])
	}
	slices.Sort(bids)
	slices.Reverse(bids)
	return bids
}

func (byGroups) tradesAt(m *market, at Prices) int { return m.trades(at) }

// trades is K(ps, pg) = min(#quotes ≤ ps, #group bids ≥ pg).
func (m *market) trades(at Prices) int {
	return sort.Search(len(m.q), func(k int) bool { return m.q[k] > at.Selling || m.g[k] < at.Group })
}

// winners gives the K trades to the eligible sellers and groups of highest
// priority. Beyond making it eligible, a bid has no say in who wins.
func (byGroups) winners(m *market, at Prices) (Outcome, error) {
	outcome := m.NoTrade()
	outcome.Prices = at
	k := m.trades(at)
	for _, seller := range firstEligible(m.byPriority(m.SellerPriorities), k, m.sellsAt(at.Selling)) {
		outcome.Sellers[seller] = true
	}
	for _, l := range firstEligible(m.groupOrder(), k, m.buysAt(at.Group)) {
		lowest := m.lowestServed(m.Groups[l], at.Group)
		for _, buyer := range m.Groups[l] {
			outcome.Buyers[buyer] = uint64(m.bids.Buyers[buyer]) >= lowest
		}
	}
	return outcome, nil
}

func (m *market) sellsAt(ps uint64) func(seller int) bool {
	return func(i int) bool { return uint64(m.bids.Sellers[i]) <= ps }
}

func (m *market) buysAt(pg uint64) func(group int) bool {
	return func(l int) bool { return m.groupBids[l] >= pg }
}

// lowestServed is the j-th highest bid of an eligible group, for the largest j
// that can share pg equally. The next bid down is lower, or j + 1 could share it
// too. Under All, j is the whole group.
func (m *market) lowestServed(group []int, pg uint64) uint64 {
	bids := falling(group, m.bids.Buyers)
	j := len(bids)
	for uint64(j)*bids[j-1] < pg {
		j--
	}
	return bids[j-1]
}

// byPriority orders one side from the highest priority down, ties by position.
func (m *market) byPriority(from Span) []int {
	priorities := m.coins.priorities(from)
	order := upTo(len(priorities))
	slices.SortFunc(order, func(i, j int) int { return cmp.Or(cmp.Compare(priorities[j], priorities[i]), i-j) })
	return order
}

// groupOrder is the order in which eligible groups win.
func (m *market) groupOrder() []int {
	order := m.byPriority(m.GroupPriorities)
	if m.Priority == BySize {
		slices.SortStableFunc(order, func(i, j int) int { return len(m.Groups[j]) - len(m.Groups[i]) })
	}
	return order
}

// firstEligible is the first k of order that are eligible, or all of them if
// there are fewer.
func firstEligible(order []int, k int, eligible func(int) bool) []int {
	var first []int
	for _, i := range order {
		if len(first) == k {
			break
		}
		if eligible(i) {
			first = append(first, i)
		}
	}
	return first
}

// pairUp pairs the winning sellers and groups in index order.
func (byGroups) pairUp(p *Plan, outcome Outcome) []Trade {
	var sellers []int
	for seller, won := range outcome.Sellers {
		if won {
			sellers = append(sellers, seller)
		}
	}
	var trades []Trade
	for l, group := range p.Groups {
		served := slices.DeleteFunc(slices.Clone(group), func(buyer int) bool { return !outcome.Buyers[buyer] })
		if len(served) > 0 && len(trades) < len(sellers) {
			trades = append(trades, Trade{sellers[len(trades)], l, served})
		}
	}
	return trades
}
