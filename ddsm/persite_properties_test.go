package ddsm_test

import (
	"fmt"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/internal/testkit/sitetest"
)

// separation works out what a market on a plane demands of two sites, from the definitions.
func separation(m ddsm.SiteMarket, a, b int) (channels int) {
	if a == b {
		return 0
	}
	for _, s := range m.Separations {
		if s.A == a && s.B == b || s.A == b && s.B == a {
			channels = max(channels, s.Channels)
		}
	}
	var places []ddsm.Point
	for _, site := range m.Conflicts.Sites {
		if site.Buyer == a || site.Buyer == b {
			places = append(places, site.At)
		}
	}
	if len(places) < 2 {
		return channels
	}
	diameters := 2 * m.Conflicts.Distance
	for _, radius := range m.Conflicts.Radii {
		if radius.Buyer == a || radius.Buyer == b {
			diameters += 2*radius.Length - m.Conflicts.Distance
		}
	}
	x, y := places[0][0]-places[1][0], places[0][1]-places[1][1]
	switch {
	case m.AdjacentDistance > 0 && x*x+y*y <= m.AdjacentDistance*m.AdjacentDistance:
		return max(channels, 2)
	case 4*(x*x+y*y) <= diameters*diameters:
		return max(channels, 1)
	}
	return channels
}

func inOne(blocks []ddsm.Block, first, last int) bool {
	return slices.ContainsFunc(blocks, func(b ddsm.Block) bool { return b.First <= first && last <= b.Last })
}

func TestRivalsAreThePairsWithASeparation(t *testing.T) {
	markettest.Check(t, 100, func(t *rapid.T) {
		sites := sitetest.Any().Draw(t, "auction").Sites
		for a := range sites.Sites {
			want := []ddsm.Rival{}
			for b := range sites.Sites {
				if channels := separation(sites.SiteMarket, a, b); channels > 0 {
					want = append(want, ddsm.Rival{Site: int32(b), Separation: int32(channels)})
				}
			}
			require.Equal(t, want, sites.Rivals[a])
		}
	})
}

func TestLeasesAreWholeBlocksThatDoNotInterfere(t *testing.T) {
	leases := 0
	markettest.Check(t, 300, func(t *rapid.T) {
		a := sitetest.Any().Draw(t, "auction")
		outcomes := a.Outcomes(t)
		require.NoError(t, a.Sites.Check(outcomes))
		m, held := a.Sites.SiteMarket, holdings(a.Auction, outcomes)
		for i, site := range m.Sites {
			block := held[site.ID]
			if len(block) == 0 {
				continue
			}
			leases += len(block)
			require.GreaterOrEqual(t, len(block), site.Least)
			require.True(t, m.Bands == nil || inOne(m.Bands, block[0], block[len(block)-1]), "in one band")
			for k, channel := range block {
				require.Equal(t, block[0]+k, channel)
				require.Contains(t, m.Pools[site.Pool].Channels, channel)
				require.True(t, inOne(site.Usable, channel, channel), "on its list")
				for j, other := range m.Sites[:i] {
					for _, theirs := range held[other.ID] {
						require.GreaterOrEqual(t, max(channel-theirs, theirs-channel), separation(m, i, j))
					}
				}
			}
		}
	})
	require.Greater(t, leases, 500)
}

func TestPerSiteIsRationalAndBalanced(t *testing.T) {
	markettest.Check(t, 300, func(t *rapid.T) {
		a := sitetest.Any().Draw(t, "auction")
		for pool, outcome := range a.Outcomes(t) {
			plan, bids := a.Pools[pool], a.Bids[pool]
			require.Equal(t, outcome.Selling, outcome.Group, "sellers get what buyers pay")
			traded := plan.NoTrade()
			traded.Prices = outcome.Prices
			for _, trade := range plan.Trades(outcome) {
				traded.Sellers[trade.Seller] = true
				require.GreaterOrEqual(t, uint64(len(trade.Buyers))*outcome.Selling, uint64(bids.Sellers[trade.Seller]))
				for _, buyer := range trade.Buyers {
					require.False(t, traded.Buyers[buyer], "an entry pays once")
					require.GreaterOrEqual(t, uint64(bids.Buyers[buyer]), outcome.Group)
					traded.Buyers[buyer] = true
					traded.Channels[buyer] = plan.Channels[trade.Seller]
				}
			}
			require.Equal(t, outcome, traded, "every payment reaches a seller")
		}
	})
}

