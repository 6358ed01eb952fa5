package ddsm_test

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"auctioneer/ddsm"
	"auctioneer/internal/testkit/markettest"
	"auctioneer/internal/testkit/sitetest"
)

func orderOf(t require.TestingT, m ddsm.SiteMarket, beacon string) (ids []string, down bool) {
	graph, err := ddsm.NewSiteGraph(m)
	require.NoError(t, err)
	order := graph.Order([]byte(beacon))
	for _, site := range order.Sites {
		ids = append(ids, m.Sites[site].ID)
	}
	return ids, order.Down
}

// The order as docs/spec/mechanism.md states it, by way of the exported groupings.
func TestTheOrderFollowsItsDefinition(t *testing.T) {
	markettest.Check(t, 100, func(t *rapid.T) {
		m := sitetest.Any().Draw(t, "auction").Sites.SiteMarket
		beacon := rapid.String().Draw(t, "beacon")
		seed := sha256.Sum256([]byte(beacon))
		hash := func(label, id string) string {
			sum := sha256.Sum256([]byte(label + string(seed[:]) + id))
			return string(sum[:])
		}
		const lot = "ddsm site lot 1"
		byLot := func(a, b string) int { return strings.Compare(hash(lot, a), hash(lot, b)) }

		ranks := make([][]string, len(m.Sites))
		for pool := range m.Pools {
			var members []int
			for i, site := range m.Sites {
				if site.Pool == pool {
					members = append(members, i)
				}
			}
			slices.SortFunc(members, func(a, b int) int { return byLot(m.Sites[a].ID, m.Sites[b].ID) })
			for rank, group := range rankedGroups(m, members, len(m.Pools[pool].Channels)) {
				for _, member := range group {
					ranks[rank] = append(ranks[rank], m.Sites[members[member]].ID)
				}
			}
		}
		var want []string
		for _, ids := range ranks {
			want = append(want, slices.SortedFunc(slices.Values(ids), byLot)...)
		}
		ids, down := orderOf(t, m, beacon)
		require.Equal(t, want, ids)
		require.Equal(t, hash("ddsm direction 1", "")[0]%2 == 1, down)
	})
}

func rankedGroups(m ddsm.SiteMarket, members []int, channels int) [][]int {
	var conflicts ddsm.Conflicts
	var inTurn []int
	for a := range members {
		inTurn = append(inTurn, a)
		for b := range a {
			if separation(m, members[a], members[b]) > 0 {
				conflicts.Pairs = append(conflicts.Pairs, [2]int{a, b})
			}
		}
	}
	groups := ddsm.FirstFit(inTurn, conflicts)
	if m.Packed {
		groups = ddsm.Packed(len(members), channels, conflicts)
	}
	slices.SortStableFunc(groups, func(a, b []int) int { return len(b) - len(a) })
	return groups
}

// Published outcomes are checked against the order, so these digests never change.
func TestTheOrderIsFixed(t *testing.T) {
	for _, c := range []struct {
		pools, sites int
		adjacent     int64
		digest       string
	}{
		{60, 30, 200 * ddsm.Metre, "f1e5aedf43c9d28d"},
		{1, 4100, 20 * ddsm.Metre, "abae112e2a395eca"},
	} {
		m := sitetest.Squares(sitetest.Rules(9, 9), c.pools, c.sites, 7)
		m.AdjacentDistance = c.adjacent
		m.Conflicts.Distance /= int64(1 + c.sites/100)
		ids, down := orderOf(t, m, "beacon")
		require.Equal(t, c.digest, fmt.Sprintf("%.8x", sha256.Sum256(fmt.Append(nil, ids, down))))
	}
}

// In a ring of five, every site is placed alike. One channel serves two of them.
func TestNoNameGains(t *testing.T) {
	const beacons = 1000
	names := []string{"!", "a", "aa", "zz", "Ω"}
	for _, packed := range []bool{false, true} {
		m := onePool(sitetest.Rules(1, 1), 1, ones(5), [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 0}}...)
		m.Packed = packed
		for i, name := range names {
			m.Sites[i].ID = name
		}
		wins, downs := map[string]int{}, 0
		for seed := range uint64(beacons) {
			a := sitetest.New(t, m, seed)
			for id := range holdings(a.Auction, a.Outcomes(t)) {
				wins[id]++
			}
			if a.Sites.Order.Down {
				downs++
			}
		}
		const fourDeviations = 63
		for _, name := range names {
			require.InDelta(t, beacons*2/5, wins[name], fourDeviations, name)
		}
		require.InDelta(t, beacons/2, downs, fourDeviations)
	}
}

func BenchmarkPerSite(b *testing.B) {
	for _, size := range [][3]int{{3233, 30, 7}, {13_514, 30, 7}, {1, 2000, 20}} {
		m := sitetest.Squares(sitetest.Rules(50, 100), size[0], size[1], size[2])
		b.Run(fmt.Sprintf("plan/%d×(%d+%d)", size[0], size[1], size[2]), func(b *testing.B) {
			for b.Loop() {
				sitetest.New(b, m, 1)
			}
		})
		b.Run(fmt.Sprintf("run/%d×(%d+%d)", size[0], size[1], size[2]), func(b *testing.B) {
			a := sitetest.New(b, m, 1)
			for b.Loop() {
				require.NoError(b, a.Sites.Check(a.Outcomes(b)))
			}
		})
	}
}
