package auction_test

import (
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/lab/memlink"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
	"auctioneer/mpc/replicated"
)

// counties are markets of 7 sellers and 30 buyers in random groups, with prices in
// cents, under the recommended rules.
func counties(tb testing.TB, n int) []markettest.Auction {
	rules := ddsm.PaperRules(ddsm.One, 5000, 10_000)
	rules.Mechanism, rules.Calibration, rules.Split, rules.Priority = ddsm.Single, ddsm.Tight, ddsm.Willing, ddsm.BySize
	random, all := rand.New(rand.NewPCG(1, 1)), make([]markettest.Auction, n)
	for i := range all {
		var sizes []int
		for left := 30; left > 0; left -= sizes[len(sizes)-1] {
			sizes = append(sizes, min(left, 1+random.IntN(8)))
		}
		all[i] = markettest.Uniform(tb, rules, 7, sizes, uint64(i))
	}
	return all
}

// deal gives each party of an engine its shares of the auctions.
func deal(name market.Engine, parties int, all []markettest.Auction) [][]auction.Market {
	markets := make([][]auction.Market, parties)
	for _, a := range all {
		for party, in := range study.Deal(name, parties, a.Bids, a.Coins) {
			markets[party] = append(markets[party], auction.Market{Plan: a.Plan, Input: in})
		}
	}
	return markets
}

// computeAndOpen lists the prices and then the flags of every market.
func computeAndOpen(engine mpc.Engine, markets []auction.Market, watch func(auction.Phase, int)) ([]bool, error) {
	outputs, err := auction.Compute(engine, markets, watch)
	if err != nil {
		return nil, err
	}
	var lanes []mpc.Bits
	for _, output := range outputs {
		lanes = append(lanes, output.Prices, output.Flags)
	}
	return engine.Open(mpc.Concat(lanes...))
}

func requireOutcomes(tb require.TestingT, all []markettest.Auction, opened []bool) {
	for i, a := range all {
		if a.Plan.MostTrades() == 0 {
			continue
		}
		var want []bool
		outcome := a.Outcome(tb)
		for b := range bits.Len64(a.Plan.TopGroup) {
			want = append(want, outcome.Selling>>b&1 == 1, outcome.Group>>b&1 == 1)
		}
		want = slices.Concat(want, outcome.Sellers, outcome.Buyers)
		require.Equal(tb, want, opened[:len(want)], "market %d, %s", i, exhaust.Name(a.Plan.Rules))
		opened = opened[len(want):]
	}
	require.Empty(tb, opened)
}

func TestEachOfManyMarketsEqualsTheMechanism(t *testing.T) {
	var all []markettest.Auction
	for i, rules := range exhaust.SharedRules(ddsm.One, 1, 1) {
		all = append(all, markettest.Any(rules).Example(i), markettest.Uniform(t, rules, i%3, []int{2, 1}, 1))
	}
	for _, some := range [][]markettest.Auction{all, all[:5], all[1:2], nil} {
		got, err := computeAndOpen(new(mpc.Clear), deal(market.Lattice, 1, some)[0], nil)
		require.NoError(t, err)
		requireOutcomes(t, some, got)
	}
}

func TestWavesShareRounds(t *testing.T) {
	all := counties(t, 500)
	markets := deal(market.Lattice, 1, all)[0]
	for i := range markets {
		markets[i].Input.Thrifty = true
	}
	var engine mpc.Clear
	var waveStarts []int
	got, err := computeAndOpen(&engine, markets, func(phase auction.Phase, done int) {
		if phase == auction.Sorting {
			waveStarts = append(waveStarts, done)
		}
	})
	require.NoError(t, err)
	requireOutcomes(t, all, got)
	require.Greater(t, len(waveStarts), 1)
	require.Less(t, engine.Cost.Rounds, int64(300*len(waveStarts)))
	require.Less(t, engine.Cost.Ands, int64(100_000*len(all)))
}

