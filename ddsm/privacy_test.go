package ddsm_test

import (
	"math/big"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/testkit/markettest"
)

func ones(n int) []int { return slices.Repeat([]int{1}, n) }

func TestExactPrivacyLossIsAtMostEpsilon(t *testing.T) {
	for i, epsilon := range []ddsm.Nano{2 * ddsm.MinEpsilon, ddsm.One, 20 * ddsm.One, ddsm.MaxEpsilon} {
		for _, rules := range markettest.Sample(exhaust.AllRules(epsilon, exhaust.TopPrice, exhaust.TopPrice), 4, i) {
			t.Run(epsilon.String()+","+exhaust.Name(rules), func(t *testing.T) {
				worst, err := exhaust.WorstRatio(rules)
				require.NoError(t, err)
				require.True(t, worst.Within(epsilon), "loss %v", worst.Loss())
				if rules.Calibration == ddsm.Tight && epsilon <= 20*ddsm.One {
					require.False(t, worst.Within(epsilon/2), "tight spends what paper leaves")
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
		for j := range len(ladder) - 1 {
			require.True(t, exhaust.NewRatio(new(big.Rat).SetFrac(ladder[j], ladder[j+1])).Within(epsilon), "ε = %v, step %d", epsilon, j)
			require.Positive(t, ladder[j].Cmp(ladder[j+1]))
		}
	}
}
