package secure

import (
	"crypto/subtle"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/internal/testkit/sitetest"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
)

func noise(random *rand.Rand, n int) []byte {
	bytes := make([]byte, n)
	for i := range bytes {
		bytes[i] = byte(random.Uint32())
	}
	return bytes
}

// unsharedSites is the input of a party that holds all secrets, with random pads.
func unsharedSites(a sitetest.Auction, secret bool) Shares {
	in := Shares{Private: secret, Pools: make([]Pool, len(a.Pools))}
	random := rand.New(rand.NewPCG(1, 1))
	for i, plan := range a.Pools {
		pool := &in.Pools[i]
		pool.Plan = plan
		pool.Masked = slices.Concat(a.Bids[i].Sellers, a.Bids[i].Buyers)
		pool.A = auction.Part{Pads: make([]uint32, len(pool.Masked)), Coins: a.Coins[i]}
		pool.PadA = noise(random, resultBytes(plan, secret))
	}
	return in
}

func TestPrivateRecordsOfSitesAreThoseOfTheClearOutcome(t *testing.T) {
	markettest.Check(t, markettest.Scaled(60, 2000), func(t *rapid.T) {
		a := sitetest.Any().Draw(t, "auction")
		in := unsharedSites(a, true)
		opened, err := compute(new(mpc.Clear), in, false, nil)
		require.NoError(t, err)
		require.Len(t, opened, OpenedBytes(a.Pools, true))

		outcomes := a.Outcomes(t)
		for i, got := range ReadPrivate(a.Pools, opened) {
			layout := private.LayoutOf(a.Pools[i])
			trades := a.Pools[i].Trades(outcomes[i])
			subtle.XORBytes(got.Records, got.Records, in.Pools[i].PadA)
			require.Equal(t, PrivateOutcome{outcomes[i].Prices, layout.Records(trades)}, got)
			read, err := layout.Trades(got.Records)
			require.NoError(t, err)
			require.Equal(t, trades, read)
		}
	})
}

func borderSale(t *testing.T) sitetest.Auction {
	return sitetest.New(t, sitetest.Squares(sitetest.Rules(20, 30), 3, 12, 4), 1)
}

// A node may store these bytes under their cover, and read them under the next release.
func TestTheOpenedBytesOfSitesAreUnchanged(t *testing.T) {
	var text strings.Builder
	for _, secret := range []bool{false, true} {
		opened, err := compute(new(mpc.Clear), unsharedSites(borderSale(t), secret), false, nil)
		require.NoError(t, err)
		fmt.Fprintf(&text, "private %v: %x\n", secret, opened)
	}
	committed, err := os.ReadFile("testdata/opened-sites-v1.txt")
	require.NoError(t, err)
	require.Equal(t, strings.ReplaceAll(string(committed), "\r", ""), text.String())
}

// firstHolds gives the first component all secrets, and the others zeros.
func firstHolds(in Shares, name market.Engine, party int) Shares {
	own := Shares{CoverA: make([]byte, len(in.CoverA)), CoverB: make([]byte, len(in.CoverA))}
	holdsB := name == market.Replicated && party == 2
	for _, pool := range in.Pools {
		secrets := pool.A
		pool.A.Coins = make([]byte, len(secrets.Coins))
		if party == 0 {
			pool.A, own.CoverA = secrets, in.CoverA
		}
		if holdsB {
			pool.B, own.CoverB = secrets, in.CoverA
		}
		own.Pools = append(own.Pools, pool)
	}
	return own
}

func TestSitesClearUnderACoverOnBothEnginesAsEstimated(t *testing.T) {
	a := borderSale(t)
	in := unsharedSites(a, false)
	in.CoverA = noise(rand.New(rand.NewPCG(2, 2)), OpenedBytes(a.Pools, false))
	for _, name := range []market.Engine{market.Replicated, market.Lattice} {
		var opened []byte
		var cost mpc.Cost
		var stages []string
		require.NoError(t, errors.Join(memlink.Run(t.Context(), 3, func(link mpc.Link) (err error) {
			own := firstHolds(in, name, link.Self())
			if link.Self() > 0 {
				_, _, err = Open(name, link, own, nil)
				return err
			}
			opened, cost, err = Open(name, link, own, func(p Progress) { stages = append(stages, p.Stage()) })
			return err
		})...))
		subtle.XORBytes(opened, opened, in.CoverA)
		require.Equal(t, a.Outcomes(t), Read(a.Pools, opened))
		require.Contains(t, stages, "choosing the winners, with 0 of 4 channels done")

		estimate, err := NewEstimate(name, a.Pools, false)
		require.NoError(t, err)
		require.Equal(t, cost.Ands, estimate.Ands)
		require.InEpsilon(t, cost.Rounds, estimate.Rounds, 0.05)
	}
}

