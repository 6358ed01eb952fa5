package ddsm_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/stat/distuv"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/testkit/markettest"
)

type vector struct {
	Quotes      []uint32
	Groups      [][]uint32
	MaxQuote    uint32 `json:"max_quote"`
	MaxBid      uint32 `json:"max_bid"`
	Epsilon     float64
	Mechanism   ddsm.Mechanism
	Calibration ddsm.Calibration
	Split       ddsm.Split
	Law         [][4]float64 `json:"ps_pg_k_probability"`
}

func (v vector) auction(t *testing.T, selector ddsm.Selector) (*ddsm.Plan, ddsm.Bids) {
	rules := ddsm.PaperRules(ddsm.Nano(v.Epsilon*float64(ddsm.One)), v.MaxBid, v.MaxQuote)
	rules.Mechanism, rules.Calibration, rules.Split, rules.Selector = v.Mechanism, v.Calibration, v.Split, selector
	bids, groups := ddsm.Bids{Sellers: v.Quotes}, make([][]int, len(v.Groups))
	for l, group := range v.Groups {
		for _, bid := range group {
			groups[l], bids.Buyers = append(groups[l], len(bids.Buyers)), append(bids.Buyers, bid)
		}
	}
	plan, err := ddsm.NewPlan(rules, len(v.Quotes), groups)
	require.NoError(t, err)
	return plan, bids
}

func vectors(t *testing.T) []vector {
	data, err := os.ReadFile("testdata/vectors.json")
	require.NoError(t, err)
	var all []vector
	require.NoError(t, json.Unmarshal(data, &all))
	require.Len(t, all, 40)
	return all
}

func float(x *big.Rat) float64 {
	f, _ := x.Float64()
	return f
}

func TestLawAndSamplersMatchTheVectors(t *testing.T) {
	for i, v := range vectors(t) {
		for _, selector := range []ddsm.Selector{ddsm.Levels, ddsm.Table} {
			plan, bids := v.auction(t, selector)
			t.Run(fmt.Sprint(i/8, ",", exhaust.Name(plan.Rules)), func(t *testing.T) {
				law, err := plan.Law(bids, nil)
				require.NoError(t, err)
				exact, err := plan.SamplerLaw(bids, nil)
				require.NoError(t, err)
				require.Len(t, law, len(v.Law))
				total := new(big.Rat)
				for k, want := range v.Law {
					require.Equal(t, ddsm.Prices{Selling: uint64(want[0]), Group: uint64(want[1])}, law[k].Prices)
					require.Equal(t, int(want[2]), law[k].Trades)
					require.InDelta(t, want[3], law[k].Probability, 1e-12)
					require.InDelta(t, want[3], float(exact[k]), 1.0/(1<<30))
					total.Add(total, exact[k])
				}
				require.Equal(t, "1", total.RatString())
			})
		}
	}
}

func TestDrawsFitTheLaw(t *testing.T) {
	const draws = 4000
	random := rand.New(rand.NewPCG(1, 1))
	for _, v := range vectors(t)[24:32] {
		for _, selector := range []ddsm.Selector{ddsm.Levels, ddsm.Table} {
			plan, bids := v.auction(t, selector)
			counts := map[ddsm.Prices]float64{}
			for range draws {
				counts[markettest.Auction{Plan: plan, Bids: bids, Coins: markettest.Coins(plan, random)}.Outcome(t).Prices]++
			}
			chiSquared := 0.0
			for k, prices := range plan.Grid() {
				expected := draws * v.Law[k][3]
				chiSquared += (counts[prices] - expected) * (counts[prices] - expected) / expected
			}
			require.Less(t, chiSquared, distuv.ChiSquared{K: float64(len(v.Law) - 1)}.Quantile(0.9999), exhaust.Name(plan.Rules))
		}
	}
}

// At a large ε the ladder ends early, and floats overflow unless they are careful.
func TestExtremeBudgetsKeepTheirLaw(t *testing.T) {
	for _, epsilon := range []ddsm.Nano{2 * ddsm.MinEpsilon, 5 * ddsm.One, ddsm.MaxEpsilon} {
		for _, rules := range exhaust.AllRules(epsilon, 4, 4) {
			a := markettest.Uniform(t, rules, 60, ones(60), 1)
			law, err := a.Plan.Law(a.Bids, a.Coins)
			require.NoError(t, err)
			if rules.Selector == ddsm.Levels && rules.Mechanism == ddsm.Basic && epsilon < ddsm.One {
				continue // too many paths; the vectors cover this sampler
			}
			exact, err := a.Plan.SamplerLaw(a.Bids, a.Coins)
			require.NoError(t, err)
			for k, pair := range law {
				require.Positive(t, exact[k].Sign(), "no pair is impossible")
				require.InDelta(t, pair.Probability, float(exact[k]), 1.0/(1<<30), "%v %s", epsilon, exhaust.Name(rules))
			}
		}
	}
}

func TestWelfareScoresAreTheSurplusOfTheOutcome(t *testing.T) {
	rules := ddsm.PaperRules(ddsm.One, 6, 8)
	rules.Utility = ddsm.Welfare
	for seed := range uint64(40) {
		rules.Split = []ddsm.Split{ddsm.All, ddsm.Willing}[seed%2]
		rules.Priority = []ddsm.Priority{ddsm.ByLot, ddsm.BySize}[seed/2%2]
		a := markettest.Uniform(t, rules, 5, []int{2, 1, 3, 1, 1, 2}, seed)
		law, err := a.Plan.Law(a.Bids, a.Coins)
		require.NoError(t, err)
		last := law[len(law)-1]
		surplus := func(at ddsm.Prices) float64 {
			outcome, err := a.Plan.RunAt(a.Bids, a.Coins, at)
			require.NoError(t, err)
			return float64(outcome.Surplus(a.Bids))
		}
		for _, pair := range law {
			want := math.Exp((surplus(pair.Prices) - surplus(last.Prices)) / (2 * (3*6 - 1)))
			require.InEpsilon(t, want, pair.Probability/last.Probability, 1e-9)
		}
	}
}

func TestALawOfTooManyPairsIsRefused(t *testing.T) {
	a := markettest.Uniform(t, ddsm.PaperRules(ddsm.One, math.MaxUint32, math.MaxUint32), 1, []int{9}, 1)
	_, err := a.Plan.Law(a.Bids, nil)
	require.ErrorContains(t, err, "coarser tick")
}
