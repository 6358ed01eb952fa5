package forecast

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/internal/testkit/sitetest"
)

// plainUtility clears the market at every price, with no shortcut.
func plainUtility(t require.TestingT, l *liar, report uint32) (utility float64) {
	bids := l.reporting(report)
	for _, o := range l.orders {
		law, err := o.plan.Law(bids, nil)
		require.NoError(t, err)
		outcomes, err := atEachPrice(o.plan, bids)
		require.NoError(t, err)
		for i, outcome := range outcomes {
			gained := l.siteStake(outcome).utility
			for _, trade := range o.plan.Trades(outcome) {
				if trade.Seller == l.who {
					gained = float64(len(trade.Buyers))*float64(outcome.Selling) - float64(l.bids.Sellers[l.who])
				}
			}
			utility += law[i].Probability * gained / float64(len(l.orders))
		}
	}
	return utility
}

func TestTheSearchForSiteMisreportsSkipsNothingThatCounts(t *testing.T) {
	small := func(a sitetest.Auction) bool {
		plan := a.Pools[0]
		return len(a.Pools) == 1 && plan.MostTrades() > 0 && plan.Buyers <= 20 && max(plan.MaxBid, plan.MaxQuote) <= 8
	}
	auctions := sitetest.Any()
	tried := 0
	markettest.Check(t, 150, func(t *rapid.T) {
		a := auctions.Draw(t, "auction")
		if !small(a) {
			return
		}
		tried++
		plan := a.Pools[0]
		search, err := newSiteSearch(a.Sites.SiteGraph, a.Bids[0])
		require.NoError(t, err)
		search.orders = search.orders[:2]
		for who := range plan.Sellers + plan.Buyers {
			l, limit := search.liar(who), plan.MaxBid
			if l.sells() {
				limit = plan.MaxQuote
			}
			for report := limit; report > 0; report-- {
				got, err := l.expectedUtility(report)
				require.NoError(t, err)
				require.InDelta(t, plainUtility(t, l, report), got, 1e-9)
			}
		}
	})
	require.GreaterOrEqual(t, tried, 10)
}

func TestWithoutBordersTheEstimateMeetsEachPoolsLaw(t *testing.T) {
	m := sitetest.Squares(sitetest.Rules(6, 12), 2, 8, 3)
	for i := 8; i < 16; i++ {
		m.Conflicts.Sites[i].At[0] += 9000 * ddsm.Metre
	}
	a := sitetest.New(t, m, 1)
	sums, draws, err := EstimateSites(a.Auction, a.Bids, rand.NewChaCha8([32]byte{}))
	require.NoError(t, err)
	assert.Equal(t, 10_000, draws)
	for pool, sites := range byPool(a.Sites) {
		plan, err := alone(a.Sites, pool, sites)
		require.NoError(t, err)
		assert.Equal(t, a.Pools[pool].Score, plan.Score)
		_, want, err := SiteLaw(plan, a.Bids[pool])
		require.NoError(t, err)
		got := sums.Pools[pool].Odds()
		assert.InDelta(t, want.NoTrade, got.NoTrade, 0.02)
		assert.InDelta(t, want.MeanTrades(), got.MeanTrades(), 0.04)
		assert.InDelta(t, want.WelfareShare, got.WelfareShare, 0.02)
	}
}

func TestSiteTrialsSeeTheBordersAndTheRangeOfPrices(t *testing.T) {
	worst := func(m ddsm.SiteMarket, pool int) (noTrade float64) {
		each, rough, err := TryEach(sitetest.New(t, m, 1).Pools)
		require.NoError(t, err)
		assert.False(t, rough)
		for _, trial := range each[pool] {
			noTrade = max(noTrade, trial.NoTrade)
		}
		return noTrade
	}
	rules := sitetest.Rules(50, 50)
	assert.Less(t, worst(sitetest.Squares(rules, 1, 30, 7), 0), 0.05)
	assert.InDelta(t, 1, worst(sitetest.Squares(rules, 1, 30, 0), 0), 0)

	// The second pool's only site is a rival of all in the first, and there is one channel.
	crowded := sitetest.Squares(rules, 2, 12, 1)
	crowded.Sites, crowded.Conflicts.Sites = crowded.Sites[:13], nil
	free := worst(crowded, 1)
	for site := range 12 {
		crowded.Conflicts.Pairs = append(crowded.Conflicts.Pairs, [2]int{site, 12})
	}
	assert.Greater(t, worst(crowded, 1), free+0.1)

	rules.Epsilon, rules.MaxBid, rules.MaxQuote = ddsm.One/10, 1_000_000, 1_000_000
	wide := sitetest.Squares(rules, 2, 6, 2)
	wide.Pools[1].Rules.ListMin, wide.Pools[1].Rules.ListMax = 20_000, 40_000
	assert.Greater(t, worst(wide, 0), Often)
	assert.Less(t, worst(wide, 1), worst(wide, 0)-0.1)
}
