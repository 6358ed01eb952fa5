package auction

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
	"auctioneer/mpc/circuit"
)

// A bidder can seal any number, so the prices here go past both ends of their ranges.
func TestCountingSortsPricesOutOfRange(t *testing.T) {
	markettest.Check(t, 30, func(t *rapid.T) {
		const mostBid, mostQuote = 5, 11
		sizes := rapid.SliceOfN(rapid.IntRange(1, 4), 5, 70).Draw(t, "sizes")
		sellers := rapid.IntRange(5, 70).Draw(t, "sellers")
		a := markettest.Uniform(t, ddsm.PaperRules(ddsm.One, mostBid, mostQuote), sellers, sizes, 1)
		quotes := rapid.SliceOfN(rapid.Uint32Range(0, 15), sellers, sellers).Draw(t, "quotes")
		bids := rapid.SliceOfN(rapid.Uint32Range(0, 7), a.Plan.Buyers, a.Plan.Buyers).Draw(t, "bids")
		a.Bids.Sellers, a.Bids.Buyers = quotes, bids

		m := newMarket(circuit.New(new(mpc.Clear)), Market{Plan: a.Plan, Input: clearInput(a)})
		m.Thrifty = rapid.Bool().Draw(t, "thrifty")
		m.Parallel(m.readSellers, m.readBuyers)
		require.NotNil(t, m.unaryGroupBids.values)

		var q, g []uint64
		for _, quote := range quotes {
			q = append(q, uint64(min(max(quote, 1), mostQuote)))
		}
		for _, group := range a.Plan.Groups {
			lowest := uint32(mostBid)
			for _, buyer := range group {
				lowest = min(lowest, max(bids[buyer], 1))
			}
			g = append(g, uint64(len(group))*uint64(lowest))
		}
		require.Equal(t, g, m.OpenNumbers(m.groupBids))
		slices.Sort(q)
		slices.Sort(g)
		slices.Reverse(g)
		require.Equal(t, q[:a.Plan.MostTrades()], m.OpenNumbers(m.q))
		require.Equal(t, g[:a.Plan.MostTrades()], m.OpenNumbers(m.g))
	})
}
