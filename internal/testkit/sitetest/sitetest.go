// Package sitetest makes the per-site auctions that the tests of several packages run.
package sitetest

import (
	"fmt"
	"math/rand/v2"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/testkit/markettest"
)

// An Auction is the plans of all pools, with their secrets.
type Auction struct {
	ddsm.Auction
	Bids  []ddsm.Bids
	Coins [][]byte
}

// Outcomes are the auction's outcomes in the clear.
func (a Auction) Outcomes(t require.TestingT) []ddsm.Outcome {
	outcomes, err := a.Run(a.Bids, a.Coins)
	require.NoError(t, err)
	return outcomes
}

// Rules are those of per-site at ε = 1.
func Rules(maxBid, maxQuote uint32) ddsm.Rules {
	return exhaust.SiteRules(ddsm.One, maxBid, maxQuote)
}

// New lays out a market, and gives it uniformly random prices. The seed also makes the beacon.
func New(t require.TestingT, m ddsm.SiteMarket, seed uint64) Auction {
	graph, err := ddsm.NewSiteGraph(m)
	require.NoError(t, err)
	auction, err := graph.Auction(graph.Order(fmt.Append(nil, seed)))
	require.NoError(t, err)

	random := rand.New(rand.NewPCG(seed, 0))
	prices := func(n int, most uint32) []uint32 {
		side := make([]uint32, n)
		for i := range side {
			side[i] = 1 + random.Uint32N(most)
		}
		return side
	}
	a := Auction{Auction: auction}
	for _, plan := range auction.Pools {
		bids := ddsm.Bids{Sellers: prices(plan.Sellers, plan.MaxQuote), Buyers: prices(plan.Buyers, plan.MaxBid)}
		a.Bids = append(a.Bids, bids)
		a.Coins = append(a.Coins, markettest.Coins(plan, random))
	}
	return a
}

// Squares is pools on adjoining squares of 2 km, whose sites conflict within 500 m.
func Squares(rules ddsm.Rules, pools, sites, channels int) ddsm.SiteMarket {
	const side, inRow = 2000 * ddsm.Metre, 57
	random := rand.New(rand.NewPCG(1, 0))
	m := ddsm.SiteMarket{Packed: true, Conflicts: ddsm.Conflicts{Distance: 500 * ddsm.Metre}}
	for pool := range pools {
		numbers := make([]int, channels)
		for i := range numbers {
			numbers[i] = i + 1
		}
		m.Pools = append(m.Pools, ddsm.Pool{Rules: rules, Channels: numbers})
		for buyer := range sites {
			x := int64(pool%inRow)*side + random.Int64N(side)
			y := int64(pool/inRow)*side + random.Int64N(side)
			m.Conflicts.Sites = append(m.Conflicts.Sites, ddsm.Site{Buyer: len(m.Sites), At: ddsm.Point{x, y}})
			id := fmt.Sprint("s", len(m.Sites))
			site := ddsm.Request{ID: id, Pool: pool, Entries: []int{buyer}, Usable: ddsm.AnyChannel()}
			m.Sites = append(m.Sites, site)
		}
	}
	return m
}

// Any generates small auctions with every feature: borders, empty sides, gaps among the
// numbers, bands, lists, blocks, least blocks, places, and separations of every size.
func Any() *rapid.Generator[Auction] {
	return rapid.Custom(func(t *rapid.T) Auction {
		epsilons := []ddsm.Nano{ddsm.One, ddsm.MinEpsilon, ddsm.MaxEpsilon, 6 * ddsm.One}
		ranges := rapid.SampledFrom([]uint32{7, 3, 8, 1, 20, 1000, 1<<32 - 1})
		rules := Rules(ranges.Draw(t, "max bid"), ranges.Draw(t, "max quote"))
		rules.Epsilon = rapid.SampledFrom(epsilons).Draw(t, "epsilon")
		reserve := rapid.IntRange(0, 2).Draw(t, "sale") == 2
		if reserve {
			rules.MaxQuote = min(rules.MaxQuote, 2)
			rules.ListMin = uint64(rules.MaxQuote)
		}
		pools := rapid.IntRange(1, 3).Draw(t, "pools")
		sites := rapid.SampledFrom([]int{8, 3, 14, 1, 30, 0, 70}).Draw(t, "sites")
		seed := rapid.Uint64().Draw(t, "seed")

		random := rand.New(rand.NewPCG(seed, 1))
		m := ddsm.SiteMarket{Packed: random.IntN(2) == 0}
		for range pools {
			m.Pools = append(m.Pools, ddsm.Pool{Rules: rules, Channels: someChannels(random)})
		}
		if random.IntN(3) == 0 {
			m.Bands = []ddsm.Block{{First: 1, Last: 3}, {First: 4, Last: topChannel}}
		}
		addSites(&m, random, sites, reserve)
		addRivals(&m, random)
		return New(t, m, seed)
	})
}

const topChannel = 8

// someChannels is most of the numbers, in any order, and now and then none.
func someChannels(random *rand.Rand) (channels []int) {
	if random.IntN(12) == 0 {
		return nil
	}
	for _, i := range random.Perm(topChannel) {
		if random.IntN(4) > 0 {
			channels = append(channels, i+1)
		}
	}
	return channels
}

// addSites deals each pool's entries to its sites in any order.
func addSites(m *ddsm.SiteMarket, random *rand.Rand, sites int, withLeast bool) {
	var owners []int
	for i := range sites {
		site := ddsm.Request{ID: fmt.Sprint("s", i), Pool: random.IntN(len(m.Pools)), Usable: ddsm.AnyChannel()}
		if random.IntN(3) == 0 {
			site.Usable = nil
			for channel := 1; channel <= topChannel; channel++ {
				if random.IntN(3) > 0 {
					site.Usable = append(site.Usable, ddsm.Block{First: channel, Last: channel})
				}
			}
		}
		entries := []int{1, 1, 2, 3, 4}[random.IntN(5)]
		if withLeast {
			site.Least = 1 + random.IntN(entries)
		}
		for range entries {
			owners = append(owners, i)
		}
		m.Sites = append(m.Sites, site)
	}
	buyers := make([]int, len(m.Pools))
	for _, i := range random.Perm(len(owners)) {
		site := &m.Sites[owners[i]]
		site.Entries = append(site.Entries, buyers[site.Pool])
		buyers[site.Pool]++
	}
}

func addRivals(m *ddsm.SiteMarket, random *rand.Rand) {
	m.Conflicts.Distance = 30
	m.AdjacentDistance = []int64{0, 15, 40}[random.IntN(3)]
	for a := range m.Sites {
		if random.IntN(4) > 0 {
			at := ddsm.Point{random.Int64N(100), random.Int64N(100)}
			m.Conflicts.Sites = append(m.Conflicts.Sites, ddsm.Site{Buyer: a, At: at})
		}
		if random.IntN(5) == 0 {
			m.Conflicts.Radii = append(m.Conflicts.Radii, ddsm.Radius{Buyer: a, Length: random.Int64N(40)})
		}
		for range random.IntN(3) {
			channels := []int{1, 1, 1, 2, 2, 3, ddsm.MaxSeparation}[random.IntN(7)]
			b := random.IntN(len(m.Sites))
			m.Separations = append(m.Separations, ddsm.Separation{A: a, B: b, Channels: channels})
		}
	}
}
