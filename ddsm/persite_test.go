package ddsm_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/testkit/sitetest"
)

// A siteVector is a case of an independent model. Its lists of three mix names and numbers.
type siteVector struct {
	MaxBid    uint32 `json:"max_bid"`
	Epsilon   float64
	Direction string
	Sites     []struct {
		ID, Pool string
		Bids     []uint32
		Least    int
		Channels []int
	} `json:"sites_in_order"`
	Offers      [][3]any                `json:"pool_channel_quote"`
	Separations [][3]any                `json:"a_b_separation"`
	Laws        map[string][][3]float64 `json:"price_score_probability"`
	Assignments []struct {
		Prices map[string]uint64
		Blocks map[string][]int
	}
}

func (v siteVector) auction(t *testing.T, pools []string) (ddsm.Auction, []ddsm.Bids) {
	m := ddsm.SiteMarket{Pools: make([]ddsm.Pool, len(pools))}
	bids := make([]ddsm.Bids, len(pools))
	rules := sitetest.Rules(v.MaxBid, 1)
	rules.Epsilon = ddsm.Nano(v.Epsilon * float64(ddsm.One))
	for _, offer := range v.Offers {
		pool, quote := slices.Index(pools, offer[0].(string)), uint32(offer[2].(float64))
		m.Pools[pool].Channels = append(m.Pools[pool].Channels, int(offer[1].(float64)))
		bids[pool].Sellers = append(bids[pool].Sellers, quote)
		rules.MaxQuote = max(rules.MaxQuote, quote)
	}
	for pool := range pools {
		m.Pools[pool].Rules = rules
	}
	order := ddsm.Order{Down: v.Direction == "down"}
	index := map[any]int{}
	for i, site := range v.Sites {
		request := ddsm.Request{ID: site.ID, Pool: slices.Index(pools, site.Pool), Least: site.Least}
		for _, bid := range site.Bids {
			request.Entries = append(request.Entries, len(bids[request.Pool].Buyers))
			bids[request.Pool].Buyers = append(bids[request.Pool].Buyers, bid)
		}
		if site.Channels == nil {
			request.Usable = ddsm.AnyChannel()
		}
		for _, channel := range site.Channels {
			request.Usable = append(request.Usable, ddsm.Block{First: channel, Last: channel})
		}
		m.Sites = append(m.Sites, request)
		order.Sites = append(order.Sites, i)
		index[site.ID] = i
	}
	for _, s := range v.Separations {
		pair := ddsm.Separation{A: index[s[0]], B: index[s[1]], Channels: int(s[2].(float64))}
		m.Separations = append(m.Separations, pair)
	}
	return inOrder(t, m, order), bids
}

func inOrder(t require.TestingT, m ddsm.SiteMarket, order ddsm.Order) ddsm.Auction {
	graph, err := ddsm.NewSiteGraph(m)
	require.NoError(t, err)
	auction, err := graph.Auction(order)
	require.NoError(t, err)
	return auction
}

// runAt is the outcomes at one price for each pool.
func runAt(t require.TestingT, a ddsm.Auction, bids []ddsm.Bids, prices ...uint64) []ddsm.Outcome {
	coins := make([][]byte, len(prices))
	pairs := make([]ddsm.Prices, len(prices))
	for i, price := range prices {
		coins[i] = make([]byte, a.Pools[i].CoinBytes())
		pairs[i] = ddsm.Prices{Selling: price, Group: price}
	}
	outcomes, err := a.RunAt(bids, coins, pairs)
	require.NoError(t, err)
	return outcomes
}

// holdings is the channels of every site that has any, by its id.
func holdings(a ddsm.Auction, outcomes []ddsm.Outcome) map[string][]int {
	held := map[string][]int{}
	for _, site := range a.Sites.Sites {
		for _, buyer := range site.Entries {
			if outcomes[site.Pool].Buyers[buyer] {
				held[site.ID] = append(held[site.ID], outcomes[site.Pool].Channels[buyer])
			}
		}
	}
	return held
}

func TestPerSiteMatchesTheVectors(t *testing.T) {
	data, err := os.ReadFile("testdata/per-site-vectors.json")
	require.NoError(t, err)
	var all []siteVector
	require.NoError(t, json.Unmarshal(data, &all))
	require.Len(t, all, 50)
	for i, v := range all {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			pools := slices.Sorted(maps.Keys(v.Laws))
			a, bids := v.auction(t, pools)
			for pool, name := range pools {
				requireSiteLaw(t, a.Pools[pool], bids[pool], v.Laws[name])
			}
			for _, want := range v.Assignments {
				var prices []uint64
				for _, name := range pools {
					prices = append(prices, want.Prices[name])
				}
				for _, block := range want.Blocks {
					slices.Sort(block)
				}
				outcomes := runAt(t, a, bids, prices...)
				require.Equal(t, want.Blocks, holdings(a, outcomes))
				require.NoError(t, a.Sites.Check(outcomes))
			}
		})
	}
}

func requireSiteLaw(t *testing.T, plan *ddsm.Plan, bids ddsm.Bids, want [][3]float64) {
	law, err := plan.Law(bids, nil)
	require.NoError(t, err)
	exact, err := plan.SamplerLaw(bids, nil)
	require.NoError(t, err)
	require.Len(t, law, len(want))
	scores := plan.SiteScores(bids)
	for k, row := range want {
		require.EqualValues(t, row[0], law[k].Group)
		require.EqualValues(t, row[1], scores[k])
		require.InDelta(t, row[2], law[k].Probability, 1e-12)
		require.InDelta(t, row[2], float(exact[k]), 1e-9)
	}
}
