package bench

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
)

func TestTheRecommendedRulesAreThoseOfTheFile(t *testing.T) {
	want, err := marketfile.ReadTerms("../../../configs/recommended.toml")
	require.NoError(t, err)
	got := market.PaperTerms(want.ID)
	require.NoError(t, Recommended.apply(&got))
	require.Equal(t, want.Terms, got)
}

func TestTheMedianIsChosenByTimeOnShares(t *testing.T) {
	took := func(onShares, all float64) Totals { return Totals{Figures{Seconds: onShares}, Figures{Seconds: all}} }
	require.Equal(t, took(2, 9), median([]Totals{took(3, 4), took(1, 5), took(2, 9)}))
}
