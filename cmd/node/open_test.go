package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/mpc/lattice"
)

func TestAnOpeningCountsAllPoolsAgainstTheLatticeEngine(t *testing.T) {
	terms := market.DefaultTerms("large", ddsm.Basic)
	terms.MaxBid, terms.MaxQuote, terms.Selector = 1000, 1000, ddsm.Table
	terms.ConflictDistance = 3000 * ddsm.Metre // every buyer is a group of its own
	check := func(pools int, engine market.Engine, fallback market.Fallback) ([]string, error) {
		terms.Engine = engine
		m, err := market.GeneratePools(terms, pools, 600, 600, 1)
		require.NoError(t, err)
		var o opening
		err = o.checkSize(&m.Listing, fallback)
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
