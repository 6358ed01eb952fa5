package private

import (
	"slices"

	"auctioneer/ddsm"
)

// Pair makes the trades of an outcome, in the order of their sellers, on
// [Layout.CoinBytes] of secret coins.
//
// The k-th winning seller goes with the k-th winning group, after the shorter side
// has been shuffled. So the pairing is uniform given the winners, where roster order
// would tell a buyer how many won before it. Under the willing split each trade's
// buyers are shuffled too, since their order says who pays an odd cent. Otherwise
// they are in roster order. Under per-site the outcome has paired them already.
func (l *Layout) Pair(outcome ddsm.Outcome, coins []byte) []ddsm.Trade {
	if l.Empty() {
		return nil
	}
	if l.PerSite() {
		return l.sites.Trades(outcome)
	}
	sellers := count(l.Sellers)
	groups := count(len(l.Groups))
	members := slices.Concat(l.Groups...)
	if l.ShufflesSellers() {
		shuffle(sellers, []int{len(sellers)}, l.SideLots(), coins)
	} else {
		shuffle(groups, []int{len(groups)}, l.SideLots(), coins)
	}
	if l.Willing {
		shuffle(members, l.Sizes(), l.MemberLots(), coins)
	}

	served := make([][]int, len(l.Groups))
	for g, size := range l.Sizes() {
		served[g] = slices.DeleteFunc(members[:size:size], func(buyer int) bool { return !outcome.Buyers[buyer] })
		members = members[size:]
		if !l.Willing {
			slices.Sort(served[g])
		}
	}
	sellers = slices.DeleteFunc(sellers, func(seller int) bool { return !outcome.Sellers[seller] })
	groups = slices.DeleteFunc(groups, func(g int) bool { return len(served[g]) == 0 })

	var trades []ddsm.Trade
	for k, g := range groups {
		trades = append(trades, ddsm.Trade{Seller: sellers[k], Group: g, Buyers: served[g]})
	}
	slices.SortFunc(trades, bySeller)
	return trades
}

func bySeller(a, b ddsm.Trade) int { return a.Seller - b.Seller }

func count(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}
