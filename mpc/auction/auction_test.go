package auction

import (
	"errors"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
)

func clearInput(a markettest.Auction) Input {
	prices := slices.Concat(a.Bids.Sellers, a.Bids.Buyers)
	return Input{Masked: prices, A: Part{Pads: make([]uint32, len(prices)), Coins: a.Coins}}
}

func TestCircuitEqualsTheMechanism(t *testing.T) {
	for _, rules := range exhaust.SharedRules(ddsm.One, 1, 1) {
		t.Run(exhaust.Name(rules), func(t *testing.T) {
			markettest.Check(t, markettest.Scaled(20, 200), func(t *rapid.T) {
				a := markettest.Any(rules).Draw(t, "auction")
				in := clearInput(a)
				in.Thrifty = rapid.Bool().Draw(t, "thrifty")
				got, err := Run(new(mpc.Clear), a.Plan, in, nil)
				require.NoError(t, err)
				require.Equal(t, a.Outcome(t), got)
			})
		})
	}
}

// These sizes take the paths that trade rounds for gates or memory.
func TestLargeMarketsEqualTheMechanism(t *testing.T) {
	levels, table := ddsm.PaperRules(ddsm.One, 50, 100), ddsm.PaperRules(ddsm.One, 5000, 4)
	table.Selector = ddsm.Table
	basic, single := table, levels
	basic.Mechanism, single.Mechanism, single.Split = ddsm.Basic, ddsm.Single, ddsm.Willing
	for name, a := range map[string]markettest.Auction{
		"levels":       markettest.Uniform(t, levels, 3000, slices.Repeat([]int{13, 2, 17}, 200), 1),
		"table":        markettest.Uniform(t, table, 130, slices.Repeat([]int{1, 4}, 70), 2),
		"basic table":  markettest.Uniform(t, basic, 130, slices.Repeat([]int{1, 4}, 70), 2),
		"many groups":  markettest.Uniform(t, single, 200, slices.Repeat([]int{15, 1, 8}, 30), 3),
		"a long group": markettest.Uniform(t, single, 7, []int{300, 2, 40}, 4),
	} {
		for _, thrifty := range []bool{false, true} {
			in := clearInput(a)
			in.Thrifty = thrifty
			got, err := Run(new(mpc.Clear), a.Plan, in, nil)
			require.NoError(t, err)
			require.Equal(t, a.Outcome(t), got, name)
			require.NotEmpty(t, a.Plan.Trades(got), name)
		}
	}
}

func TestAnyBytesMeanAnAllowedPrice(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for seed := range uint64(30) {
		all := exhaust.SharedRules(5*ddsm.One, 5, 9)
		a := markettest.Uniform(t, all[int(seed)%len(all)], 12, []int{1, 2, 1, 1, 3, 1}, seed)
		in := clearInput(a)
		garble := func(side []uint32, from int, most uint32) {
			for i := range side {
				in.Masked[from+i], in.A.Pads[from+i] = random.Uint32(), random.Uint32()
				low := (in.Masked[from+i] ^ in.A.Pads[from+i]) & (1<<bits.Len32(most) - 1)
				side[i] = min(max(low, 1), most)
			}
		}
		garble(a.Bids.Sellers, 0, a.Plan.MaxQuote)
		garble(a.Bids.Buyers, a.Plan.Sellers, a.Plan.MaxBid)
		got, err := Run(new(mpc.Clear), a.Plan, in, nil)
		require.NoError(t, err)
		require.Equal(t, a.Outcome(t), got)
	}
}

// A spy notes the size of every call, and fails the one numbered failAt.
type spy struct {
	mpc.Clear
	ands, opens []int
	failAt      int
}

var errPlanted = errors.New("planted failure")

func (s *spy) And(x, y mpc.Bits) (mpc.Bits, error) {
	if s.ands = append(s.ands, x.Len()); len(s.ands) == s.failAt {
		return mpc.Bits{}, errPlanted
	}
	return s.Clear.And(x, y)
}

func (s *spy) MatMul(blocks []mpc.Block) ([]mpc.Bits, error) { return mpc.MatMulByAnds(s, blocks) }

func (s *spy) Open(x mpc.Bits) ([]bool, error) {
	s.opens = append(s.opens, x.Len())
	return s.Clear.Open(x)
}

func TestOnlyPricesAndFlagsAreOpened(t *testing.T) {
	for _, rules := range exhaust.SharedRules(ddsm.One, 5, 9) {
		a := markettest.Uniform(t, rules, 4, []int{3, 1, 2}, 1)
		var engine spy
		var phases []Phase
		_, err := Run(&engine, a.Plan, clearInput(a), func(p Phase) { phases = append(phases, p) })
		require.NoError(t, err)
		require.Equal(t, []int{2 * bits.Len64(a.Plan.TopGroup), 4 + 6}, engine.opens, exhaust.Name(rules))
		require.Equal(t, []Phase{Sorting, Drawing, Choosing, OpeningPrices, OpeningWinners}, phases)
	}
}

func TestAFailedEngineIsAskedNothingMore(t *testing.T) {
	for _, rules := range exhaust.SharedRules(ddsm.One, 5, 9) {
		a := markettest.Uniform(t, rules, 4, []int{3, 1, 2}, 1)
		var whole spy
		_, err := Run(&whole, a.Plan, clearInput(a), nil)
		require.NoError(t, err)
		for failAt := len(whole.ands); failAt > 0; failAt -= 1 + len(whole.ands)/markettest.Scaled(6, 60) {
			engine := spy{failAt: failAt}
			_, err := Run(&engine, a.Plan, clearInput(a), nil)
			require.ErrorIs(t, err, errPlanted)
			require.Len(t, engine.ands, failAt)
			require.Empty(t, engine.opens)
		}
	}
}

func TestRunRefusesWhatItCannotCompute(t *testing.T) {
	rules := ddsm.PaperRules(ddsm.One, 5, 9)
	a := markettest.Uniform(t, rules, 2, []int{2}, 1)
	short := clearInput(a)
	short.A.Coins = short.A.Coins[1:]
	_, err := Run(new(mpc.Clear), a.Plan, short, nil)
	require.ErrorContains(t, err, "does not fit the plan")
}
