package secure_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"testing/cryptotest"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
)

// withLots appends the lots to an auction's coins. Only one coin in so many is
// random and the others are 0, so a large number gives many ties.
func withLots(a markettest.Auction, seed uint64, sparseness int) []byte {
	random, lots := rand.New(rand.NewPCG(seed, 1)), make([]byte, private.LayoutOf(a.Plan).CoinBytes())
	for i := range 8 * len(lots) {
		if random.IntN(sparseness) == 0 {
			lots[i/8] |= byte(random.IntN(2)) << (i % 8)
		}
	}
	return slices.Concat(a.Coins[:a.Plan.CoinBytes()], lots)
}

// inTheClear is what a private run must open under pads of zeros.
func inTheClear(a markettest.Auction, public ddsm.Outcome, coins []byte) secure.PrivateOutcome {
	l := private.LayoutOf(a.Plan)
	return secure.PrivateOutcome{Prices: public.Prices, Records: l.Records(l.Pair(public, coins[a.Plan.CoinBytes():]))}
}

func unshared(a markettest.Auction, coins []byte) secure.PrivateInput {
	prices := slices.Concat(a.Bids.Sellers, a.Bids.Buyers)
	return secure.PrivateInput{
		Input: auction.Input{Masked: prices, A: auction.Part{Pads: make([]uint32, len(prices)), Coins: coins}},
		PadA:  make([]byte, private.LayoutOf(a.Plan).Bytes()),
	}
}

func TestPrivateCircuitEqualsTheClearRecords(t *testing.T) {
	for _, rules := range exhaust.SharedRules(ddsm.One, 1, 1) {
		t.Run(exhaust.Name(rules), func(t *testing.T) {
			markettest.Check(t, 8, func(t *rapid.T) {
				a := markettest.Any(rules).Draw(t, "auction")
				coins := withLots(a, rapid.Uint64().Draw(t, "lots"), rapid.SampledFrom([]int{1, 20, 1 << 30}).Draw(t, "sparseness"))
				got, err := secure.ComputePrivate(new(mpc.Clear), a.Plan, unshared(a, coins), nil)
				require.NoError(t, err)
				require.Equal(t, inTheClear(a, a.Outcome(t), coins), got)
			})
		})
	}
}

func TestPrivateCircuitOnLongListsAndTies(t *testing.T) {
	for _, split := range []ddsm.Split{ddsm.All, ddsm.Willing} {
		for sellers, sizes := range map[int][]int{
			300: slices.Repeat([]int{3, 1, 2}, 43), 65: slices.Repeat([]int{1, 2}, 130), 128: slices.Repeat([]int{2}, 128), 20: {150, 1, 64, 3},
		} {
			rules := ddsm.PaperRules(10*ddsm.One, 50, 30)
			rules.Split, rules.Mechanism = split, ddsm.Single
			a := markettest.Uniform(t, rules, sellers, sizes, 1)
			public := a.Outcome(t)
			require.Greater(t, len(a.Plan.Trades(public)), 1)
			for _, sparseness := range []int{1, 12, 1 << 30} {
				coins := withLots(a, 1, sparseness)
				got, err := secure.ComputePrivate(new(mpc.Clear), a.Plan, unshared(a, coins), nil)
				require.NoError(t, err)
				require.Equal(t, inTheClear(a, public, coins), got, "%s, %d sellers, sparseness %d", split, sellers, sparseness)
			}
		}
	}
}

func TestBothEnginesOpenTheSameRecords(t *testing.T) {
	cryptotest.SetGlobalRandom(t, 1)
	for i, rules := range exhaust.SharedRules(8*ddsm.One, 6, 4) {
		a := markettest.Uniform(t, rules, 3+i%3, []int{2, 3, 1, 1}, uint64(i))
		coins := withLots(a, uint64(i), 1)
		want := inTheClear(a, a.Outcome(t), coins)
		got, _, err := localPrivate(t.Context(), market.Replicated, 3, a.Plan, a.Bids, coins, nil)
		require.NoError(t, err)
		require.Equal(t, want, got, exhaust.Name(rules))
		if i%17 > 0 {
			continue
		}
		var last secure.Progress
		got, cost, err := localPrivate(t.Context(), market.Lattice, 2+i%2, a.Plan, a.Bids, coins, func(p secure.Progress) { last = p })
		require.NoError(t, err)
		require.Equal(t, want, got, exhaust.Name(rules))
		require.Equal(t, cost.Ands, last.TotalAnds)
	}
}

func TestAPrivateRunRefusesToGoWithoutPadsOrLots(t *testing.T) {
	a := markettest.Uniform(t, ddsm.PaperRules(ddsm.One, 5, 9), 2, []int{2, 1}, 1)
	noPads, noLots := unshared(a, withLots(a, 1, 1)), unshared(a, a.Coins)
	noPads.PadA = nil
	for _, in := range []secure.PrivateInput{noPads, noLots} {
		var engine mpc.Clear
		_, err := secure.ComputePrivate(&engine, a.Plan, in, nil)
		require.ErrorContains(t, err, "does not fit the plan")
		require.Zero(t, engine.Cost)
	}
}