// siteUtility values so many channels at the site's highest true values.
func siteUtility(site ddsm.Request, values []uint32, outcome ddsm.Outcome) (utility int64) {
	var own []uint32
	won := 0
	for _, buyer := range site.Entries {
		own = append(own, values[buyer])
		if outcome.Buyers[buyer] {
			won++
		}
	}
	slices.Sort(own)
	for _, value := range own[len(own)-won:] {
		utility += int64(value) - int64(outcome.Group)
	}
	return utility
}

func sellerUtility(plan *ddsm.Plan, seller int, cost uint32, outcome ddsm.Outcome) int64 {
	for _, trade := range plan.Trades(outcome) {
		if trade.Seller == seller {
			return int64(len(trade.Buyers))*int64(outcome.Selling) - int64(cost)
		}
	}
	return 0
}

// withPrices is the bids of all pools, with one pool's replaced by a copy that lie has changed.
func withPrices(bids []ddsm.Bids, pool int, lie func(ddsm.Bids)) []ddsm.Bids {
	changed := slices.Clone(bids)
	changed[pool] = ddsm.Bids{Sellers: slices.Clone(bids[pool].Sellers), Buyers: slices.Clone(bids[pool].Buyers)}
	lie(changed[pool])
	return changed
}

func TestNoLieGainsAtFixedSitePrices(t *testing.T) {
	changed := 0
	markettest.Check(t, 150, func(t *rapid.T) {
		a := sitetest.Any().Filter(func(a sitetest.Auction) bool { return len(a.Sites.Sites) <= 14 }).Draw(t, "auction")
		for _, site := range a.Sites.Sites {
			if site.Least > 1 { // it names one price
				for _, buyer := range site.Entries {
					a.Bids[site.Pool].Buyers[buyer] = a.Bids[site.Pool].Buyers[site.Entries[0]]
				}
			}
		}
		honest := a.Outcomes(t)
		var prices []uint64
		for _, outcome := range honest {
			prices = append(prices, outcome.Group)
		}
		// The assignment sees only which entries reach the price, so these are all of a site's lies.
		for _, site := range a.Sites.Sites {
			values := a.Bids[site.Pool].Buyers
			truth := siteUtility(site, values, honest[site.Pool])
			for reaching := range 1 << len(site.Entries) {
				lies := withPrices(a.Bids, site.Pool, func(bids ddsm.Bids) {
					for k, buyer := range site.Entries {
						bids.Buyers[buyer] = max(1, uint32(reaching>>k&1)*a.Pools[site.Pool].MaxBid)
					}
				})
				utility := siteUtility(site, values, runAt(t, a.Auction, lies, prices...)[site.Pool])
				require.LessOrEqual(t, utility, truth)
				if utility != truth {
					changed++
				}
			}
		}
		for pool, plan := range a.Pools {
			for seller, cost := range a.Bids[pool].Sellers {
				truth := sellerUtility(plan, seller, cost, honest[pool])
				for _, quote := range []uint32{1, plan.MaxQuote, max(1, cost/2)} {
					lies := withPrices(a.Bids, pool, func(bids ddsm.Bids) { bids.Sellers[seller] = quote })
					outcome := runAt(t, a.Auction, lies, prices...)[pool]
					require.LessOrEqual(t, sellerUtility(plan, seller, cost, outcome), truth)
				}
			}
		}
	})
	require.Greater(t, changed, 100)
}

