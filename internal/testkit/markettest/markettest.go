// Package markettest makes the auctions that the tests of several packages run.
package markettest

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
)

// An Auction is a plan with its secrets.
type Auction struct {
	Plan  *ddsm.Plan
	Bids  ddsm.Bids
	Coins []byte
}

// Outcome is the auction's outcome in the clear.
func (a Auction) Outcome(t require.TestingT) ddsm.Outcome {
	outcome, err := a.Plan.Run(a.Bids, a.Coins)
	require.NoError(t, err)
	return outcome
}

// Check is rapid.Check on a number of cases from a fixed seed. The flags
// -rapid.seed and -rapid.checks override both.
func Check(t *testing.T, cases int, property func(*rapid.T)) {
	t.Helper()
	given := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { given[f.Name] = true })
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": fmt.Sprint(cases), "rapid.nofailfile": "true"} {
		if !given[name] {
			require.NoError(t, flag.Lookup(name).Value.Set(value))
		}
	}
	rapid.Check(t, property)
}

// Sample is every n-th of some cases, from case first on, and under the build tag
// slow all of them. A loop around it can pass its own index as first.
func Sample[T any](cases []T, n, first int) (some []T) {
	for i, c := range cases {
		if slow || i%n == first%n {
			some = append(some, c)
		}
	}
	return some
}

// Scaled is a test's size in the quick suite, or under the build tag slow.
func Scaled[T any](inQuick, inSlow T) T {
	if slow {
		return inSlow
	}
	return inQuick
}

// Coins is random coins for a plan.
func Coins(plan *ddsm.Plan, random *rand.Rand) []byte {
	coins := make([]byte, plan.CoinBytes())
	for i := range coins {
		coins[i] = byte(random.Uint32())
	}
	return coins
}

// Uniform is an auction of uniformly random prices, in groups of the given sizes.
func Uniform(t require.TestingT, rules ddsm.Rules, sellers int, sizes []int, seed uint64) Auction {
	random := rand.New(rand.NewPCG(seed, 0))
	prices := func(n int, most uint32) []uint32 {
		side := make([]uint32, n)
		for i := range side {
			side[i] = 1 + random.Uint32N(most)
		}
		return side
	}
	buyers := 0
	for _, size := range sizes {
		buyers += size
	}
	order, groups := random.Perm(buyers), make([][]int, len(sizes))
	for l, size := range sizes {
		groups[l], order = order[:size], order[size:]
	}
	plan, err := ddsm.NewPlan(rules, sellers, groups)
	require.NoError(t, err)
	return Auction{plan, ddsm.Bids{Sellers: prices(sellers, rules.MaxQuote), Buyers: prices(buyers, rules.MaxBid)}, Coins(plan, random)}
}

// Any generates auctions under the options of rules, with weight on the edges:
// ties, one buyer, an empty side, no possible trade, lane counts around 64, the
// least and the most ε and price range, and coins that tie the priorities.
func Any(rules ddsm.Rules) *rapid.Generator[Auction] {
	return rapid.Custom(func(t *rapid.T) Auction {
		least, most := ddsm.MinEpsilon, ddsm.MaxEpsilon
		if rules.Mechanism == ddsm.Basic {
			least, most = 2*least, 2*most
		}
		rules.Epsilon = rapid.SampledFrom([]ddsm.Nano{ddsm.One, least, most, ddsm.One / 10, 6 * ddsm.One}).Draw(t, "epsilon")
		ranges := []uint32{7, 1, 2, 8, 3, 20}
		if rules.Selector == ddsm.Levels || rules.Mechanism == ddsm.Single {
			ranges = append(ranges, math.MaxUint32, 1000, 1<<31)
		}
		rules.MaxBid = rapid.SampledFrom(ranges).Draw(t, "max bid")
		rules.MaxQuote = rapid.SampledFrom(ranges).Draw(t, "max quote")
		if rules.Mechanism == ddsm.Single {
			bid := uint64(rules.MaxBid)
			rules.ListMin = rapid.SampledFrom([]uint64{0, 0, 2, bid/2 + 1, bid, 20 * bid}).Draw(t, "min price")
			if room := rapid.SampledFrom([]uint64{0, 0, 1, 2, bid, 100 * bid}).Draw(t, "max price"); room > 0 {
				rules.ListMax = max(1, rules.ListMin) + room - 1
			}
		}

		count := rapid.SampledFrom([]int{5, 1, 2, 3, 64, 63, 65, 8, 17, 0, 4, 129})
		sellers, groups := count.Draw(t, "sellers"), count.Draw(t, "groups")
		size := rapid.IntRange(1, rapid.SampledFrom([]int{3, 1, 9}).Draw(t, "largest group"))
		sizes := rapid.SliceOfN(size, groups, groups).Draw(t, "sizes")
		a := Uniform(t, rules, sellers, sizes, rapid.Uint64().Draw(t, "seed"))

		switch rapid.SampledFrom([]string{"", "", "", "no trade", "all trade", "coins 0", "coins 1"}).Draw(t, "edge") {
		case "no trade":
			fill(a.Bids.Sellers, rules.MaxQuote)
			fill(a.Bids.Buyers, 1)
		case "all trade":
			fill(a.Bids.Sellers, 1)
			fill(a.Bids.Buyers, rules.MaxBid)
		case "coins 0":
			fill(a.Coins, 0)
		case "coins 1":
			fill(a.Coins[:(a.Plan.GroupPriorities.From+a.Plan.GroupPriorities.Len)/8], 0xff)
		}
		return a
	})
}

func fill[T uint32 | byte](xs []T, value T) {
	for i := range xs {
		xs[i] = value
	}
}
