package study

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/lab/exhaust"
	"auctioneer/internal/market"
)

// twins has the same market in the pools a and b, and its buyers alone in c.
func twins(one *market.Market) *market.Market {
	m := &market.Market{Listing: market.Listing{Terms: one.Terms}}
	for _, pool := range []string{"a", "b", "c"} {
		for i, p := range one.Participants {
			if p.Pool, p.ID = pool, pool+p.ID; pool != "c" || p.Role == market.Buyer {
				m.Participants, m.Prices = append(m.Participants, p), append(m.Prices, one.Prices[i])
			}
		}
	}
	return m
}

func TestEachPoolHasTheLawOfItsMarketAloneAndTwinsDrawApart(t *testing.T) {
	const draws = 8000
	one := smallMarket(t, 8, market.FirstFit)
	one.Terms.Epsilon = ddsm.One
	options := Options{Seed: new(uint64(1))}
	alone, err := New(one, options).nextLaw()
	require.NoError(t, err)
	s := New(twins(one), options)
	law, err := s.nextLaw()
	require.NoError(t, err)
	require.Equal(t, []PoolOdds{{"a", alone.Odds}, {"b", alone.Odds}}, law.Pools[:2])
	require.InDelta(t, 1, law.Pools[2].NoTrade, 0)

	both := map[[4]string]float64{}
	for range draws {
		pools := draw(t, s).Pools
		require.Nil(t, pools[2].GroupPrice)
		both[[4]string{*pools[0].SellingPrice, *pools[0].GroupPrice, *pools[1].SellingPrice, *pools[1].GroupPrice}]++
	}
	chiSquared := 0.0
	for _, a := range alone.Pairs {
		for _, b := range alone.Pairs {
			want := draws * a.Probability * b.Probability
			off := both[[4]string{a.SellingPrice, a.GroupPrice, b.SellingPrice, b.GroupPrice}] - want
			chiSquared += off * off / want
		}
	}
	assert.Less(t, chiSquared, 1.2*float64(len(alone.Pairs)*len(alone.Pairs)))
	assert.InDeltaSlice(t, law.ByTrades, s.Odds().ByTrades, 0.02)
	assert.InDelta(t, law.WelfareShare, s.Odds().WelfareShare, 0.02)
}

func TestAPoolsNameEntersItsRandomOrder(t *testing.T) {
	m, groups := smallMarket(t, 60, market.Random), map[string]bool{}
	for _, pool := range []string{"", "a", "b"} {
		for i := range m.Participants {
			m.Participants[i].Pool = pool
		}
		lineups, err := m.Lineups(nil, []byte("beacon"))
		require.NoError(t, err)
		groups[fmt.Sprint(lineups[0].Groups)] = true
	}
	assert.Len(t, groups, 3)
}

func TestOnePoolAloneKeepsItsGroups(t *testing.T) {
	m, options := twins(smallMarket(t, 60, market.Random)), Options{Beacon: []byte("beacon")}
	m.Conflicts = []market.Conflict{{A: 0, B: 1}, {A: 64, B: 70}}
	only, err := Only(m, "b")
	require.NoError(t, err)
	assert.Equal(t, []market.Conflict{{A: 0, B: 6}}, only.Conflicts)
	assert.Equal(t, draw(t, New(m, options)).Pools[1].Groups, draw(t, New(only, options)).Pools[0].Groups)
}

func TestAPoolsOwnPricesReplaceTheAuctions(t *testing.T) {
	m := twins(smallMarket(t, 8, market.FirstFit))
	m.Terms.Mechanism, m.Terms.ListMin, m.Terms.ListMax = ddsm.Single, 1, 1
	m.PoolTerms = []market.PoolTerms{{Pool: "b", ListMin: 2, ListMax: 2}}
	pools := draw(t, New(m, Options{})).Pools
	assert.Equal(t, []string{"1", "2"}, []string{*pools[0].GroupPrice, *pools[1].GroupPrice})
}

func TestSecurePoolsEqualClearOnesUnderAllRules(t *testing.T) {
	for i, rules := range exhaust.SharedRules(3*ddsm.One, 3, 3) {
		for _, disclosure := range []market.Disclosure{market.Public, market.Private} {
			m, options := twins(smallMarket(t, 5, market.Packed)), Options{Seed: new(uint64(i))}
			m.Terms.Rules, m.Terms.Disclosure = rules, disclosure
			got, err := New(m, options).DrawSecure(t.Context(), 3, nil)
			require.NoError(t, err)
			got.Cost = nil
			require.Equal(t, draw(t, New(m, options)), got, exhaust.Name(rules))
		}
	}
}
