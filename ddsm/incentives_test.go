package ddsm_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/markettest"
)

func TestOutcomesAreRationalAndBalanced(t *testing.T) {
	for _, rules := range everyClearRule(ddsm.One, 1, 1) {
		if rules.Utility == ddsm.Welfare {
			rules.Selector = ddsm.Table // for a grid that fits
		}
		t.Run(markettest.Name(rules), func(t *testing.T) {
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

// everyOrder is coins for each order of the small market's two sellers and two
// groups. They are equally likely, but for ties at 2⁻³².
func everyOrder(plan *ddsm.Plan) [][]byte {
	var orders [][]byte
	for i := range 4 {
		coins := make([]byte, plan.CoinBytes())
		coins[plan.SellerPriorities.From/8] = 1 << (i % 2)
		coins[plan.GroupPriorities.From/8] = 1 << (i / 2)
		orders = append(orders, coins)
	}
	return orders
}

// A prospect is what a participant expects: its utility at value v is
// ±(v·wins − money).
type prospect struct{ wins, money float64 }

func prospects(t *testing.T, plan *ddsm.Plan, p profile) (all [len(profile{})]prospect) {
	orders := everyOrder(plan)
	var law []float64
	for _, coins := range orders {
		if law == nil || plan.Utility == ddsm.Welfare {
			exact, err := plan.SamplerLaw(p.bids(), coins)
			require.NoError(t, err)
			law = law[:0]
			for _, probability := range exact {
				law = append(law, float(probability)/float64(len(orders)))
			}
		}
		for k, prices := range plan.Grid() {
			outcome, err := plan.RunAt(p.bids(), coins, prices)
			require.NoError(t, err)
			win := func(who int, money float64) {
				all[who].wins += law[k]
				all[who].money += law[k] * money
			}
			for _, trade := range plan.Trades(outcome) {
				win(trade.Seller, float64(prices.Selling))
				for _, buyer := range trade.Buyers {
					win(smallSellers+buyer, float64(prices.Group)/float64(len(trade.Buyers)))
				}
			}
		}
	}
	return all
}

func TestNoMisreportGainsMoreThanGamma(t *testing.T) {
	for _, epsilon := range []ddsm.Nano{ddsm.One / 100, 2 * ddsm.One} {
		for _, rules := range everyClearRule(epsilon, smallTop, smallTop) {
			t.Run(epsilon.String()+","+markettest.Name(rules), func(t *testing.T) {
				plan, expected := smallMarket(t, rules).Plan, map[profile][len(profile{})]prospect{}
				for p := range everyProfile {
					expected[p] = prospects(t, plan, p)
				}
				gamma := epsilon.Float() * (smallTop - 1)
				for truth := range everyProfile {
					for who, report := range truth.neighbours() {
						utility := func(p prospect) float64 {
							if who < smallSellers {
								return p.money - float64(truth[who])*p.wins
							}
							return float64(truth[who])*p.wins - p.money
						}
						gain := utility(expected[report][who]) - utility(expected[truth][who])
						require.LessOrEqual(t, gain, gamma, "%v reported as %v", truth, report)
					}
				}
			})
		}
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
