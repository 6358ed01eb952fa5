package node_test

import (
	"crypto/ed25519"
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
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/lab/loopback"
	"auctioneer/internal/market"
)

// frequencyPlan has six sites in a row, which cross a border if there are pools. It has two bands,
// lists, blocks, neighbours and a listed separation. The last pool's channel 4 is dear.
func frequencyPlan(id string, disclosure market.Disclosure, pools bool) *market.Market {
	m := &market.Market{Listing: market.Listing{Terms: market.DefaultTerms(id, ddsm.PerSite)}}
	m.Terms.Disclosure, m.Terms.MaxBid, m.Terms.MaxQuote, m.Terms.ListMax = disclosure, 7, 30, 6
	m.Terms.AdjacentDistance = 150 * ddsm.Metre
	m.Terms.Bands = []market.Band{
		{First: 1, Last: 3, LowHz: 3550e6, WidthHz: 10e6},
		{First: 4, Last: 4, LowHz: 3700e6, WidthHz: 10e6},
	}
	names := []string{""}
	if pools {
		names = []string{"East", "West"}
		m.PoolTerms = []market.PoolTerms{{Pool: "West", Description: "the hills", ListMin: 2}}
	}
	add := func(p market.Participant, price uint32) {
		m.Participants, m.Prices = append(m.Participants, p), append(m.Prices, price)
	}
	for i, site := range []struct {
		id       string
		metres   int64
		channels market.ChannelSet
		bids     []uint32
	}{
		{"a", 0, "", []uint32{7, 3}},
		{"b", 400, "2-4", []uint32{6}},
		{"c", 800, "", []uint32{7}},
		{"d", 900, "", []uint32{2, 7, 7}},
		{"e", 1300, "1 3-4", []uint32{5}},
		{"f", 9000, "", []uint32{7, 7}},
	} {
		p := market.Participant{ID: site.id, Role: market.Buyer, Firm: site.id, Channels: site.channels}
		p.Pool, p.Place = names[i*len(names)/6], market.Place{On: market.Plane, X: site.metres * ddsm.Metre}
		for n, bid := range site.bids {
			if len(site.bids) > 1 {
				p.Site, p.ID = site.id, fmt.Sprint(site.id, "/", n+1)
			}
			add(p, bid)
		}
	}
	for _, pool := range names {
		for channel := 1; channel <= 4; channel++ {
			id := fmt.Sprint("s", pool, channel)
			add(market.Participant{ID: id, Role: market.Seller, Firm: "s" + pool, Pool: pool, Channel: channel}, 1)
		}
	}
	m.Prices[len(m.Prices)-1] = m.Terms.MaxQuote
	m.Conflicts = []market.Conflict{market.NewConflict(0, 8, 2)} // a/1 and f/1
	loopback.ShareKeys(m.Participants)
	return m
}

// bidAllBut leaves out the entries whose ids start with one of the prefixes.
func (s *sale) bidAllBut(prefixes ...string) *sale {
	bidding := map[market.Key]bool{}
	for i, p := range s.Participants {
		s.standing[i] = !slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(p.ID, prefix) })
		if s.standing[i] {
			bidding[p.Key] = true
		} else {
			s.Prices[i] = 0
		}
	}
	var keys []ed25519.PrivateKey
	var prices []uint32
	for i, p := range s.Participants {
		if bidding[p.Key] {
			keys, prices = append(keys, s.keys[i]), append(prices, s.Prices[i])
		}
	}
	require.NoError(s.w.t, s.w.Bid(s.w.ctx, s.announcement, keys, prices, nil))
	return s
}

// planInTheClear is the mechanism's outcome on the standing bids, and on the cluster's coins and beacon.
func (s *sale) planInTheClear(proof protocol.Proof) market.Outcome {
	lineups, err := s.Lineups(s.standing, proof.Beacon)
	require.NoError(s.w.t, err)
	bids, coins := make([]ddsm.Bids, len(lineups)), make([][]byte, len(lineups))
	for i, r := range lineups {
		bids[i], coins[i] = r.Bids(s.Prices), make([]byte, r.Plan.CoinBytes())
		for _, key := range s.shareKeys {
			subtle.XORBytes(coins[i], coins[i], key.Coins(protocol.InPool(proof.Envelopes, r.Pool), len(coins[i])))
		}
	}
	won, err := lineups.Auction().Run(bids, coins)
	require.NoError(s.w.t, err)
	results := make([]market.Result, len(lineups))
	for i, r := range lineups {
		results[i] = r.Result(won[i])
	}
	return lineups.Outcome(results)
}

// clearedByPlan checks that the outcome is that of the mechanism in the clear, that its file
// verifies, and that every reader gets its part. It returns the trades.
func (s *sale) clearedByPlan() (*protocol.Outcome, []market.Trade) {
	t := s.w.t
	served, err := s.w.Client.Await(s.w.ctx, s.id, nil)
	require.NoError(t, err)
	require.Less(t, len(protocol.Encode(served)), 4*s.announcement.Proposal.ListingBytes+4096)
	saved, err := json.Marshal(served)
	require.NoError(t, err)
	outcome, err := protocol.ParseOutcome(saved)
	require.NoError(t, err)
	require.NoError(t, outcome.Verify(s.w.Cluster.Cluster))

	want, got := s.planInTheClear(outcome.Proof), outcome.Outcome
	wantTrades := want.Ranked()
	if s.Terms.Disclosure == market.Private {
		want = want.Hidden()
	}
	got.Notes = nil
	require.Equal(t, want, got)

	trades, err := outcome.ReadTrades(s.w.OrganiserKey)
	require.NoError(t, err)
	require.ElementsMatch(t, wantTrades, trades)
	s.requireNoInterference(trades)
	s.requireOwnWins(outcome, trades)
	return outcome, trades
}

