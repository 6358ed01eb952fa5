package market

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/testkit/markettest"
)

func rational(t *testing.T, amount string) *big.Rat {
	t.Helper()
	r, ok := new(big.Rat).SetString(amount)
	require.True(t, ok, amount)
	return r
}

const cent = ddsm.One / 100

var someTicks = []ddsm.Nano{1, ddsm.One / 1000, cent, ddsm.One / 40, 5 * cent, ddsm.One, 250 * ddsm.One, maxTick - 1, maxTick}

func TestPart(t *testing.T) {
	for _, c := range []struct {
		tick  ddsm.Nano
		price uint64
		parts []string
	}{
		{ddsm.One, 14, []string{"4.67", "4.67", "4.66"}},
		{cent, 1, []string{"0.01", "0", "0"}},
		{ddsm.One / 40, 5, []string{"0.075", "0.05"}},
		{ddsm.One / 1000, 1001, []string{"0.501", "0.5"}},
		{maxTick, math.MaxUint32 * 3, []string{"6442450942500000000", "6442450942500000000"}},
	} {
		for rank, want := range c.parts {
			require.Equal(t, want, Terms{Tick: c.tick}.Part(c.price, len(c.parts), rank))
		}
	}
}

func TestPartsAreInTheCurrencysMinorUnit(t *testing.T) {
	for currency, want := range map[string][2]string{
		"JPY": {"334", "333"}, "krw": {"334", "333"}, "¥": {"334", "333"},
		"EUR": {"333.34", "333.33"}, "RSD": {"333.34", "333.33"}, "credits": {"333.34", "333.33"},
		"KWD": {"333.334", "333.333"}, "IQD": {"333.334", "333.333"},
	} {
		terms := Terms{Tick: ddsm.One, Currency: currency}
		require.Equal(t, want, [2]string{terms.Part(1000, 3, 0), terms.Part(1000, 3, 1)}, currency)
	}
	require.Equal(t, "0.5", Terms{Tick: ddsm.One / 2, Currency: "JPY"}.Unit().String(), "the tick is finer than the yen")
	require.Equal(t, "4.500 KWD", Terms{Tick: ddsm.One, Currency: "KWD"}.Display("4.5"))
}

// The bids and prices are those of cleared markets, so the test also holds the
// mechanism to what the proof of Part assumes of it.
func TestSettlementsAddUpAndPassNoBid(t *testing.T) {
	random, uneven := rand.New(rand.NewPCG(13, 13)), 0
	for seed := range uint64(300) {
		terms := PaperTerms("sale")
		terms.Tick, terms.Epsilon = someTicks[random.IntN(len(someTicks))], 10*ddsm.One
		terms.Currency = []string{"", "EUR", "JPY", "KWD", "CLF"}[seed%5]
		if seed%2 == 0 {
			terms.Split = ddsm.Willing
		}
		if seed%3 == 0 {
			terms.Mechanism = ddsm.Single
		}
		m, err := Generate(terms, 5+random.IntN(40), 1+random.IntN(6), seed)
		require.NoError(t, err)
		prices := map[string]*big.Rat{}
		for i := range m.Participants {
			m.Participants[i].Key = Key{byte(1 + random.IntN(4))}
			prices[m.Participants[i].ID] = rational(t, terms.Amount(uint64(m.Prices[i])))
		}
		roster, err := m.Roster(nil, nil)
		require.NoError(t, err)
		o := roster.Outcome(markettest.Auction{Plan: roster.Plan, Bids: roster.Bids(m.Prices), Coins: markettest.Coins(roster.Plan, random)}.Outcome(t))
		s, err := terms.Settle(o, m.Participants, o.Ranked())
		require.NoError(t, err)

		sums := map[string]*big.Rat{}
		sum := func(name ...any) *big.Rat {
			key := fmt.Sprint(name...)
			if sums[key] == nil {
				sums[key] = new(big.Rat)
			}
			return sums[key]
		}
		for _, due := range s.Entries {
			amount := rational(t, due.Pays+due.Receives)
			require.True(t, new(big.Rat).Quo(amount, rational(t, s.Unit)).IsInt(), "seed %d: %+v", seed, due)
			if due.Role == Buyer {
				require.LessOrEqual(t, amount.Cmp(prices[due.ID]), 0, "seed %d: %+v", seed, due)
			}
			for _, total := range []*big.Rat{sum(due.Role), sum(due.Role, due.Key), sum(due.Role, due.Channel)} {
				total.Add(total, amount)
			}
		}
		same := func(amount string, want *big.Rat) { require.Zero(t, rational(t, amount).Cmp(want), "seed %d", seed) }
		for _, trade := range s.Trades {
			same(*o.GroupPrice, sum(Buyer, trade.Seller))
			same(*o.SellingPrice, sum(Seller, trade.Seller))
			if !new(big.Rat).Quo(rational(t, trade.EachPays), rational(t, s.Unit)).IsInt() {
				uneven++
			}
		}
		for _, total := range s.Keys {
			same(total.Pays, sum(Buyer, total.Key))
			same(total.Receives, sum(Seller, total.Key))
		}
		same(s.Paid, sum(Buyer))
		same(s.Received, sum(Seller))
		same(s.Surplus, new(big.Rat).Sub(sum(Buyer), sum(Seller)))
		require.GreaterOrEqual(t, rational(t, s.Surplus).Sign(), 0)
	}
	require.Greater(t, uneven, 100, "too few trades had an odd cent")
}

func TestOddCentsFollowTheRanks(t *testing.T) {
	roster := []Participant{{ID: "a", Role: Buyer}, {ID: "b", Role: Buyer}, {ID: "c", Role: Buyer}, {ID: "s", Role: Seller}}
	o := Outcome{SellingPrice: new("9"), GroupPrice: new("13")}
	ranked := []Trade{{Seller: "s", Buyers: []string{"c", "a", "b"}, EachPays: "4.3334"}}
	s, err := PaperTerms("sale").Settle(o, roster, ranked)
	require.NoError(t, err)
	require.Equal(t, Due{ID: "c", Role: Buyer, Channel: "s", Pays: "4.34"}, s.Entries[1])
	require.Equal(t, []string{"a", "b", "c"}, s.Trades[0].Buyers)
	require.Equal(t, "4", s.Surplus)

	o.Trades = ranked
	s, err = PaperTerms("sale").Settle(o, roster, o.Ranked())
	require.NoError(t, err)
	require.Equal(t, Due{ID: "a", Role: Buyer, Channel: "s", Pays: "4.34"}, s.Entries[1])

	_, err = PaperTerms("sale").Settle(o, roster[1:], ranked)
	require.ErrorContains(t, err, "not on the roster")
	_, err = PaperTerms("sale").Settle(Outcome{}, roster, ranked)
	require.ErrorContains(t, err, "no prices")
}
