package main

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/internal/ui/cli"
	"auctioneer/mpc/lattice"
)

func TestAnOpeningCountsAllPoolsAgainstTheLatticeEngine(t *testing.T) {
	rules := ddsm.PaperRules(ddsm.One, 1000, 1000)
	rules.Mechanism, rules.Selector = ddsm.Basic, ddsm.Table
	plan := markettest.Uniform(t, rules, 900, slices.Repeat([]int{1}, 900), 1).Plan
	check := func(pools int, engine market.Engine, fallback market.Fallback) ([]string, error) {
		o := opening{Preview: cli.Preview{Plans: slices.Repeat([]*ddsm.Plan{plan}, pools)}}
		err := o.checkLattice(&market.Listing{Terms: market.Terms{Engine: engine}}, fallback)
		return o.Warnings, err
	}
	_, err := check(2, market.Lattice, market.NoFallback)
	require.NoError(t, err)
	_, err = check(4, market.Lattice, market.NoFallback)
	require.ErrorIs(t, err, lattice.ErrTooLarge)

	warnings, err := check(4, market.Replicated, market.Recovery)
	require.NoError(t, err)
	require.Len(t, warnings, 1)
	warnings, err = check(4, market.Replicated, market.SpareNode)
	require.NoError(t, err)
	require.Empty(t, warnings)
}