// requireNoInterference goes by the listing alone, and shares no code with the mechanism.
func (s *sale) requireNoInterference(trades []market.Trade) {
	listed := map[[2]string]int{}
	for _, c := range s.Conflicts {
		listed[[2]string{s.Participants[c.A].SiteID(), s.Participants[c.B].SiteID()}] = c.Gap()
	}
	held := map[market.Participant]int{}
	for _, trade := range trades {
		for _, id := range trade.Buyers {
			p, _ := market.Find(s.Participants, id)
			require.True(s.w.t, p.Channels.Has(trade.Channel), id)
			held[p] = trade.Channel
		}
	}
	for p, one := range held {
		for q, other := range held {
			if p.SiteID() == q.SiteID() {
				continue
			}
			separation := listed[[2]string{p.SiteID(), q.SiteID()}]
			apart := int64(math.Hypot(float64(p.Place.X-q.Place.X), float64(p.Place.Y-q.Place.Y)))
			if apart <= s.Terms.ConflictDistance {
				separation = max(separation, 1)
			}
			if apart <= s.Terms.AdjacentDistance {
				separation = max(separation, 2)
			}
			require.GreaterOrEqual(s.w.t, max(one-other, other-one), separation, "%s and %s", p.ID, q.ID)
		}
	}
}

// requireOwnWins checks that each key reads just its own leases, and a seller how many pay it.
func (s *sale) requireOwnWins(outcome *protocol.Outcome, trades []market.Trade) {
	own := map[string]protocol.Win{}
	for _, bidder := range loopback.Bidders(s.keys, s.Prices) {
		wins, err := outcome.ReadWins(bidder.Key)
		require.NoError(s.w.t, err)
		for id := range wins {
			p, _ := market.Find(s.Participants, id)
			require.Equal(s.w.t, protocol.KeyOf(bidder.Key), p.Key)
		}
		maps.Copy(own, wins)
	}
	winners := 0
	for _, trade := range trades {
		winners += 1 + len(trade.Buyers)
		require.Equal(s.w.t, len(trade.Buyers), own[trade.Seller].Sharers, trade.Seller)
		for _, id := range trade.Buyers {
			require.Equal(s.w.t, trade.Seller, own[id].Channel, id)
		}
	}
	require.Len(s.w.t, own, winners)
}

// clearPlan holds one auction in which everyone bids.
func clearPlan(w *world, m *market.Market) *protocol.Outcome {
	outcome, trades := w.openMarket(m).bidAll().close().clearedByPlan()
	require.NotEmpty(w.t, trades, "several bids reach the highest price")
	return outcome
}

func TestThreeNodesClearAFrequencyPlan(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		require.Equal(t, 5, clearPlan(w, frequencyPlan("public", market.Public, false)).Version)
		require.Equal(t, 8, clearPlan(w, frequencyPlan("private", market.Private, true)).Version)
	})
}

func TestThreeOfFourNodesClearAFrequencyPlan(t *testing.T) {
	onFour(t, func(t *testing.T, w *world) {
		w.stop(bob)
		require.Equal(t, 7, clearPlan(w, frequencyPlan("public", market.Public, true)).Version)
		require.Equal(t, 6, clearPlan(w, frequencyPlan("private", market.Private, false)).Version)
	})
}

// The entry that the listed conflict names stays away, and so does a channel in the middle of a band.
func TestAFrequencyPlanWithAbsentEntries(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		s := w.openMarket(frequencyPlan("absent", market.Public, true))
		outcome, _ := s.bidAllBut("a/1", "c", "sWest2").close().clearedByPlan()
		require.Len(t, outcome.Conflicts, 1)
		require.ElementsMatch(t, []string{"a", "b", "d", "e", "f"}, outcome.Order)
	})
}

func TestTheNodesRefuseAFrequencyPlanThatBreaksItsRules(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		m := frequencyPlan("twice", market.Public, true)
		m.Participants[len(m.Participants)-1].Channel = 3
		proposal, listing := protocol.Propose(w.Cluster.Cluster, w.OrganiserKey, &m.Listing)
		_, _, err := wire.Upload.Open(w.ctx, w.organiser, alice, proposal, listing)
		require.ErrorContains(t, err, "channel 3 is offered twice")
	})
}

// Released programs look their one entry up, and could not decode it.
func TestALookupOfOneEntryIsToldToUpgradeUnderPerSite(t *testing.T) {
	privately(t, loopback.Options{}, func(t *testing.T, w *world) {
		s := w.openMarket(frequencyPlan("later", market.Public, false))
		const b = 2
		_, err := wire.Lookup.Do(w.ctx, w.caller, alice, wire.LookupRequest{Auction: s.id, Bidder: s.Participants[b].Key})
		require.ErrorContains(t, err, "upgrade this program")

		bidder, err := w.Client.Enter(w.ctx, s.id, s.keys[b])
		require.NoError(t, err)
		require.Equal(t, s.Participants[b:b+1], bidder.Entries)
	})
}
