package ddsm

// Surplus is the social welfare of an outcome, in ticks: the winning buyers'
// bids less the winning sellers' quotes.
func (o Outcome) Surplus(bids Bids) int64 {
	return wonTotal(o.Buyers, bids.Buyers) - wonTotal(o.Sellers, bids.Sellers)
}

func wonTotal(won []bool, prices []uint32) int64 {
	var total int64
	for i, price := range prices {
		if won[i] {
			total += int64(price)
		}
	}
	return total
}

// fillWelfare scores every pair by the surplus of its outcome. The priorities
// are the same at every pair, so one bid changes at most one trade.
func (m *market) fillWelfare(scores table) {
	sellers := m.byPriority(m.SellerPriorities)
	groups := m.groupOrder()
	// from[pg] lists the groups whose highest bidders can just share pg, and what those bid.
	type served struct{ group, worth int }
	from := map[uint64][]served{}
	for l, group := range m.Groups {
		total := 0
		for j, bid := range falling(group, m.bids.Buyers) {
			total += int(bid)
			if m.Split == Willing || j+1 == len(group) {
				from[uint64(j+1)*bid] = append(from[uint64(j+1)*bid], served{l, total})
			}
		}
	}

	costs := make([][]int, len(scores))
	for row := range costs {
		winners := firstEligible(sellers, m.MostTrades(), m.sellsAt(uint64(row+1)))
		costs[row] = runningTotals(winners, func(i int) int { return int(m.bids.Sellers[i]) })
	}
	worth := make([]int, len(m.Groups))
	values := []int{0}
	for pg := int(m.TopGroup); pg >= 1; pg-- {
		more := from[uint64(pg)]
		if len(more) > 0 {
			for _, s := range more {
				worth[s.group] = max(worth[s.group], s.worth)
			}
			winners := firstEligible(groups, m.MostTrades(), m.buysAt(uint64(pg)))
			values = runningTotals(winners, func(l int) int { return worth[l] })
		}
		for row := range min(pg, len(scores)) {
			k := min(len(values), len(costs[row])) - 1
			scores[row][pg-row-1] = values[k] - costs[row][k]
		}
	}
}

// runningTotals lists the total value of the first 0, 1, 2, … items.
func runningTotals(items []int, value func(int) int) []int {
	totals := make([]int, len(items)+1)
	for k, item := range items {
		totals[k+1] = totals[k] + value(item)
	}
	return totals
}
