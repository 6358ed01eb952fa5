package study_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/study"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

func TestASeedGivesTheSameWinnersUnderEitherDisclosure(t *testing.T) {
	terms := market.PaperTerms("spring")
	terms.Mechanism, terms.Split, terms.Epsilon = ddsm.Single, ddsm.Willing, 5*ddsm.One
	start := func(disclosure market.Disclosure) *study.Study {
		terms.Disclosure = disclosure
		m, err := synthetic.Generate(terms, 60, 15, 1)
		require.NoError(t, err)
		return study.New(m, study.Options{Seed: new(uint64(7))})
	}
	winners := func(o market.Outcome) (ids []string) {
		for _, trade := range o.Trades {
			ids = append(append(ids, trade.Seller), trade.Buyers...)
		}
		return slices.Sorted(slices.Values(ids))
	}
	open, inTheClear, onShares := start(market.Public), start(market.Private), start(market.Private)
	for range 3 {
		want, err := open.Draw()
		require.NoError(t, err)
		got, err := inTheClear.Draw()
		require.NoError(t, err)
		require.NotEmpty(t, got.Trades)
		require.Equal(t, want.GroupPrice, got.GroupPrice)
		require.Equal(t, winners(want), winners(got))

		secure, err := onShares.DrawSecure(t.Context(), 3, nil)
		require.NoError(t, err)
		secure.Cost = nil
		require.Equal(t, got, secure)
	}
}