// without is the market that is left when some sites and sellers stay away.
func without(m ddsm.SiteMarket, rivals [][]ddsm.Rival, random *rand.Rand) ddsm.SiteMarket {
	left := ddsm.SiteMarket{Bands: m.Bands, Packed: m.Packed}
	for _, pool := range m.Pools {
		pool.Channels = slices.DeleteFunc(slices.Clone(pool.Channels), func(int) bool { return random.IntN(8) == 0 })
		left.Pools = append(left.Pools, pool)
	}
	buyers := make([]int, len(m.Pools))
	index := map[int32]int{}
	for i, site := range m.Sites {
		if random.IntN(8) == 0 {
			continue
		}
		site.Entries = slices.Clone(site.Entries)
		for k := range site.Entries {
			site.Entries[k] = buyers[site.Pool]
			buyers[site.Pool]++
		}
		for _, rival := range rivals[i] {
			other, bids := index[rival.Site]
			if bids {
				pair := ddsm.Separation{A: other, B: len(left.Sites), Channels: int(rival.Separation)}
				left.Separations = append(left.Separations, pair)
			}
		}
		index[int32(i)] = len(left.Sites)
		left.Sites = append(left.Sites, site)
	}
	return left
}

func requireWithin(t require.TestingT, a sitetest.Auction, bounds auction.SiteBounds) {
	var engine mpc.Clear
	var drawn, assigned mpc.Cost
	_, err := compute(&engine, unsharedSites(a, true), true, func(phase auction.Phase, done int) {
		if phase == auction.Choosing && done == 0 {
			drawn = engine.Cost
		}
		if phase == auction.OpeningPrices {
			assigned = engine.Cost
		}
	})
	require.NoError(t, err)
	require.LessOrEqual(t, drawn.Ands, bounds.DrawGates)
	require.LessOrEqual(t, assigned.Ands-drawn.Ands, bounds.AssignmentGates)
	require.LessOrEqual(t, assigned.Rounds-drawn.Rounds, bounds.AssignmentRounds)
}

func TestNoRosterOfSitesPassesItsBounds(t *testing.T) {
	markettest.Check(t, markettest.Scaled(60, 2000), func(t *rapid.T) {
		everyone := sitetest.Any().Draw(t, "auction")
		graph := everyone.Sites.SiteGraph
		bounds := auction.BoundSites(graph)
		requireWithin(t, everyone, bounds)
		seed := rapid.Uint64().Draw(t, "roster")
		some := without(graph.SiteMarket, graph.Rivals, rand.New(rand.NewPCG(seed, 0)))
		requireWithin(t, sitetest.New(t, some, seed), bounds)
	})
}

func TestTheOpeningRefusesSitesThatAreTooDear(t *testing.T) {
	check := func(engine market.Engine, pools, sites, channels int, change func(*market.Terms)) error {
		terms := market.DefaultTerms("sites", ddsm.PerSite)
		terms.Engine = engine
		change(&terms)
		m, err := synthetic.GenerateBorders(terms, pools, sites, channels, 1)
		require.NoError(t, err)
		return CheckListing(&m.Listing)
	}
	same := func(*market.Terms) {}
	crowded := func(terms *market.Terms) { terms.ConflictDistance = 3000 * ddsm.Metre }
	wide := func(terms *market.Terms) { terms.MaxBid, terms.MaxQuote = 1<<32-1, 1<<32-1 }
	require.NoError(t, check(market.Lattice, 1, 800, 200, same))
	require.ErrorContains(t, check(market.Replicated, 1, 800, 500, crowded), "gates, and the limit is 268435456")
	require.ErrorContains(t, check(market.Replicated, 1, 130, 2500, crowded), "rounds, and the limit is 2000000")
	require.NoError(t, check(market.Replicated, 8000, 4, 2, wide))
	require.ErrorContains(t, check(market.Lattice, 8000, 4, 2, wide), "too large for the lattice engine")
}
