// Package exhaust measures the mechanism's privacy and incentives exactly, by
// going through every bid profile of a small market.
package exhaust

import (
	"fmt"
	"iter"

	"auctioneer/ddsm"
)

// The market has two sellers, then three buyers in groups of two and one. Under
// per-site, the first and the last are rivals.
const sellers = 2

// TopPrice is the highest bid and the highest quote that the market allows.
const TopPrice = 3

// A profile is everybody's price.
type profile [5]uint32

func (p profile) bids() ddsm.Bids { return ddsm.Bids{Sellers: p[:sellers], Buyers: p[sellers:]} }

func newPlan(rules ddsm.Rules) (*ddsm.Plan, error) {
	rules.MaxBid, rules.MaxQuote = TopPrice, TopPrice
	if rules.Mechanism != ddsm.PerSite {
		return ddsm.NewPlan(rules, sellers, [][]int{{0, 1}, {2}})
	}
	m := ddsm.SiteMarket{
		Pools:     []ddsm.Pool{{Rules: rules, Channels: []int{1, 2}}},
		Conflicts: ddsm.Conflicts{Pairs: [][2]int{{0, 2}}},
	}
	for buyer := range 3 {
		m.Sites = append(m.Sites, ddsm.Request{Entries: []int{buyer}, Usable: ddsm.AnyChannel()})
	}
	graph, err := ddsm.NewSiteGraph(m)
	if err != nil {
		return nil, err
	}
	auction, err := graph.Auction(ddsm.Order{Sites: []int{0, 1, 2}})
	if err != nil {
		return nil, err
	}
	return auction.Pools[0], nil
}

func everyProfile(yield func(profile) bool) {
	for code := 0; ; code++ {
		var p profile
		rest := code
		for i := range p {
			p[i], rest = uint32(1+rest%TopPrice), rest/TopPrice
		}
		if rest > 0 || !yield(p) {
			return
		}
	}
}

// neighbours yields the profiles that differ in one price, and whose it is.
func (p profile) neighbours() iter.Seq2[int, profile] {
	return func(yield func(int, profile) bool) {
		for who := range p {
			other := p
			for other[who] = 1; other[who] <= TopPrice; other[who]++ {
				if other != p && !yield(who, other) {
					return
				}
			}
		}
	}
}

// everyOrder is coins for each order of priority among the two sellers and the
// two groups. They are equally likely, but for ties at 2⁻³².
func everyOrder(plan *ddsm.Plan) [][]byte {
	if plan.SellerPriorities.Len == 0 {
		return [][]byte{make([]byte, plan.CoinBytes())}
	}
	var orders [][]byte
	for i := range 4 {
		coins := make([]byte, plan.CoinBytes())
		coins[plan.SellerPriorities.From/8] = 1 << (i % 2)
		coins[plan.GroupPriorities.From/8] = 1 << (i / 2)
		orders = append(orders, coins)
	}
	return orders
}

// PairRules lists every combination of options that draws a pair of prices by
// trades, and the winners by lot.
func PairRules(epsilon ddsm.Nano, maxBid, maxQuote uint32) []ddsm.Rules {
	var all []ddsm.Rules
	for i := range 16 {
		rules := ddsm.PaperRules(epsilon, maxBid, maxQuote)
		rules.Mechanism = []ddsm.Mechanism{ddsm.Improved, ddsm.Basic}[i>>3&1]
		rules.Calibration = []ddsm.Calibration{ddsm.Paper, ddsm.Tight}[i>>2&1]
		rules.Split = []ddsm.Split{ddsm.All, ddsm.Willing}[i>>1&1]
		rules.Selector = []ddsm.Selector{ddsm.Levels, ddsm.Table}[i&1]
		all = append(all, rules)
	}
	return all
}

// SharedRules adds combinations that cover every other option's part of the circuit.
func SharedRules(epsilon ddsm.Nano, maxBid, maxQuote uint32) []ddsm.Rules {
	all := PairRules(epsilon, maxBid, maxQuote)
	for _, o := range []ddsm.Rules{
		{Calibration: ddsm.Paper, Split: ddsm.All, Selector: ddsm.Levels, Priority: ddsm.ByLot},
		{Calibration: ddsm.Paper, Split: ddsm.Willing, Selector: ddsm.Table, Priority: ddsm.ByLot},
		{Calibration: ddsm.Tight, Split: ddsm.All, Selector: ddsm.Table, Priority: ddsm.BySize},
		{Calibration: ddsm.Tight, Split: ddsm.Willing, Selector: ddsm.Levels, Priority: ddsm.BySize},
	} {
		rules := ddsm.PaperRules(epsilon, maxBid, maxQuote)
		rules.Mechanism, rules.Calibration, rules.Split, rules.Selector, rules.Priority = ddsm.Single, o.Calibration, o.Split, o.Selector, o.Priority
		all = append(all, rules)
	}
	bySize := all[0]
	bySize.Priority = ddsm.BySize
	return append(all, bySize, byWelfare(all[0], ddsm.Improved, ddsm.All, ddsm.ByLot), byWelfare(all[0], ddsm.Basic, ddsm.All, ddsm.ByLot),
		byWelfare(all[0], ddsm.Improved, ddsm.Willing, ddsm.BySize))
}

// AllRules adds those whose laws differ, although their circuits have no new part.
func AllRules(epsilon ddsm.Nano, maxBid, maxQuote uint32) []ddsm.Rules {
	all := SharedRules(epsilon, maxBid, maxQuote)
	return append(all, byWelfare(all[0], ddsm.Basic, ddsm.Willing, ddsm.ByLot))
}

// SiteRules are those of per-site, which has no options.
func SiteRules(epsilon ddsm.Nano, maxBid, maxQuote uint32) ddsm.Rules {
	rules := ddsm.PaperRules(epsilon, maxBid, maxQuote)
	rules.Mechanism = ddsm.PerSite
	return rules
}

func byWelfare(r ddsm.Rules, mechanism ddsm.Mechanism, split ddsm.Split, priority ddsm.Priority) ddsm.Rules {
	r.Mechanism, r.Utility, r.Selector, r.Split, r.Priority = mechanism, ddsm.Welfare, ddsm.Table, split, priority
	return r
}

// Name lists the options of rules.
func Name(r ddsm.Rules) string {
	if r.Mechanism == ddsm.PerSite {
		return string(r.Mechanism)
	}
	name := fmt.Sprintf("%s,%s,%s,%s,%s", r.Mechanism, r.Utility, r.Calibration, r.Split, r.Selector)
	if r.Priority != ddsm.ByLot {
		name += "," + r.Priority.String()
	}
	return name
}
