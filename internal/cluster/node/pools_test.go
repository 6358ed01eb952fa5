package node_test

import (
	"crypto/subtle"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/node"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/internal/market/synthetic"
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
	lineups, err := s.Lineups(s.standing, outcome.Proof.Beacon)
	require.NoError(t, err)
	results := make([]market.Result, len(lineups))
	for i, r := range lineups {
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
	want := lineups.Outcome(results)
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

// Anyone may ask on hundreds of streams at once, so no answer may be large.
func TestThePoolsTermsComeInPages(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		m, err := synthetic.GeneratePools(market.PaperTerms("many"), 2*wire.PageEntries, 0, 1, 1)
		require.NoError(t, err)
		for _, pool := range m.Pools() {
			m.PoolTerms = append(m.PoolTerms, market.PoolTerms{Pool: pool, Description: strings.Repeat("x", 500)})
		}
		loopback.ShareKeys(m.Participants)
		s := w.openMarket(m)
		for skip, size := range map[uint16]int{0: wire.PageEntries, 2*wire.PageEntries - 1: 1, math.MaxUint16: 0} {
			page, err := wire.PoolTerms.Do(w.ctx, w.caller, alice, wire.PoolTermsRequest{Auction: s.id, Skip: skip})
			require.NoError(t, err)
			require.Len(t, page, size)
		}
		all, err := w.Client.PoolTerms(w.ctx, s.announcement.Proposal)
		require.NoError(t, err)
		require.Equal(t, m.PoolTerms, all)
	})
}

func TestThreeNodesClearPools(t *testing.T) { privately(t, loopback.Options{}, clearTwinPools) }

func TestLatticeNodesClearPools(t *testing.T) {
	privately(t, loopback.Options{Nodes: 2}, func(t *testing.T, w *world) {
		m := smallPools(t, market.Private)
		m.Terms.Engine = market.Lattice
		w.openMarket(m).bidAll().close().clearedInPools()
	})
}

// smallPools are few gates for the lattice engine.
func smallPools(t *testing.T, disclosure market.Disclosure) *market.Market {
	terms := market.PaperTerms("small")
	terms.Disclosure, terms.Mechanism, terms.Grouping, terms.MaxBid, terms.MaxQuote = disclosure, ddsm.Single, market.Random, 7, 3
	m, err := synthetic.GeneratePools(terms, 2, 4, 2, 1)
	require.NoError(t, err)
	loopback.ShareKeys(m.Participants)
	return m
}

func TestARecoveryClearsPoolsOnTheCoinsOfTheThree(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		s := w.openMarket(smallPools(t, market.Public)).bidAll()
		crashed := w.crashAt(carol, node.StepBetweenOpenings)
		s.close()
		crashed()
		w.recover(s, carol)
		require.Equal(t, "carol", s.clearedInPools().RecoveredWithout)
	})
}

func TestPoolsInWhichASideOrEveryoneStaysAwayHarmNoOther(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		for _, disclosure := range []market.Disclosure{market.Public, market.Private} {
			m := twinPools(t, disclosure.String(), disclosure)
			m.Terms.Grouping = market.Random
			s := w.openMarket(m)
			for i, p := range m.Participants {
				if s.standing[i] = p.Pool != "pool 0" && (p.Pool != "pool 2" || p.Role == market.Seller); !s.standing[i] {
					s.Prices[i] = 0
				}
			}
			require.NoError(t, w.Bid(w.ctx, s.announcement, s.keys, s.Prices, nil))
			outcome := s.close().clearedInPools()
			for i, pool := range outcome.Pools {
				require.Equal(t, i == 0 || i == 2 || i == 5, pool.GroupPrice == nil, pool.Pool)
			}
			saved, err := json.Marshal(outcome)
			require.NoError(t, err)
			again, err := protocol.ParseOutcome(saved)
			require.NoError(t, err)
			require.NoError(t, again.Verify(w.Cluster.Cluster))
		}
	})
}

func TestTheStatusSaysHowManyPoolsAreDone(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		s := w.openMarket(smallPools(t, market.Public)).bidAll()
		reached, release := w.holdAt(alice, node.StepMidCircuit)
		s.close()
		receive(w, reached)
		answer, err := wire.Lookup.Do(w.ctx, w.caller, alice, wire.LookupRequest{Auction: s.id})
		release()
		require.NoError(t, err)
		require.Equal(t, "drawing the prices, with 0 of 2 pools done", answer.Status.Waiting)
	})
}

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

// oneSellerOfAll has one key sell every channel of so many pools, and one buy in each.
func oneSellerOfAll(t *testing.T, w *world, pools, channels int, disclosure market.Disclosure) {
	terms := market.PaperTerms("wide")
	terms.Disclosure, terms.Mechanism, terms.MaxBid, terms.MaxQuote = disclosure, ddsm.Single, 3, 2
	m, err := synthetic.GeneratePools(terms, pools, 1, channels, 1)
	require.NoError(t, err)
	for i, p := range m.Participants {
		m.Participants[i].Firm = string(p.Role)
	}
	loopback.ShareKeys(m.Participants)
	s := w.openMarket(m)
	for _, b := range loopback.Bidders(s.keys, m.Prices) {
		bidder, err := w.Client.Enter(w.ctx, s.id, b.Key)
		require.NoError(t, err)
		_, err = bidder.Submit(w.ctx, b.Prices...)
		require.NoError(t, err)
	}
	s.standing = nil // everyone
	require.Len(t, s.close().clearedInPools().Roster, pools*(1+channels))
}

func TestAKeyBidsForMoreEntriesThanAnOrdinaryRequestHolds(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) { oneSellerOfAll(t, w, 5, 500, market.Public) })
}
