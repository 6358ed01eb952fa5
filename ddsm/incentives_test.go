package ddsm_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/testkit/markettest"
)

func TestOutcomesAreRationalAndBalanced(t *testing.T) {
	for _, rules := range exhaust.AllRules(ddsm.One, 1, 1) {
		t.Run(exhaust.Name(rules), func(t *testing.T) {
			markettest.Check(t, 100, func(t *rapid.T) {
				a := markettest.Any(rules).Draw(t, "auction")
				outcome := a.Outcome(t)
				require.LessOrEqual(t, outcome.Selling, outcome.Group, "the buyers' payments cover the sellers'")

				var sellers, groups int
				for _, quote := range a.Bids.Sellers {
					if uint64(quote) <= outcome.Selling {
						sellers++
					}
				}
				for _, bid := range a.Plan.GroupBids(a.Bids.Buyers) {
					if bid >= outcome.Group {
						groups++
					}
				}
				trades := a.Plan.Trades(outcome)
				require.Len(t, trades, min(sellers, groups))

				traded := a.Plan.NoTrade()
				traded.Prices = outcome.Prices
				for _, trade := range trades {
					traded.Sellers[trade.Seller] = true
					require.LessOrEqual(t, uint64(a.Bids.Sellers[trade.Seller]), outcome.Selling)
					served := uint64(len(trade.Buyers))
					for _, buyer := range a.Plan.Groups[trade.Group] {
						bid := uint64(a.Bids.Buyers[buyer])
						if traded.Buyers[buyer] = slices.Contains(trade.Buyers, buyer); traded.Buyers[buyer] {
							require.GreaterOrEqual(t, served*bid, outcome.Group, "nobody pays more than the bid")
						} else {
							require.Equal(t, ddsm.Willing, rules.Split)
							require.Less(t, (served+1)*bid, outcome.Group, "nobody who could pay is left out")
						}
					}
				}
				require.Equal(t, outcome, traded, "every winner is in a trade")
			})
		})
	}
}

func TestNoMisreportGainsMoreThanGamma(t *testing.T) {
	for i, epsilon := range []ddsm.Nano{ddsm.One / 100, 2 * ddsm.One} {
		most := 0.0
		for _, rules := range markettest.Sample(exhaust.AllRules(epsilon, exhaust.TopPrice, exhaust.TopPrice), 5, i) {
			gain, err := exhaust.BestGain(rules)
			require.NoError(t, err)
			require.LessOrEqual(t, gain, exhaust.Gamma(epsilon), "ε = %v, %s", epsilon, exhaust.Name(rules))
			most = max(most, gain)
		}
		if epsilon > ddsm.One {
			require.Positive(t, most, "at a large ε some lie pays, and the search finds it")
		}
	}
}

func TestNoMisreportGainsMoreThanGammaPerSite(t *testing.T) {
	for _, epsilon := range []ddsm.Nano{ddsm.One / 100, 2 * ddsm.One} {
		gain, err := exhaust.BestGain(exhaust.SiteRules(epsilon, 1, 1))
		require.NoError(t, err)
		require.LessOrEqual(t, gain, exhaust.SiteGamma(epsilon))
		require.True(t, epsilon < ddsm.One || gain > 0, "at a large ε some lie pays, and the search finds it")
	}
}

func TestPriorityDecidesAndTiesGoByPosition(t *testing.T) {
	plan, err := ddsm.NewPlan(ddsm.PaperRules(ddsm.One, 9, 9), 4, [][]int{{0}, {1}})
	require.NoError(t, err)
	bids, coins := ddsm.Bids{Sellers: []uint32{9, 5, 1, 4}, Buyers: []uint32{9, 9}}, make([]byte, plan.CoinBytes())
	outcome, err := plan.RunAt(bids, coins, ddsm.Prices{Selling: 5, Group: 5})
	require.NoError(t, err)
	require.Equal(t, []bool{false, true, true, false}, outcome.Sellers)

	coins[0] = 0b1001 // the lowest bit of the first and the last seller's priority
	outcome, err = plan.RunAt(bids, coins, ddsm.Prices{Selling: 5, Group: 5})
	require.NoError(t, err)
	require.Equal(t, []ddsm.Trade{{Seller: 1, Group: 0, Buyers: []int{0}}, {Seller: 3, Group: 1, Buyers: []int{1}}}, plan.Trades(outcome))
}
