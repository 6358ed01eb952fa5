package secure_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
)

// BenchmarkDisclosure sets private results beside public ones, for the computation
// alone. `ddsm bench --disclosure private` measures a cluster.
func BenchmarkDisclosure(b *testing.B) {
	for _, buyers := range []int{800, 80_000} {
		for _, rules := range []string{"paper", "recommended"} {
			terms := market.PaperTerms("bench")
			if rules == "recommended" {
				terms.Mechanism, terms.Calibration, terms.Split = ddsm.Single, ddsm.Tight, ddsm.Willing
				terms.Priority, terms.Grouping = ddsm.BySize, market.Packed
			}
			m, err := synthetic.Generate(terms, buyers, buyers/4, 1)
			require.NoError(b, err)
			lineup, err := m.Lineup(nil, nil)
			require.NoError(b, err)
			a := markettest.Auction{Plan: lineup.Plan, Bids: lineup.Bids(m.Prices), Coins: markettest.Coins(lineup.Plan, rand.New(rand.NewPCG(1, 1)))}
			coins := withLots(a, 1, 1)
			for _, disclosure := range []market.Disclosure{market.Public, market.Private} {
				b.Run(fmt.Sprintf("buyers=%d,%s,%v", buyers, rules, disclosure), func(b *testing.B) {
					var cost mpc.Cost
					for b.Loop() {
						if disclosure == market.Private {
							_, cost, err = localPrivate(b.Context(), market.Replicated, 3, a.Plan, a.Bids, coins, nil)
						} else {
							_, cost, err = local(b.Context(), market.Replicated, 3, a.Plan, a.Bids, coins, nil)
						}
						require.NoError(b, err)
					}
					b.ReportMetric(float64(cost.Rounds), "rounds")
					b.ReportMetric(float64(cost.Ands), "ANDs")
				})
			}
		}
	}
}
