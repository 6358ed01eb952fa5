package auction

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
)

// Between distant sites the rounds are the whole cost, and they do not depend on the machine.
func TestTheCircuitStaysShallow(t *testing.T) {
	paper := ddsm.PaperRules(ddsm.One, 50, 100)
	single := paper
	single.Mechanism, single.Split, single.Priority = ddsm.Single, ddsm.Willing, ddsm.BySize
	for most, rules := range map[int64]ddsm.Rules{92: paper, 100: single} {
		a := markettest.Uniform(t, rules, 200, slices.Repeat([]int{15, 5}, 40), 1)
		var engine mpc.Clear
		_, err := Run(&engine, a.Plan, clearInput(a), nil)
		require.NoError(t, err)
		require.LessOrEqual(t, engine.Cost.Rounds, most)
	}
}

// On the lattice engine the gates are the cost, at some 70 bytes each.
func TestTheThriftyCircuitStaysSmall(t *testing.T) {
	paper := ddsm.PaperRules(ddsm.One, 50, 100)
	single, table := paper, paper
	single.Mechanism, single.Split, single.Priority = ddsm.Single, ddsm.Willing, ddsm.BySize
	table.Selector = ddsm.Table
	for most, rules := range map[int64]ddsm.Rules{330_000: paper, 400_000: single, 900_000: table} {
		a := markettest.Uniform(t, rules, 200, slices.Repeat([]int{15, 5}, 40), 1)
		var engine mpc.Clear
		in := clearInput(a)
		in.Thrifty = true
		got, err := Run(&engine, a.Plan, in, nil)
		require.NoError(t, err)
		require.Equal(t, a.Outcome(t), got)
		require.LessOrEqual(t, engine.Cost.Ands, most)
		require.LessOrEqual(t, engine.Cost.Rounds, int64(380))
	}
}
