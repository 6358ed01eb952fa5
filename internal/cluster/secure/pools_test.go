package secure

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
	"auctioneer/mpc/lattice"
)

// unsharedPools are for one party that holds everything. The second has no seller.
func unsharedPools(t *testing.T, n int, secret bool) Shares {
	rules, in := ddsm.PaperRules(5*ddsm.One, 9, 5), Shares{Private: secret}
	rules.Mechanism, rules.Split = ddsm.Single, ddsm.Willing
	for i := range n {
		a := markettest.Uniform(t, rules, []int{2, 0, 3}[min(i, 2)], []int{2, 1, 1 + i%2}, uint64(i))
		prices, coins := slices.Concat(a.Bids.Sellers, a.Bids.Buyers), make([]byte, CoinBytes(a.Plan, secret))
		copy(coins, a.Coins)
		in.Pools = append(in.Pools, Pool{a.Plan, PrivateInput{
			Input: auction.Input{Masked: prices, A: auction.Part{Pads: make([]uint32, len(prices)), Coins: coins}},
			PadA:  make([]byte, resultBytes(a.Plan, secret)),
		}})
	}
	return in
}

func TestPoolsShareTheLatticeEnginesLimit(t *testing.T) {
	plans := unsharedPools(t, 6, false).Plans()
	all, err := count(plans, false, mostProducts)
	require.NoError(t, err)
	limit := all.ands + all.terms - 1
	_, err = count(plans[:5], false, limit)
	require.NoError(t, err)
	_, err = count(plans, false, limit)
	require.ErrorIs(t, err, lattice.ErrTooLarge)
}

// A node may store these bytes under their cover, and read them under the next release.
func TestTheOpenedBytesOfPoolsAreUnchanged(t *testing.T) {
	var text strings.Builder
	for _, secret := range []bool{false, true} {
		opened, err := compute(new(mpc.Clear), unsharedPools(t, 4, secret), false, func(auction.Phase, int) {})
		require.NoError(t, err)
		fmt.Fprintf(&text, "private %v: %x\n", secret, opened)
	}
	committed, err := os.ReadFile("testdata/opened-pools-v1.txt")
	require.NoError(t, err)
	require.Equal(t, strings.ReplaceAll(string(committed), "\r", ""), text.String())
}

// Equal covers on two pools would show how their outcomes differ.
func TestEveryOpenedByteHasItsOwnByteOfTheCover(t *testing.T) {
	for _, secret := range []bool{false, true} {
		in := unsharedPools(t, 4, secret)
		bare, err := compute(new(mpc.Clear), in, false, func(auction.Phase, int) {})
		require.NoError(t, err)
		in.CoverA, in.CoverB = make([]byte, len(bare)), make([]byte, len(bare))
		for i := range bare {
			in.CoverA[i] = 0xff
			covered, err := compute(new(mpc.Clear), in, false, func(auction.Phase, int) {})
			require.NoError(t, err)
			for k := range bare {
				require.Equal(t, k == i, covered[k] != bare[k], "byte %d under byte %d of the cover", k, i)
			}
			in.CoverA[i] = 0
		}
	}
}

// A spy notes the openings, and how many products came before each.
type spy struct {
	mpc.Clear
	andsAtOpenings []int64
}

func (s *spy) Open(x mpc.Bits) ([]bool, error) {
	s.andsAtOpenings = append(s.andsAtOpenings, s.Cost.Ands)
	return s.Clear.Open(x)
}

func TestNothingIsOpenedBeforeTheLastWaveIsDone(t *testing.T) {
	var engine spy
	var stages []string
	in := unsharedPools(t, 1100, false)
	_, err := compute(&engine, in, true, func(phase auction.Phase, done int) {
		if phase == auction.Sorting {
			stages = append(stages, Progress{Phase: phase, PoolsDone: done, Pools: len(in.Pools)}.Stage())
		}
	})
	require.NoError(t, err)
	require.Len(t, stages, 2)
	require.Regexp(t, `^sorting the bids, with [1-9]\d\d+ of 1100 pools done$`, stages[1])
	require.Equal(t, []int64{engine.Cost.Ands, engine.Cost.Ands}, engine.andsAtOpenings)
}

func TestPoolsThatShareVectorsOpenTheSameBytes(t *testing.T) {
	for _, secret := range []bool{false, true} {
		in := unsharedPools(t, 40, secret)
		alone, err := compute(new(mpc.Clear), in, true, nil)
		require.NoError(t, err)
		together, err := compute(new(mpc.Clear), in, false, nil)
		require.NoError(t, err)
		require.Equal(t, alone, together)
	}
}
