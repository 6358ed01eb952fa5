package bench

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
)

func TestTheRulesAreThoseOfTheirFiles(t *testing.T) {
	for rules, file := range map[Rules]string{Recommended: "alike.toml", PerSite: "recommended.toml"} {
		want, err := marketfile.ReadTerms("../../../configs/" + file)
		require.NoError(t, err)
		got := market.PaperTerms(want.ID)
		require.NoError(t, rules.apply(&got))
		want.Amendable = false // no rule of the clearing
		require.Equal(t, want.Terms, got)
	}
}

func TestTheMedianIsChosenByTimeOnShares(t *testing.T) {
	took := func(onShares, all float64) Totals { return Totals{Figures{Seconds: onShares}, Figures{Seconds: all}} }
	require.Equal(t, took(2, 9), median([]Totals{took(3, 4), took(1, 5), took(2, 9)}))
}
