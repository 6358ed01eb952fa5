package ddsm_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/mpc"
	"auctioneer/mpc/auction"
)

// twiceTheTerms counts the terms of a matrix product twice.
type twiceTheTerms struct{ mpc.Clear }

func (e *twiceTheTerms) MatMul(blocks []mpc.Block) ([]mpc.Bits, error) {
	before := e.Cost.Ands
	defer func() { e.Cost.Ands += e.Cost.Ands - before }()
	return e.Clear.MatMul(blocks)
}

type welfareCase struct {
	mechanism             ddsm.Mechanism
	split                 ddsm.Split
	epsilon               ddsm.Nano
	maxBid, maxQuote      uint32
	sellers, groups, size int
}

// check runs the circuit, and holds it to the mechanism and to the bounds.
func (c welfareCase) check(t *testing.T) {
	rules := ddsm.PaperRules(c.epsilon, c.maxBid, c.maxQuote)
	rules.Mechanism, rules.Utility, rules.Split = c.mechanism, ddsm.Welfare, c.split
	a := markettest.Uniform(t, rules, c.sellers, append(slices.Repeat([]int{c.size}, c.groups-1), 1), 1)
	prices := slices.Concat(a.Bids.Sellers, a.Bids.Buyers)
	gates, steps := a.Plan.WelfareBounds()
	for _, thrifty := range markettest.Sample([]bool{true, false}, 2, 0) {
		var engine twiceTheTerms
		in := auction.Input{Masked: prices, A: auction.Part{Pads: make([]uint32, len(prices)), Coins: a.Coins}, Thrifty: thrifty}
		got, err := auction.Run(&engine, a.Plan, in, nil)
		require.NoError(t, err, c)
		require.Equal(t, a.Outcome(t), got, c)
		t.Logf("%v: %d gates of at most %d", c, engine.Cost.Ands, gates)
		assert.LessOrEqual(t, uint64(engine.Cost.Ands), gates, c)
	}
	for _, draw := range a.Plan.Draws {
		assert.LessOrEqual(t, uint64(len(draw.Ladder)), steps, c)
	}
}

func TestWelfareInThePapersMarketKeepsItsBounds(t *testing.T) {
	welfareCase{ddsm.Improved, ddsm.All, ddsm.One, 50, 100, 200, 80, 16}.check(t)
}

func TestCheckSharesNamesTheLimit(t *testing.T) {
	for want, c := range map[string]struct {
		epsilon          ddsm.Nano
		maxBid, maxQuote uint32
		size             ddsm.Size
	}{
		"price pairs":       {ddsm.One, math.MaxUint32, math.MaxUint32, ddsm.Size{Sellers: 1, Buyers: 199_999, Groups: 1, LargestGroup: 199_999}},
		"ticks of welfare":  {ddsm.One, 100_000, 2, ddsm.Size{Sellers: 50, Buyers: 50, Groups: 50, LargestGroup: 1}},
		"different weights": {ddsm.One, 100_000, 2, ddsm.Size{Sellers: 20, Buyers: 20, Groups: 20, LargestGroup: 1}},
		"gates":             {ddsm.One, 50, 100, ddsm.Size{Sellers: 2000, Buyers: 8000, Groups: 700, LargestGroup: 18}},
	} {
		rules := ddsm.PaperRules(c.epsilon, c.maxBid, c.maxQuote)
		require.NoError(t, rules.CheckShares(c.size))
		rules.Utility = ddsm.Welfare
		err := rules.CheckShares(c.size)
		require.ErrorIs(t, err, ddsm.ErrClearOnly)
		assert.ErrorContains(t, err, want+", and the limit")
	}
}
