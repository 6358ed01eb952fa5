package node_test

import (
	"crypto/subtle"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
)

// twinPools has six pools with the same sites and prices. The last has no seller, and terms of its own.
func twinPools(t *testing.T, id string, disclosure market.Disclosure) *market.Market {
	terms := market.PaperTerms(id)
	terms.Disclosure, terms.Mechanism, terms.Split, terms.Grouping = disclosure, ddsm.Single, ddsm.Willing, market.Packed
	one := generate(t, terms)
	m := &market.Market{Listing: market.Listing{Terms: terms}}
	for pool := range 6 {
		for i, p := range one.Participants {
			if pool < 5 || p.Role == market.Buyer {
				p.Firm, p.Pool, p.ID = p.ID, fmt.Sprint("pool ", pool), fmt.Sprint(pool, p.ID)
				m.Participants, m.Prices = append(m.Participants, p), append(m.Prices, one.Prices[i])
			}
		}
	}
	m.PoolTerms = []market.PoolTerms{{Pool: "pool 5", Description: "3550 MHz", ListMin: 2}}
	loopback.ShareKeys(m.Participants)
	return m
}

// clearedInPools checks that every pool has the outcome of the mechanism in the clear, on
// coins of its own, and that every reader gets its part.
func (s *sale) clearedInPools() *protocol.Outcome {
	t := s.w.t
	outcome, err := s.w.Client.Await(s.w.ctx, s.id, nil)
	require.NoError(t, err)
	rosters, err := s.Rosters(s.standing, outcome.Proof.Beacon)
	require.NoError(t, err)
	results := make([]market.Result, len(rosters))
	for i, r := range rosters {
		coins := make([]byte, secure.PrivateCoinBytes(r.Plan))
		for _, key := range s.shareKeys {
			subtle.XORBytes(coins, coins, key.Coins(protocol.InPool(outcome.Proof.Envelopes, r.Pool), len(coins)))
		}
		won, err := r.Plan.Run(r.Bids(s.Prices), coins)
		require.NoError(t, err)
		if results[i] = r.Result(won); outcome.Private != nil {
			results[i].Trades = private.LayoutOf(r.Plan).Pair(won, coins[r.Plan.CoinBytes():])
		}
	}
	want := rosters.Outcome(results)
	ranked := want.Ranked()
	if outcome.Private != nil {
		ranked, want = append([]market.Trade{}, want.AllTrades()...), want.Hidden()
	}
	got := outcome.Outcome
	got.Notes = nil
	require.Equal(t, want, got)
	trades, err := outcome.ReadTrades(s.w.OrganiserKey)
	require.NoError(t, err)
	require.Equal(t, ranked, trades)

	all, own := map[string]protocol.Win{}, map[string]protocol.Win{}
	for _, trade := range trades {
		all[trade.Seller] = protocol.Win{Channel: trade.Seller}
		for rank, id := range trade.Buyers {
			all[id] = protocol.Win{Channel: trade.Seller, Sharers: len(trade.Buyers), Rank: rank}
		}
	}
	for _, bidder := range loopback.Bidders(s.keys, s.Prices) {
		wins, err := outcome.ReadWins(bidder.Key)
		require.NoError(t, err)
		maps.Copy(own, wins)
	}
	require.Equal(t, all, own)
	return outcome
}

func clearTwinPools(t *testing.T, w *world) {
	for _, disclosure := range []market.Disclosure{market.Public, market.Private} {
		s := w.openMarket(twinPools(t, disclosure.String(), disclosure))
		own, err := w.Client.PoolTerms(w.ctx, s.announcement.Proposal)
		require.NoError(t, err)
		require.Equal(t, s.PoolTerms, own)

		outcome := s.bidAll().close().clearedInPools()
		require.Nil(t, outcome.Pools[5].GroupPrice)
		drawn := map[string]bool{}
		for _, pool := range outcome.Pools[:5] {
			drawn[*pool.GroupPrice] = true
		}
		require.Greater(t, len(drawn), 1, "twin pools drew the same price")
	}
}

func TestThreeNodesClearPools(t *testing.T) { privately(t, loopback.Options{}, clearTwinPools) }

func TestThreeOfFourNodesClearPools(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		w.stop(bob)
		clearTwinPools(t, w)
	})
}

// Where nobody wins, a pool's records are its pads alone.
func TestTwinPoolsHavePadsOfTheirOwn(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		m := twinPools(t, "dear", market.Private)
		for i, p := range m.Participants {
			if m.Prices[i] = 1; p.Role == market.Seller {
				m.Prices[i] = m.Terms.MaxQuote
			}
		}
		records := w.openMarket(m).bidAll().close().clearedInPools().Private.Records
		pads := map[string]bool{}
		for pad := range slices.Chunk(records, len(records)/5) {
			pads[string(pad)] = true
		}
		require.Len(t, pads, 5)
	})
}

func TestAKeyBidsForMoreEntriesThanAnOrdinaryRequestHolds(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		m, err := market.GeneratePools(market.PaperTerms("wide"), 2500, 0, 1, 1)
		require.NoError(t, err)
		loopback.ShareKeys(m.Participants)
		s := w.openMarket(m)
		bidder, err := w.Client.Enter(w.ctx, s.id, s.keys[0])
		require.NoError(t, err)
		_, err = bidder.Submit(w.ctx, m.Prices...)
		require.NoError(t, err)
		outcome, err := w.Client.Await(w.ctx, s.close().id, nil)
		require.NoError(t, err)
		require.Len(t, outcome.Roster, 2500)
		require.True(t, strings.HasPrefix(outcome.WhyNoTrade(m.Terms), "Nobody trades in any pool"))
	})
}