func TestPoolsOfOneShapeEqualTheMechanismUnderSingle(t *testing.T) {
	markettest.Check(t, markettest.Scaled(25, 500), func(t *rapid.T) {
		ranges := rapid.SampledFrom([]uint32{9, 1, 2, 300, 1<<32 - 1})
		epsilon := rapid.SampledFrom([]ddsm.Nano{ddsm.One, ddsm.MinEpsilon, ddsm.MaxEpsilon}).Draw(t, "epsilon")
		rules := ddsm.PaperRules(epsilon, ranges.Draw(t, "max bid"), ranges.Draw(t, "max quote"))
		rules.Mechanism = ddsm.Single
		rules.Split = rapid.SampledFrom([]ddsm.Split{ddsm.Willing, ddsm.All}).Draw(t, "split")
		rules.Priority = rapid.SampledFrom([]ddsm.Priority{ddsm.ByLot, ddsm.BySize}).Draw(t, "priority")
		rules.ListMin = rapid.SampledFrom([]uint64{0, 5}).Draw(t, "min price")
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		largest := rapid.SampledFrom([]int{3, 1, 9}).Draw(t, "largest group")
		fewest := rapid.SampledFrom([]int{4, 1, 2}).Draw(t, "fewest trades")

		// Most pools have one shape, with sides that differ.
		var all []markettest.Auction
		for i := range 70 {
			sizes := []int{largest}
			for range fewest - 1 + random.IntN(fewest) {
				sizes = append(sizes, 1+random.IntN(largest))
			}
			a := markettest.Uniform(t, rules, fewest+random.IntN(4), sizes, random.Uint64())
			if i%5 == 0 {
				clear(a.Coins) // all priorities tie
			}
			all = append(all, a)
		}
		got, err := computeAndOpen(new(mpc.Clear), deal(market.Lattice, 1, all)[0], nil)
		require.NoError(t, err)
		requireOutcomes(t, all, got)
	})
}

func TestCountiesThatShareVectorsFitOneWave(t *testing.T) {
	all := counties(t, 500)
	var engine mpc.Clear
	got, err := computeAndOpen(&engine, deal(market.Lattice, 1, all)[0], nil)
	require.NoError(t, err)
	requireOutcomes(t, all, got)
	require.Less(t, engine.Cost.Rounds, int64(350))
	require.Less(t, engine.Cost.Ands, int64(120_000*len(all)))
}

func TestAWideWaveWithPricesInCentsEqualsTheMechanismUnderSingle(t *testing.T) {
	rules := ddsm.PaperRules(ddsm.One, 10_000_000, 10_000_000)
	rules.Mechanism, rules.Split = ddsm.Single, ddsm.Willing
	all := make([]markettest.Auction, 600)
	for i := range all {
		all[i] = markettest.Uniform(t, rules, 2+i%2, []int{3, 1, 1 + i%3}, uint64(i))
	}
	got, err := computeAndOpen(new(mpc.Clear), deal(market.Lattice, 1, all)[0], nil)
	require.NoError(t, err)
	requireOutcomes(t, all, got)
}

func TestAMarketThatDoesNotFitIsNamed(t *testing.T) {
	markets := deal(market.Lattice, 1, counties(t, 3))[0]
	markets[2].Input.Masked = nil
	_, err := computeAndOpen(new(mpc.Clear), markets, nil)
	require.ErrorContains(t, err, "market 2: the input does not fit")
}

// BenchmarkManyMarkets runs three replicated parties in one process.
func BenchmarkManyMarkets(b *testing.B) {
	for _, n := range []int{100, 800, 3233} {
		b.Run(fmt.Sprint("markets=", n), func(b *testing.B) {
			all := counties(b, n)
			markets := deal(market.Replicated, replicated.Parties, all)
			meters, results := make([]mpc.Meter, len(markets)), make([][]bool, len(markets))
			for b.Loop() {
				require.NoError(b, errors.Join(memlink.Run(b.Context(), len(markets), func(link mpc.Link) error {
					self := link.Self()
					meters[self] = mpc.Meter{Link: link}
					engine, err := replicated.New(&meters[self])
					if err == nil {
						results[self], err = computeAndOpen(engine, markets[self], nil)
					}
					return err
				})...))
			}
			requireOutcomes(b, all, results[0])
			b.ReportMetric(float64(meters[0].Cost.Rounds), "rounds")
			b.ReportMetric(float64(meters[0].Cost.BytesSent)/1e6, "MB-sent")
		})
	}
}
