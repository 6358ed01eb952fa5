package results

import (
	"encoding/json"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
	"auctioneer/internal/testkit/markettest"
)

func rational(t *testing.T, amount string) *big.Rat {
	t.Helper()
	r, ok := new(big.Rat).SetString(amount)
	require.True(t, ok, amount)
	return r
}

const (
	cent    = ddsm.One / 100
	maxTick = 1e9 * ddsm.One
)

var someTicks = []ddsm.Nano{1, ddsm.One / 1000, cent, ddsm.One / 40, 5 * cent, ddsm.One, 250 * ddsm.One, maxTick - 1, maxTick}

// The bids and prices are those of cleared markets, so the test also holds the
// mechanism to what the proof of [market.Terms.Part] assumes of it.
func TestSettlementsAddUpAndPassNoBid(t *testing.T) {
	random, uneven := rand.New(rand.NewPCG(13, 13)), 0
	for seed := range uint64(300) {
		terms := market.PaperTerms("sale")
		terms.Tick, terms.Epsilon = someTicks[random.IntN(len(someTicks))], 10*ddsm.One
		terms.Currency = []string{"", "EUR", "JPY", "KWD", "CLF"}[seed%5]
		if seed%2 == 0 {
			terms.Split = ddsm.Willing
		}
		if seed%3 == 0 {
			terms.Mechanism = ddsm.Single
		}
		m, err := synthetic.Generate(terms, 5+random.IntN(40), 1+random.IntN(6), seed)
		require.NoError(t, err)
		prices := map[string]*big.Rat{}
		for i := range m.Participants {
			m.Participants[i].Key = market.Key{byte(1 + random.IntN(4))}
			prices[m.Participants[i].ID] = rational(t, terms.Amount(uint64(m.Prices[i])))
		}
		lineup, err := m.Lineup(nil, nil)
		require.NoError(t, err)
		o := lineup.Outcome(markettest.Auction{Plan: lineup.Plan, Bids: lineup.Bids(m.Prices), Coins: markettest.Coins(lineup.Plan, random)}.Outcome(t))
		s := viewOf(t, &m.Listing, o).Settlement()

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
			if due.Role == market.Buyer {
				require.LessOrEqual(t, amount.Cmp(prices[due.ID]), 0, "seed %d: %+v", seed, due)
			}
			for _, total := range []*big.Rat{sum(due.Role), sum(due.Role, due.Key), sum(due.Role, due.Channel)} {
				total.Add(total, amount)
			}
		}
		same := func(amount string, want *big.Rat) { require.Zero(t, rational(t, amount).Cmp(want), "seed %d", seed) }
		for _, trade := range s.Trades {
			same(*o.GroupPrice, sum(market.Buyer, trade.Seller))
			same(*o.SellingPrice, sum(market.Seller, trade.Seller))
			if !new(big.Rat).Quo(rational(t, trade.EachPays), rational(t, s.Unit)).IsInt() {
				uneven++
			}
		}
		for _, total := range s.Keys {
			same(total.Pays, sum(market.Buyer, total.Key))
			same(total.Receives, sum(market.Seller, total.Key))
		}
		same(s.Paid, sum(market.Buyer))
		same(s.Received, sum(market.Seller))
		same(s.Surplus, new(big.Rat).Sub(sum(market.Buyer), sum(market.Seller)))
		require.GreaterOrEqual(t, rational(t, s.Surplus).Sign(), 0)
	}
	require.Greater(t, uneven, 100, "too few trades had an odd cent")
}

func TestOddCentsFollowTheRanks(t *testing.T) {
	roster := paperListing(buyer("a"), buyer("b"), buyer("c"), seller("s"))
	o := market.Outcome{SellingPrice: new("9"), GroupPrice: new("13")}
	ranked := []market.Trade{{Seller: "s", Buyers: []string{"c", "a", "b"}, EachPays: "4.3334"}}
	private, err := withTrades(roster, o.WithTrades(roster.Participants, ranked), ranked)
	require.NoError(t, err)
	s := private.Settlement()
	require.Equal(t, Due{ID: "c", Role: market.Buyer, Channel: "s", Pays: "4.34"}, s.Entries[1])
	require.Equal(t, []string{"a", "b", "c"}, s.Trades[0].Buyers)
	require.Equal(t, "4", s.Surplus)

	o.Trades = ranked
	require.Equal(t, Due{ID: "a", Role: market.Buyer, Channel: "s", Pays: "4.34"}, viewOf(t, roster, o).Settlement().Entries[1])

	_, err = New(paperListing(roster.Participants[1:]...), o)
	require.ErrorContains(t, err, "not on the roster")
	_, err = New(roster, market.Outcome{Trades: ranked})
	require.ErrorContains(t, err, "no prices")
}

func requireFixture[T any](t *testing.T, name string, value T) {
	t.Helper()
	got, err := json.Marshal(value)
	require.NoError(t, err)
	want, err := os.ReadFile("testdata/" + name)
	require.NoError(t, err, "%s", got)
	require.JSONEq(t, string(want), string(got))
}

func TestASettlementWithPoolsKeepsItsForm(t *testing.T) {
	roster := paperListing(buyer("b"), buyer("c"), seller("s"))
	for i, pool := range []string{"North", "South", "North"} {
		roster.Participants[i].Pool, roster.Participants[i].Firm = pool, "Acme"
	}
	o := market.Outcome{Auction: "t", Pools: []market.PoolOutcome{{
		Pool: "North", Description: "3550 MHz", SellingPrice: new("3"), GroupPrice: new("4"), Groups: [][]string{{"b"}},
		Trades: []market.Trade{{Seller: "s", Buyers: []string{"b"}, EachPays: "4"}},
	}, {Pool: "South", Groups: [][]string{{"c"}}, Trades: []market.Trade{}}}}
	requireFixture(t, "settlement-v2.json", viewOf(t, roster, o).Settlement())
}
