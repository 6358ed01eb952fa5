package results

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
)

func explain(t *testing.T, v *View, entries []*Entry) map[string]Shortfall {
	t.Helper()
	shortfalls, err := v.Explain(Unmet(entries))
	require.NoError(t, err)
	byID := map[string]Shortfall{}
	for _, s := range shortfalls {
		byID[s.ID] = s
	}
	return byID
}

func everyone(v *View) (entries []*Entry) {
	for i := range v.Entries {
		entries = append(entries, &v.Entries[i])
	}
	return entries
}

func TestEachShortfallHasItsReason(t *testing.T) {
	v := countiesView(t)
	why := explain(t, v, everyone(v))
	assert.Len(t, why, 6)
	assert.Equal(t, Shortfall{
		ID: "quay", Role: market.Buyer, Pool: "West", Asked: 1, Price: "12", Cause: NoChance,
		Why: "The price in West is 12 EUR for one channel at one site. Within its reach, harbour in East holds channels 1-2. " +
			"No channel that it can use was free when its turn came. At this price, a higher bid would have won no more.",
	}, why["quay"])
	assert.Contains(t, why["farm"].Why, "Channel 3 was still free for it when its turn came, so its bid was below the price.")
	assert.Contains(t, why["harbour"].Why, "It came first for channel 3. Either its bid for a further channel was below")
	assert.Equal(t, [2]int{3, 2}, [2]int{why["harbour"].Asked, why["harbour"].Got})
	assert.Contains(t, why["w1"].Why, "At most 1 site could take channel 1. Either none")
}

func TestAPrivateReasonNamesNoOtherWinner(t *testing.T) {
	l, o := counties()
	v, err := withWins(l, o.Hidden(), map[string]protocol.Win{"mill": {Channel: "w3"}})
	require.NoError(t, err)
	why := explain(t, v, v.EntriesOf(market.Key{2}))
	require.Len(t, why, 1)
	assert.Equal(t, "The price in West is 12 EUR for one channel at one site. Either its bid was below the price, "+
		"or sites within reach came first, or a free channel would have earned less than its seller asked. "+
		"The results are private, so they do not show which.", why["quay"].Why)
	assert.Equal(t, "12", v.Register(v.Sites).Leases[0].Pays)
	assert.Zero(t, v.WinningSites, "its own wins are no count of the auction's")

	v, err = withWins(l, o.Hidden(), map[string]protocol.Win{"w3": {Channel: "w3", Sharers: 2}})
	require.NoError(t, err)
	assert.Equal(t, Total{Pays: "0", Receives: "24"}, TotalOf(v.EntriesOf(market.Key{9})))
}

func TestABidForLessThanTheLeastBlockIsToldSo(t *testing.T) {
	l, o := counties()
	l.Terms.MaxQuote = 1
	for i := range l.Participants {
		if l.Participants[i].ID == "quay" {
			l.Participants[i].Least = 2 // as if its second entry had no bid
		}
	}
	v, err := withWins(l, o.Hidden(), nil)
	require.NoError(t, err)
	why := explain(t, v, v.EntriesOf(market.Key{2}))
	assert.Contains(t, why["quay"].Why, "It bid for fewer channels than its least block of 2.")
}

// A trial is a small per-site market with bids, and prices that stay as they are.
type trial struct {
	listing *market.Listing
	lineups market.Lineups
	bids    []uint32 // by entry
	prices  []ddsm.Prices
}

