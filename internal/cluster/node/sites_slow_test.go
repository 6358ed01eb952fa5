//go:build slow

package node_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/cluster/node"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

// eachPlan runs a test with and without pools, under both disclosures.
func eachPlan(t *testing.T, test func(*testing.T, *market.Market)) {
	for _, disclosure := range []market.Disclosure{market.Public, market.Private} {
		for _, pools := range []bool{false, true} {
			t.Run(fmt.Sprintf("%v,pools=%v", disclosure, pools), func(t *testing.T) {
				test(t, frequencyPlan("plan", disclosure, pools))
			})
		}
	}
}

func TestAFrequencyPlanClearsOnEveryCluster(t *testing.T) {
	for _, engine := range []market.Engine{market.Replicated, market.Lattice} {
		t.Run(fmt.Sprint(engine, ",nodes=3"), func(t *testing.T) {
			eachPlan(t, func(t *testing.T, m *market.Market) {
				m.Terms.Engine = engine
				privately(t, loopback.Options{}, func(_ *testing.T, w *world) { clearPlan(w, m) })
			})
		})
		t.Run(fmt.Sprint(engine, ",nodes=4"), func(t *testing.T) {
			eachPlan(t, func(t *testing.T, m *market.Market) {
				m.Terms.Engine = engine
				onFour(t, func(_ *testing.T, w *world) { clearPlan(w, m) })
			})
		})
	}
}

func TestARecoveryClearsAFrequencyPlanOnTheCoinsOfTheThree(t *testing.T) {
	eachPlan(t, func(t *testing.T, m *market.Market) {
		privately(t, loopback.Options{}, func(t *testing.T, w *world) {
			s := w.openMarket(m).bidAll()
			crashed := w.crashAt(carol, node.StepBetweenOpenings)
			s.close()
			crashed()
			w.recover(s, carol)
			outcome, _ := s.clearedByPlan()
			require.Equal(t, []any{market.Lattice, "carol"}, []any{outcome.Engine, outcome.RecoveredWithout})
		})
	})
}

func TestNoAbsenceStopsAFrequencyPlan(t *testing.T) {
	for name, absent := range map[string]string{
		"everyone":             "a b c d e f s",
		"all buyers":           "a b c d e f",
		"all sellers":          "s",
		"one pool":             "a b c sEast",
		"one pool's sellers":   "sWest",
		"all that a site uses": "s2 s3 s4 sEast2 sEast3 sEast4",
		"all but one pair":     "a c d e f s1 s2 s3 sEast1 sEast2 sEast3 sWest",
		"the only usable one":  "a c d e f s2 s3 s4 sEast2 sEast3 sEast4 sWest",
		"parts of sites":       "a/2 d/2 f/1",
	} {
		t.Run(name, func(t *testing.T) {
			eachPlan(t, func(t *testing.T, m *market.Market) {
				privately(t, loopback.Options{}, func(_ *testing.T, w *world) {
					w.openMarket(m).bidAllBut(strings.Fields(absent)...).close().clearedByPlan()
				})
			})
		})
	}
}

func TestLeastBlocksThroughTheNodes(t *testing.T) {
	eachPlan(t, func(t *testing.T, m *market.Market) {
		m.Terms.MaxQuote, m.Terms.ListMin = 2, 2
		m.Prices[len(m.Prices)-1] = 2
		for i, p := range m.Participants {
			if p.Site == "d" {
				m.Participants[i].Least, m.Prices[i] = 3, 7
			}
		}
		privately(t, loopback.Options{}, func(t *testing.T, w *world) {
			_, trades := w.openMarket(m).bidAllBut("c", "e").close().clearedByPlan()
			held := strings.Count(fmt.Sprint(trades), "d/")
			require.Contains(t, []int{0, 3}, held)
		})
	})
}
