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

// BenchmarkLocal is for profiles of the computation alone. `ddsm bench` measures
// it over libp2p.
func BenchmarkLocal(b *testing.B) {
	for _, c := range []struct {
		engine   market.Engine
		selector ddsm.Selector
		buyers   int
	}{
		{market.Replicated, ddsm.Levels, 800}, {market.Replicated, ddsm.Levels, 8000}, {market.Replicated, ddsm.Levels, 80_000},
		{market.Replicated, ddsm.Table, 800}, {market.Lattice, ddsm.Levels, 800}, {market.Lattice, ddsm.Table, 800},
	} {
		b.Run(fmt.Sprintf("%s,%s,buyers=%d", c.engine, c.selector, c.buyers), func(b *testing.B) {
			terms := market.PaperTerms("bench")
			terms.Selector = c.selector
			m, err := synthetic.Generate(terms, c.buyers, c.buyers/4, 1)
			require.NoError(b, err)
			lineup, err := m.Lineup(nil, nil)
			require.NoError(b, err)
			bids, coins := lineup.Bids(m.Prices), markettest.Coins(lineup.Plan, rand.New(rand.NewPCG(1, 1)))
			var cost mpc.Cost
			for b.Loop() {
				_, cost, err = local(b.Context(), c.engine, 3, lineup.Plan, bids, coins, nil)
				require.NoError(b, err)
			}
			b.ReportMetric(float64(cost.Rounds), "rounds")
			b.ReportMetric(float64(cost.Ands), "ANDs")
			b.ReportMetric(float64(cost.BytesSent), "B-sent")
		})
	}
}