func newTrial(t *testing.T, seed uint64) trial {
	random := rand.New(rand.NewPCG(seed, 29))
	l := &market.Listing{Terms: market.DefaultTerms("t", ddsm.PerSite)}
	l.Terms.MaxBid, l.Terms.MaxQuote = 6, []uint32{1, 4, 12}[seed%3]
	l.Terms.AdjacentDistance = int64(seed%2) * 250 * ddsm.Metre
	l.Terms.Bands = []market.Band{{First: 1, Last: 3, LowHz: 1e6, WidthHz: 1e6}, {First: 4, Last: 5, LowHz: 9e6, WidthHz: 1e6}}
	for _, pool := range []string{"A", "B"} {
		for channel := 1; channel <= 5; channel++ {
			if random.IntN(5) > 0 {
				l.Participants = append(l.Participants,
					market.Participant{ID: fmt.Sprint(pool, channel), Role: market.Seller, Pool: pool, Channel: channel})
			}
		}
		for i := range 4 {
			row := market.Participant{ID: fmt.Sprint("site", pool, i), Role: market.Buyer, Pool: pool, Key: market.Key{byte(i)}}
			row.Place = market.Place{On: market.Plane, X: random.Int64N(1500) * ddsm.Metre}
			row.Channels = []market.ChannelSet{"", "", "1-2", "2-4", "1 3 5"}[random.IntN(5)]
			quantity := 1 + random.IntN(3)
			if l.Terms.MaxQuote == 1 && quantity > 1 && random.IntN(3) == 0 {
				row.Least = 2
			}
			l.Participants = append(l.Participants, withQuantity(row, quantity)...)
		}
	}
	l.Participants = inIDOrder(l.Participants)
	lineups, err := l.Lineups(nil, fmt.Append(nil, seed))
	require.NoError(t, err)
	tr := trial{listing: l, lineups: lineups}
	for i, p := range l.Participants {
		tr.bids = append(tr.bids, 1+random.Uint32N(l.Terms.MaxPrice(p.Role)))
		if p.Least > 0 && p.ID != p.Site+"/1" {
			tr.bids[i] = tr.bids[i-1]
		}
	}
	for _, r := range lineups {
		price := uint64(min(1, r.Plan.MostTrades())) * (2 + random.Uint64N(3))
		tr.prices = append(tr.prices, ddsm.Prices{Selling: price, Group: price})
	}
	return tr
}

func (tr trial) run(t testing.TB, prices []uint32) *View {
	var bids []ddsm.Bids
	var coins [][]byte
	for _, r := range tr.lineups {
		bids = append(bids, r.Bids(prices))
		coins = append(coins, make([]byte, r.Plan.CoinBytes()))
	}
	outcomes, err := tr.lineups.Auction().RunAt(bids, coins, tr.prices)
	require.NoError(t, err)
	var results []market.Result
	for i, r := range tr.lineups {
		results = append(results, r.Result(outcomes[i]))
	}
	return viewOf(t, tr.listing, tr.lineups.Outcome(results))
}

// holdTo fails if the true prices, or a run with the claim's best ones, belie its cause.
func (tr trial) holdTo(t *testing.T, claim Claim, s Shortfall) {
	best := slices.Clone(tr.bids)
	if claim.Seller != nil {
		best[claim.Seller.Position] = 1
		require.False(t, s.Cause == NoChance && tr.run(t, best).Entry(s.ID).Won(), s.Why)
		return
	}
	eligible := 0
	for _, e := range claim.Site.Entries {
		best[e.Position] = tr.listing.Terms.MaxBid
		if uint64(tr.bids[e.Position]) >= e.In.ticks.Group {
			eligible++
		}
	}
	switch s.Cause {
	case OwnPrice:
		require.Equal(t, s.Got, eligible, s.Why)
	case NoChance:
		require.Len(t, tr.run(t, best).Sites[claim.Site.Position].Won, s.Got, s.Why)
	}
}

// privately is what one key would know under private terms.
func (tr trial) privately(t *testing.T, public *View, key market.Key) *View {
	wins := map[string]protocol.Win{}
	for _, e := range public.EntriesOf(key) {
		if e.Won() {
			wins[e.ID] = protocol.Win{Channel: e.Trade.Seller.ID, Sharers: e.Trade.Sharers}
		}
	}
	v, err := withWins(tr.listing, public.outcome.Hidden(), wins)
	require.NoError(t, err)
	return v
}

func TestWhatAReasonSaysOfABidIsTrue(t *testing.T) {
	causes := map[string]int{}
	for seed := range uint64(400) {
		tr, key := newTrial(t, seed), market.Key{byte(seed % 4)}
		public := tr.run(t, tr.bids)
		private := tr.privately(t, public, key)
		for v, entries := range map[*View][]*Entry{public: everyone(public), private: private.EntriesOf(key)} {
			claims := Unmet(entries)
			shortfalls, err := v.Explain(claims)
			require.NoError(t, err)
			for i, s := range shortfalls {
				tr.holdTo(t, claims[i], s)
				causes[fmt.Sprint(v.Complete, s.Role, s.Cause)]++
			}
		}
	}
	assert.Len(t, causes, 10, "each cause came up for each reader: %v", causes)
}
