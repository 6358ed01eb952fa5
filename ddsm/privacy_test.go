package ddsm_test

import (
	"iter"
	"math"
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/markettest"
)

// everyClearRule adds the rules that run only in the clear.
func everyClearRule(epsilon ddsm.Nano, maxBid, maxQuote uint32) []ddsm.Rules {
	all := markettest.EveryRule(epsilon, maxBid, maxQuote)
	for _, mechanism := range []ddsm.Mechanism{ddsm.Improved, ddsm.Basic} {
		rules := ddsm.PaperRules(epsilon, maxBid, maxQuote)
		rules.Mechanism, rules.Utility = mechanism, ddsm.Welfare
		all = append(all, rules)
	}
	return all
}

func ones(n int) []int { return slices.Repeat([]int{1}, n) }

// The small market has two sellers, then three buyers in groups of two and one.
const smallSellers, smallTop = 2, 3

type profile [5]uint32

func (p profile) bids() ddsm.Bids {
	return ddsm.Bids{Sellers: p[:smallSellers], Buyers: p[smallSellers:]}
}

func smallMarket(t *testing.T, rules ddsm.Rules) markettest.Auction {
	return markettest.Uniform(t, rules, smallSellers, []int{2, 1}, 1)
}

func everyProfile(yield func(profile) bool) {
	for code := range int(math.Pow(smallTop, float64(len(profile{})))) {
		var p profile
		for i := range p {
			p[i], code = uint32(1+code%smallTop), code/smallTop
		}
		if !yield(p) {
			return
		}
	}
}

// neighbours yields the profiles that differ in one price, and whose it is.
func (p profile) neighbours() iter.Seq2[int, profile] {
	return func(yield func(int, profile) bool) {
		for who := range p {
			other := p
			for other[who] = 1; other[who] <= smallTop; other[who]++ {
				if other != p && !yield(who, other) {
					return
				}
			}
		}
	}
}

// expBelow is a lower bound on e^x, good to far more bits than any slack.
func expBelow(x ddsm.Nano) *big.Float {
	down := func() *big.Float { return new(big.Float).SetPrec(400).SetMode(big.ToZero) }
	total, term := down(), down().SetInt64(1)
	for k := int64(1); k < 1000; k++ {
		total.Add(total, term)
		term.Mul(term, down().SetInt64(int64(x))).Quo(term, down().SetInt64(k*int64(ddsm.One)))
	}
	return total
}

// worstRatio is an upper bound on the largest ratio between the probabilities of
// one price pair under neighbouring profiles.
func worstRatio(t *testing.T, a markettest.Auction) *big.Float {
	type bounds struct{ low, high *big.Float }
	rounded := func(mode big.RoundingMode) *big.Float { return new(big.Float).SetPrec(192).SetMode(mode) }
	laws := map[profile][]bounds{}
	for p := range everyProfile {
		law, err := a.Plan.SamplerLaw(p.bids(), a.Coins)
		require.NoError(t, err)
		for _, probability := range law {
			laws[p] = append(laws[p], bounds{rounded(big.ToZero).SetRat(probability), rounded(big.AwayFromZero).SetRat(probability)})
		}
	}
	worst, ratio := new(big.Float), rounded(big.AwayFromZero)
	for p, law := range laws {
		for _, other := range p.neighbours() {
			for k, probability := range law {
				if ratio.Quo(probability.high, laws[other][k].low).Cmp(worst) > 0 {
					worst.Copy(ratio)
				}
			}
		}
	}
	return worst
}

func TestExactPrivacyLossIsAtMostEpsilon(t *testing.T) {
	for _, epsilon := range []ddsm.Nano{2 * ddsm.MinEpsilon, ddsm.One, 20 * ddsm.One, ddsm.MaxEpsilon} {
		for _, rules := range everyClearRule(epsilon, smallTop, smallTop) {
			t.Run(epsilon.String()+","+markettest.Name(rules), func(t *testing.T) {
				worst := worstRatio(t, smallMarket(t, rules))
				require.LessOrEqual(t, worst.Cmp(expBelow(epsilon)), 0, "ratio %v", worst)
				if rules.Calibration == ddsm.Tight && epsilon <= 20*ddsm.One {
					require.Positive(t, worst.Cmp(expBelow(epsilon/2)), "tight spends what paper leaves")
				}
			})
		}
	}
}

func TestEveryStepOfALadderIsWithinItsRate(t *testing.T) {
	for _, epsilon := range []ddsm.Nano{ddsm.MinEpsilon, ddsm.One / 3, ddsm.One, 37 * ddsm.One, ddsm.MaxEpsilon} {
		rules := ddsm.PaperRules(epsilon, 50, 100)
		rules.Calibration = ddsm.Tight
		ladder := markettest.Uniform(t, rules, 2000, ones(2000), 1).Plan.Draws[0].Ladder
		most := expBelow(epsilon)
		for j := range len(ladder) - 1 {
			ratio := new(big.Float).SetPrec(400).SetMode(big.AwayFromZero).SetRat(new(big.Rat).SetFrac(ladder[j], ladder[j+1]))
			require.Negative(t, ratio.Cmp(most), "ε = %v, step %d", epsilon, j)
			require.Positive(t, ladder[j].Cmp(ladder[j+1]))
		}
	}
}
