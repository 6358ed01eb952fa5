package ddsm_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/testkit/markettest"
)

func singleRules(maxBid, maxQuote uint32) ddsm.Rules {
	rules := ddsm.PaperRules(ddsm.One, maxBid, maxQuote)
	rules.Mechanism = ddsm.Single
	return rules
}

func TestThePriceList(t *testing.T) {
	for name, c := range map[string]struct {
		maxBid, maxQuote uint32
		min, max         uint64
		first            []uint64
		count            int
		last             uint64
	}{
		"every tick, past the quotes":   {maxBid: 5, maxQuote: 4, first: []uint64{1, 2, 3}, count: 10, last: 10},
		"between its ends":              {maxBid: 5, maxQuote: 4, min: 3, max: 6, first: []uint64{3, 4}, count: 4, last: 6},
		"not past the best group":       {maxBid: 5, maxQuote: 4, max: 99, first: []uint64{1}, count: 10, last: 10},
		"a floor above every group":     {maxBid: 5, maxQuote: 4, min: 11, first: []uint64{11}, count: 1, last: 11},
		"steps of 2 from 128":           {maxBid: 95, maxQuote: 9, first: []uint64{1, 2}, count: 127 + 32, last: 190},
		"a narrow range in 64 steps":    {maxBid: 1e6, maxQuote: 1e6, min: 50_000, max: 50_640, first: []uint64{50_000, 50_010}, count: 65, last: 50_640},
		"no finer than the quotes' cap": {maxBid: 1e6, maxQuote: 409_600, max: 6500, first: []uint64{1, 101}, count: 65, last: 6401},
	} {
		rules := singleRules(c.maxBid, c.maxQuote)
		rules.ListMin, rules.ListMax = c.min, c.max
		list := markettest.Uniform(t, rules, 2, []int{2, 1}, 1).Plan.List
		require.Equal(t, c.first, list[:len(c.first)], name)
		require.Len(t, list, c.count, name)
		require.Equal(t, c.last, list[len(list)-1], name)
	}
	longest := markettest.Uniform(t, singleRules(math.MaxUint32, 1), 1, []int{ddsm.MaxParticipants - 1}, 1)
	require.Less(t, len(longest.Plan.List), 2100)
}

// tradesAt counts straight from the definitions.
func tradesAt(a markettest.Auction, price uint64) int {
	var sellers, groups int
	for _, quote := range a.Bids.Sellers {
		if uint64(quote) <= price {
			sellers++
		}
	}
	for _, group := range a.Plan.Groups {
		for sharers := len(group); sharers > 0; sharers-- {
			unable := func(buyer int) bool { return uint64(a.Bids.Buyers[buyer])*uint64(sharers) < price }
			if len(slices.DeleteFunc(slices.Clone(group), unable)) >= sharers {
				groups++
				break
			}
			if a.Plan.Split == ddsm.All {
				break
			}
		}
	}
	return min(sellers, groups)
}

func TestTheLawOfASinglePrice(t *testing.T) {
	for _, rules := range exhaust.SharedRules(ddsm.One, 1, 1) {
		if rules.Mechanism != ddsm.Single {
			continue
		}
		markettest.Check(t, 40, func(t *rapid.T) {
			a := markettest.Any(rules).Draw(t, "auction")
			law, err := a.Plan.Law(a.Bids, nil)
			require.NoError(t, err)
			exact, err := a.Plan.SamplerLaw(a.Bids, nil)
			require.NoError(t, err)
			require.Len(t, law, len(a.Plan.List))
			rate := a.Plan.Epsilon.Float()
			if rules.Calibration == ddsm.Paper {
				rate /= 2
			}
			for i, price := range a.Plan.List {
				require.Equal(t, ddsm.Prices{Selling: price, Group: price}, law[i].Prices)
				require.Equal(t, tradesAt(a, price), law[i].Trades)
				inverse := 0.0
				for _, other := range law {
					inverse += math.Exp(rate * float64(other.Trades-law[i].Trades))
				}
				require.InDelta(t, 1/inverse, law[i].Probability, 1e-12)
				require.InDelta(t, 1/inverse, float(exact[i]), 1.0/(1<<30))
				require.Positive(t, exact[i].Sign(), "no price is impossible")
			}
		})
	}
}

func TestLargerGroupsGoFirstBySize(t *testing.T) {
	rules := ddsm.PaperRules(ddsm.One, 9, 9)
	rules.Priority = ddsm.BySize
	plan, err := ddsm.NewPlan(rules, 2, [][]int{{0}, {1, 2}, {3, 4}, {5, 6, 7}, {8, 9, 10, 11}})
	require.NoError(t, err)
	bids := ddsm.Bids{Sellers: []uint32{1, 1}, Buyers: []uint32{9, 9, 9, 9, 9, 9, 9, 9, 1, 1, 1, 1}}
	coins := make([]byte, plan.CoinBytes())
	coins[plan.GroupPriorities.From/8] = 0b10101 // the priorities favour groups 0, 2 and 4
	outcome, err := plan.RunAt(bids, coins, ddsm.Prices{Selling: 5, Group: 5})
	require.NoError(t, err)
	require.Equal(t, []ddsm.Trade{{Seller: 0, Group: 2, Buyers: []int{3, 4}}, {Seller: 1, Group: 3, Buyers: []int{5, 6, 7}}}, plan.Trades(outcome),
		"the largest cannot pay, and priorities decide between the two pairs")
}
