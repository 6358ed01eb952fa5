package study

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

func borderedMarket(t *testing.T, pools int) *market.Market {
	terms := market.DefaultTerms("t", ddsm.PerSite)
	terms.MaxBid, terms.MaxQuote, terms.ConflictDistance = 5, 8, 900*ddsm.Metre
	m, err := synthetic.GenerateBorders(terms, pools, 8, 3, 1)
	require.NoError(t, err)
	return m
}

func TestPerSiteDrawsFollowTheLawOfTheirOrder(t *testing.T) {
	requireDrawsFollowTheLaw(t, New(borderedMarket(t, 0), Options{Seed: new(uint64(1)), Beacon: []byte("beacon")}))
}

func TestEveryDrawHasANewOrderUnlessTheBeaconIsGiven(t *testing.T) {
	m := borderedMarket(t, 2)
	s := New(m, Options{Seed: new(uint64(1))})
	assert.NotEqual(t, draw(t, s).Order, draw(t, s).Order)
	s = New(m, Options{Beacon: []byte("beacon")})
	first := draw(t, s)
	assert.Len(t, first.Order, 16)
	assert.Equal(t, first.Order, draw(t, s).Order)
}

func TestAPoolOfItsOwnKeepsOnlyItsOwnSeparations(t *testing.T) {
	m := borderedMarket(t, 2)
	m.Conflicts = []market.Conflict{market.NewConflict(1, 9, 1), market.NewConflict(9, 10, 3)}
	for pool, want := range map[string][]market.Conflict{"pool 1": nil, "pool 2": {market.NewConflict(1, 2, 3)}} {
		only, err := Only(m, pool)
		require.NoError(t, err)
		assert.Equal(t, want, only.Conflicts)
	}
}

func TestSecurePerSiteDrawsEqualClearOnes(t *testing.T) {
	for _, disclosure := range []market.Disclosure{market.Public, market.Private} {
		m, options := borderedMarket(t, 4), Options{Seed: new(uint64(2))}
		m.Terms.Disclosure = disclosure
		inClear, onShares := New(m, options), New(m, options)
		for range 2 {
			got, err := onShares.DrawSecure(t.Context(), 3, nil)
			require.NoError(t, err)
			assert.NotEmpty(t, got.AllTrades())
			got.Cost = nil
			assert.Equal(t, draw(t, inClear), got)
		}
	}
}
