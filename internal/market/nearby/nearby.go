// Package nearby finds pairs of sites that an organiser should look at. It decides nothing.
package nearby

import (
	"cmp"
	"math"
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

// A Pair is two buyers' sites. Of the entries that a quantity made at one site, it names one.
type Pair struct {
	A      string  `json:"a"`
	B      string  `json:"b"`
	PoolA  string  `json:"pool_a,omitempty"`
	PoolB  string  `json:"pool_b,omitempty"`
	Metres float64 `json:"metres"` // between them
	Reach  float64 `json:"reach"`  // the sum of their radii, in metres
}

// Sharing lists so many pairs that do not conflict, and so may get one channel, the nearest
// first. They are in one pool, unless the mechanism is per-site.
func Sharing(l *market.Listing, most int) []Pair {
	search := sharingSearch{siteMap: newSiteMap(l), most: most, nearest: []Pair{}, bound: math.Inf(1)}
	search.narrowest = math.MaxInt64
	byPool := map[string][]site{}
	for _, s := range search.sites {
		byPool[s.pool] = append(byPool[s.pool], s)
		search.narrowest = min(search.narrowest, s.diameter)
	}
	if l.Terms.PerSite() {
		search.among(search.sites)
	} else {
		for _, pool := range append(l.Pools(), "") {
			search.among(byPool[pool])
		}
	}
	return nearestFirst(search.nearest)[:min(most, len(search.nearest))]
}

type sharingSearch struct {
	*siteMap
	most      int
	narrowest int64 // of the diameters
	nearest   []Pair
	bound     float64 // no pair that is further apart can be among the nearest
}

func (s *sharingSearch) among(sites []site) {
	slices.SortStableFunc(sites, func(a, b site) int { return cmp.Compare(a.at[s.axis], b.at[s.axis]) })
	// In a crowd, the list is soon full of pairs that none can beat by a millimetre.
	for i := 0; i < len(sites) && s.bound > float64(s.narrowest+1); i++ {
		for j := i + 1; j < len(sites) && sites[j].at[s.axis]-sites[i].at[s.axis] < s.bound; j++ {
			s.try(&sites[i], &sites[j])
		}
	}
}

func (s *sharingSearch) try(a, b *site) {
	if squaredDistance(a, b) >= s.bound*s.bound || s.withinReach(a, b) {
		return
	}
	x, y, mayShare := s.unlisted(a, b)
	if !mayShare {
		return
	}
	s.nearest = append(s.nearest, s.pair(a, b, x, y))
	if len(s.nearest) == 2*s.most {
		s.nearest = nearestFirst(s.nearest)[:s.most]
		s.bound = s.straight(int64(math.Round(s.nearest[s.most-1].Metres * float64(ddsm.Metre))))
	}
}

// unlisted finds an entry of each site such that nothing but their reach could part the two.
func (m *siteMap) unlisted(a, b *site) (x, y uint32, found bool) {
	listed := false
	for _, i := range a.entries {
		for _, j := range b.entries {
			_, parted := slices.BinarySearchFunc(m.Conflicts, market.NewConflict(i, j, 1), market.Conflict.Compare)
			if !parted && !m.Terms.PerSite() {
				return i, j, true
			}
			listed = listed || parted
		}
	}
	adjacent := m.straight(m.Terms.AdjacentDistance)
	return a.entries[0], b.entries[0], !listed && squaredDistance(a, b) > adjacent*adjacent
}

// AcrossPools lists the pairs in different pools that are within reach, the nearest
// first. If there are more than most, it says so, and lists any of them.
func AcrossPools(l *market.Listing, most int) (pairs []Pair, more bool) {
	if len(l.Pools()) < 2 {
		return nil, false
	}
	m := newSiteMap(l)
	edge := func(s *site, side float64) float64 { return s.at[m.axis] + side*float64(s.diameter/2+2) }
	slices.SortStableFunc(m.sites, func(a, b site) int { return cmp.Compare(edge(&a, -1), edge(&b, -1)) })
	for i := range m.sites {
		a := &m.sites[i]
		for j := i + 1; j < len(m.sites) && edge(&m.sites[j], -1) <= edge(a, 1); j++ {
			b := &m.sites[j]
			if a.pool == b.pool || !m.withinReach(a, b) {
				continue
			}
			if len(pairs) == most {
				return nearestFirst(pairs), true
			}
			pairs = append(pairs, m.pair(a, b, a.entries[0], b.entries[0]))
		}
	}
	return nearestFirst(pairs), false
}

func nearestFirst(pairs []Pair) []Pair {
	slices.SortFunc(pairs, func(p, q Pair) int {
		return cmp.Or(cmp.Compare(p.Metres, q.Metres), cmp.Compare(p.A, q.A), cmp.Compare(p.B, q.B))
	})
	return pairs
}