func TestScoresStayInTheirRange(t *testing.T) {
	negative := false
	markettest.Check(t, 200, func(t *rapid.T) {
		a := sitetest.Any().Draw(t, "auction")
		for pool, plan := range a.Pools {
			lowest, highest := plan.Score.Range()
			for _, score := range plan.SiteScores(a.Bids[pool]) {
				require.True(t, lowest <= score && score <= highest, "%d is not from %d to %d", score, lowest, highest)
				negative = negative || score < 0
			}
			if plan.MostTrades() > 0 && plan.Epsilon == ddsm.MinEpsilon {
				require.Len(t, plan.Draws[0].Ladder, highest-lowest+1)
			}
		}
	})
	require.True(t, negative)
}

// onePool has sites of the given numbers of entries, and channels from 1.
func onePool(rules ddsm.Rules, channels int, entries []int, pairs ...[2]int) ddsm.SiteMarket {
	m := sitetest.Squares(rules, 1, 0, channels)
	m.Conflicts.Pairs = pairs
	buyers := 0
	for i, count := range entries {
		site := ddsm.Request{ID: fmt.Sprint("s", i), Usable: ddsm.AnyChannel()}
		for range count {
			site.Entries = append(site.Entries, buyers)
			buyers++
		}
		m.Sites = append(m.Sites, site)
	}
	return m
}

func TestExactPrivacyLossOfPerSiteIsAtMostEpsilon(t *testing.T) {
	for i, epsilon := range []ddsm.Nano{ddsm.MinEpsilon, ddsm.One, 20 * ddsm.One, ddsm.MaxEpsilon} {
		rules := sitetest.Rules(exhaust.TopPrice, exhaust.TopPrice)
		rules.Epsilon = epsilon
		markets := []ddsm.SiteMarket{
			onePool(rules, 2, []int{1, 1, 1}, [2]int{0, 2}), // loads that differ
			onePool(rules, 1, []int{3, 2}, [2]int{0, 1}),    // scores below 0
			onePool(rules, 3, []int{2}),                     // more channels than are used
			onePool(rules, 1, []int{1, 1, 1, 1, 1}),         // a target of four fifths
		}
		for k, m := range markettest.Sample(markets, 2, i) {
			worst := exhaust.NewRatio(worstSiteRatio(t, sitetest.New(t, m, 1).Pools[0]))
			require.True(t, worst.Within(epsilon), "ε = %v, market %d: loss %v", epsilon, k, worst.Loss())
			require.False(t, epsilon < ddsm.MaxEpsilon && worst.Within(epsilon/2), "ε = %v, market %d", epsilon, k)
		}
	}
}

// worstSiteRatio compares the sampler's laws of all pairs of profiles that differ in one price.
func worstSiteRatio(t *testing.T, plan *ddsm.Plan) *big.Rat {
	type profile [6]uint32
	entries := plan.Sellers + plan.Buyers
	profiles := []profile{{}}
	for who := range entries {
		var longer []profile
		for _, p := range profiles {
			for p[who] = 1; p[who] <= exhaust.TopPrice; p[who]++ {
				longer = append(longer, p)
			}
		}
		profiles = longer
	}
	laws := map[profile][]*big.Rat{}
	for _, p := range profiles {
		law, err := plan.SamplerLaw(ddsm.Bids{Sellers: p[:plan.Sellers], Buyers: p[plan.Sellers:entries]}, nil)
		require.NoError(t, err)
		laws[p] = law
	}
	worst, bound := big.NewRat(1, 1), new(big.Rat)
	for p, law := range laws {
		for who := range entries {
			other := p
			for other[who] = 1; other[who] <= exhaust.TopPrice; other[who]++ {
				for k, theirs := range laws[other] {
					if law[k].Cmp(theirs) > 0 && law[k].Cmp(bound.Mul(worst, theirs)) > 0 {
						worst.Quo(law[k], theirs)
					}
				}
			}
		}
	}
	return worst
}
