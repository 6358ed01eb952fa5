package ddsm_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/testkit/sitetest"
)

// twoCounties has channels 1 to 6 in two bands. In the first pool, "wide" needs two of its
// three channels, and cannot use 6. It must keep 2 from "near", which is across the border.
func twoCounties() ddsm.SiteMarket {
	rules := sitetest.Rules(9, 1)
	return ddsm.SiteMarket{
		Pools: []ddsm.Pool{{Rules: rules, Channels: []int{1, 2, 3, 4, 5, 6}}, {Rules: rules, Channels: []int{3, 4}}},
		Sites: []ddsm.Request{
			{ID: "wide", Entries: []int{0, 1, 2}, Usable: []ddsm.Block{{First: 1, Last: 5}}, Least: 2},
			{ID: "near", Pool: 1, Entries: []int{0}, Usable: ddsm.AnyChannel()},
		},
		Separations: []ddsm.Separation{{A: 0, B: 1, Channels: 2}},
		Bands:       []ddsm.Block{{First: 1, Last: 2}, {First: 3, Last: 6}},
	}
}

func TestCheckNamesEachBrokenRule(t *testing.T) {
	a := inOrder(t, twoCounties(), ddsm.Order{Sites: []int{0, 1}})
	leasing := func(wide, near []int) []ddsm.Outcome {
		prices := []ddsm.Prices{{Selling: 2, Group: 2}, {Selling: 3, Group: 3}}
		return a.Sites.Outcomes(prices, [][]int{wide, near}, func(int, int) bool { return true })
	}
	bids := []ddsm.Bids{
		{Sellers: []uint32{1, 1, 1, 1, 1, 1}, Buyers: []uint32{9, 9, 9}},
		{Sellers: []uint32{1, 1}, Buyers: []uint32{9}},
	}
	require.Equal(t, leasing([]int{1, 2}, []int{4}), runAt(t, a, bids, 2, 3))
	require.NoError(t, a.Sites.Check(leasing([]int{1, 2}, []int{4})))

	for problem, outcomes := range map[string][]ddsm.Outcome{
		`"wide" and "near" interfere: their channels are 1 apart`: leasing([]int{1, 2}, []int{3}),
		`their channels are 0 apart`:                              leasing([]int{3, 4, 5}, []int{4}),
		`"wide" holds channel 6, which is not on its list`:        leasing([]int{5, 6}, nil),
		`"near" holds channel 5, which its pool does not offer`:   leasing(nil, []int{5}),
		`3 and then 5, which are not one rising block`:            leasing([]int{3, 5}, nil),
		`3 and then 3`:                        leasing([]int{3, 3}, nil),
		`2 and 3, across the end of a band`:   leasing([]int{2, 3}, nil),
		`a block of 1, and its least is 2`:    leasing([]int{1}, nil),
		`got the outcomes of 1 pools, need 2`: leasing(nil, nil)[:1],
	} {
		require.ErrorContains(t, a.Sites.Check(outcomes), problem)
	}
	for problem, spoil := range map[string]func(*ddsm.Outcome){
		"pool 2 of 2: the price is not one": func(o *ddsm.Outcome) { o.Prices = ddsm.Prices{Selling: 10, Group: 10} },
		"is not one that the pool could":    func(o *ddsm.Outcome) { o.Selling-- },
		"channel 3 is leased, and no site":  func(o *ddsm.Outcome) { o.Sellers[0] = true },
		"channel 4, which is not leased":    func(o *ddsm.Outcome) { o.Sellers[1] = false },
		"does not fit":                      func(o *ddsm.Outcome) { o.Channels = nil },
	} {
		outcomes := leasing([]int{1, 2}, []int{4})
		spoil(&outcomes[1])
		require.ErrorContains(t, a.Sites.Check(outcomes), problem)
	}
}

func TestBadSiteMarketsAreRefused(t *testing.T) {
	for problem, spoil := range map[string]func(*ddsm.SiteMarket){
		"pool 2 of 2: channel 3 is offered twice": func(m *ddsm.SiteMarket) { m.Pools[1].Channels[1] = 3 },
		"number -1 is out of range":               func(m *ddsm.SiteMarket) { m.Pools[1].Channels[1] = -1 },
		"needs a sale at a public reserve":        func(m *ddsm.SiteMarket) { m.Pools[1].Rules.MaxQuote = 2 },
		`mechanism must be "per-site"`:            func(m *ddsm.SiteMarket) { m.Pools[0].Rules.Mechanism = "basic" },
		"split has no effect":                     func(m *ddsm.SiteMarket) { m.Pools[0].Rules.Split = ddsm.Willing },
		"its pool does not exist":                 func(m *ddsm.SiteMarket) { m.Sites[1].Pool = 2 },
		"it has no entries":                       func(m *ddsm.SiteMarket) { m.Sites[1].Entries = nil },
		"buyer 0 is out of range or in two":       func(m *ddsm.SiteMarket) { m.Sites[1].Pool = 0 },
		"its channels are out of range":           func(m *ddsm.SiteMarket) { m.Sites[0].Usable[0].Last = 0 },
		"must be from 1 to 8":                     func(m *ddsm.SiteMarket) { m.Separations[0].Channels = 9 },
		"two sites of the market":                 func(m *ddsm.SiteMarket) { m.Separations[0].B = 2 },
		"adjacent distance":                       func(m *ddsm.SiteMarket) { m.AdjacentDistance = -1 },
		"the sites times the channels": func(m *ddsm.SiteMarket) {
			*m = sitetest.Squares(m.Pools[0].Rules, 1, 6000, 6000)
		},
	} {
		m := twoCounties()
		spoil(&m)
		_, err := ddsm.NewSiteGraph(m)
		require.ErrorContains(t, err, problem)
	}
}

func TestOnePoolOfSeveralIsNeverClearedAlone(t *testing.T) {
	a := sitetest.New(t, twoCounties(), 1)
	_, err := a.Pools[0].Run(a.Bids[0], a.Coins[0])
	require.ErrorContains(t, err, "all pools are assigned together")
	_, err = ddsm.Auction{Pools: a.Pools}.Run(a.Bids, a.Coins)
	require.ErrorContains(t, err, "all pools are assigned together")
	_, err = ddsm.AuctionOf(a.Pools[:1]).Run(a.Bids[:1], a.Coins[:1])
	require.ErrorContains(t, err, "all pools are assigned together")
	require.Equal(t, a.Auction, ddsm.AuctionOf(a.Pools))
	_, err = ddsm.NewPlan(a.Pools[0].Rules, 1, [][]int{{0}})
	require.ErrorContains(t, err, "use NewSiteGraph")
	_, err = a.Sites.Auction(ddsm.Order{Sites: []int{1, 1}})
	require.ErrorContains(t, err, "every site once")
}
