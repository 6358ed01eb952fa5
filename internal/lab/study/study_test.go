package study

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

func smallMarket(t *testing.T, buyers int, grouping market.Grouping) *market.Market {
	terms := market.PaperTerms("t")
	terms.Epsilon, terms.MaxBid, terms.MaxQuote, terms.Grouping = 3*ddsm.One, 3, 3, grouping
	m, err := synthetic.Generate(terms, buyers, 4, 1)
	require.NoError(t, err)
	return m
}

func draw(t *testing.T, s *Study) market.Outcome {
	o, err := s.Draw()
	require.NoError(t, err)
	return o
}

func TestDrawsFollowTheLaw(t *testing.T) {
	requireDrawsFollowTheLaw(t, New(smallMarket(t, 8, market.FirstFit), Options{Seed: new(uint64(1))}))
}

func requireDrawsFollowTheLaw(t *testing.T, s *Study) {
	law, err := s.nextLaw()
	require.NoError(t, err)
	var tally Tally
	for range 5000 {
		tally.Add(draw(t, s).ByPool()[0])
	}
	off := map[Pair]float64{}
	for sign, pairs := range map[float64][]Pair{1: law.Pairs, -1: tally.Pairs()} {
		for _, p := range pairs {
			off[Pair{p.SellingPrice, p.GroupPrice, p.SitePrice, p.Trades, 0}] += sign * p.Probability
		}
	}
	assert.InDeltaSlice(t, law.ByTrades, s.Odds().ByTrades, 0.02)
	assert.InDelta(t, law.WelfareShare, s.Odds().WelfareShare, 0.02)
	require.Len(t, off, len(law.Pairs))
	for pair, by := range off {
		assert.InDelta(t, 0, by, 0.02, "%+v", pair)
	}
}

func TestRandomGroupsChangeUnlessTheBeaconIsGiven(t *testing.T) {
	m := smallMarket(t, 60, market.Random)
	s := New(m, Options{Seed: new(uint64(1))})
	first := draw(t, s)
	assert.NotEqual(t, first.Groups, draw(t, s).Groups)
	law, err := New(m, Options{Seed: new(uint64(1))}).nextLaw()
	require.NoError(t, err)
	assert.Equal(t, first.Groups, law.Groups)

	lineup, err := m.Lineup(nil, []byte("beacon"))
	require.NoError(t, err)
	s = New(m, Options{Beacon: []byte("beacon")})
	assert.Equal(t, lineup.GroupIDs(), draw(t, s).Groups)
	assert.Equal(t, lineup.GroupIDs(), draw(t, s).Groups)
}

func TestSecureDrawsEqualClearOnes(t *testing.T) {
	m, options := smallMarket(t, 20, market.Random), Options{Seed: new(uint64(2))}
	inClear, onShares := New(m, options), New(m, options)
	for range 3 {
		got, err := onShares.DrawSecure(t.Context(), 3, nil)
		require.NoError(t, err)
		assert.Positive(t, got.Cost.AndGates)
		got.Cost = nil
		assert.Equal(t, draw(t, inClear), got)
	}
}

func (s *Study) nextLaw() (law Law, err error) {
	err = s.Laws([]ddsm.Nano{s.market.Terms.Epsilon}, func(l Law) error { law = l; return nil })
	return law, err
}
