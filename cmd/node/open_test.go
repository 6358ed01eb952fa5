package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/ui/cli"
	"auctioneer/mpc/lattice"
)

func TestAnOpeningCountsAllPoolsAgainstTheLatticeEngine(t *testing.T) {
	terms := market.DefaultTerms("large", ddsm.Basic)
	terms.MaxBid, terms.MaxQuote, terms.Selector = 1000, 1000, ddsm.Table
	terms.ConflictDistance = 3000 * ddsm.Metre // every buyer is a group of its own
	check := func(pools int, engine market.Engine, fallback market.Fallback) ([]string, error) {
		terms.Engine = engine
		m, err := synthetic.GeneratePools(terms, pools, 600, 600, 1)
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

func TestADryRunOfACrowdTakesLongerThanOneOfSitesFarApart(t *testing.T) {
	duration := func(conflictDistance int64) *cli.Duration {
		terms := market.DefaultTerms("plan", ddsm.PerSite)
		terms.ConflictDistance = conflictDistance
		m, err := synthetic.Generate(terms, 60, 3, 1)
		require.NoError(t, err)
		lineups, err := m.Lineups(nil, []byte("beacon"))
		require.NoError(t, err)
		o := opening{Terms: terms, Preview: cli.Preview{Plans: lineups.Plans()}}
		require.NoError(t, o.estimateDuration())
		return o.Duration
	}
	apart, crowd := duration(0), duration(9000*ddsm.Metre)
	require.Greater(t, crowd.Rounds, apart.Rounds)
	require.Greater(t, crowd.Seconds, float64(crowd.Rounds)*0.025, "a round takes half a round trip")
}
