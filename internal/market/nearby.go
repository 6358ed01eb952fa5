package market

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"auctioneer/ddsm"
)

// A Pair is two buyers' sites, for the organiser to look at. It decides nothing.
// Of the entries that a quantity made at one site, it names one.
type Pair struct {
	A      string  `json:"a"`
	B      string  `json:"b"`
	PoolA  string  `json:"pool_a,omitempty"`
	PoolB  string  `json:"pool_b,omitempty"`
	Metres float64 `json:"metres"` // between them
	Reach  float64 `json:"reach"`  // the sum of their radii, in metres
}

// NearestSharing lists so many pairs that are in one pool and do not conflict, the
// nearest first. Any of them may be put in one group, depending on who bids.
func (l *Listing) NearestSharing(most int) []Pair {
	m, byPool := l.siteMap(), map[string][]mapSite{}
	narrowest := int64(math.MaxInt64)
	for _, s := range m.sites {
		byPool[s.pool], narrowest = append(byPool[s.pool], s), min(narrowest, s.diameter)
	}
	nearest, bound := []Pair{}, math.Inf(1)
	for _, pool := range append(l.Pools(), "") {
		sites := byPool[pool]
		slices.SortStableFunc(sites, func(a, b mapSite) int { return cmp.Compare(a.at[m.axis], b.at[m.axis]) })
		// In a crowd, the list is soon full of pairs that none can beat by a millimetre.
		for i := 0; i < len(sites) && bound > float64(narrowest+1); i++ {
			for a, j := &sites[i], i+1; j < len(sites) && sites[j].at[m.axis]-a.at[m.axis] < bound; j++ {
				if b := &sites[j]; squaredDistance(a, b) < bound*bound && !m.withinReach(a, b) {
					if x, y, ok := l.unlisted(a.entries, b.entries); ok {
						nearest = append(nearest, m.pair(a, b, x, y))
					}
				}
				if len(nearest) == 2*most {
					nearest = nearestFirst(nearest)[:most]
					bound = m.straight(int64(math.Round(nearest[most-1].Metres * float64(ddsm.Metre))))
				}
			}
		}
	}
	return nearestFirst(nearest)[:min(most, len(nearest))]
}

// AcrossPools lists the pairs that would conflict if they were in one pool, the nearest
// first. If there are more than most, it says so, and lists any of them.
func (l *Listing) AcrossPools(most int) (pairs []Pair, more bool) {
	if len(l.Pools()) < 2 {
		return nil, false
	}
	m := l.siteMap()
	edge := func(s *mapSite, side float64) float64 { return s.at[m.axis] + side*float64(s.diameter/2+2) }
	slices.SortStableFunc(m.sites, func(a, b mapSite) int { return cmp.Compare(edge(&a, -1), edge(&b, -1)) })
	for i := range m.sites {
		for a, j := &m.sites[i], i+1; j < len(m.sites) && edge(&m.sites[j], -1) <= edge(a, 1); j++ {
			if b := &m.sites[j]; a.pool != b.pool && m.withinReach(a, b) {
				if len(pairs) == most {
					return nearestFirst(pairs), true
				}
				pairs = append(pairs, m.pair(a, b, a.entries[0], b.entries[0]))
			}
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

// unlisted finds an entry of each site such that no listed conflict parts the two.
func (l *Listing) unlisted(as, bs []uint32) (a, b uint32, ok bool) {
	for _, a := range as {
		for _, b := range bs {
			if _, listed := slices.BinarySearchFunc(l.Conflicts, Conflict{A: min(a, b), B: max(a, b)}, Conflict.Compare); !listed {
				return a, b, true
			}
		}
	}
	return 0, 0, false
}

// A mapSite is the entries of one row, in millimetres.
type mapSite struct {
	at       [3]float64
	diameter int64
	pool     string
	entries  []uint32
}

type siteMap struct {
	participants []Participant
	sites        []mapSite
	axis         int // along which they are spread most
	curved       bool
	arc          int64 // the last that straight was asked for
	chord        float64
}

func (l *Listing) siteMap() *siteMap {
	m, rows := &siteMap{participants: l.Participants, arc: -1}, map[Participant]int{}
	for i, p := range l.Participants {
		if p.Place.On == Nowhere {
			continue
		}
		if stem := strings.TrimRight(p.ID, "0123456789"); strings.HasSuffix(stem, "/") {
			p.ID = stem
		}
		if _, known := rows[p]; !known {
			at, diameter := p.Place.point(), l.Terms.ConflictDistance
			if p.Radius.Given {
				diameter = 2 * p.Radius.Millimetres
			}
			rows[p], m.curved = len(m.sites), p.Place.On == Earth
			m.sites = append(m.sites, mapSite{at: [3]float64{float64(at[0]), float64(at[1]), float64(at[2])}, diameter: diameter, pool: p.Pool})
		}
		m.sites[rows[p]].entries = append(m.sites[rows[p]].entries, uint32(i))
	}
	var spread [3]float64
	for i := range m.sites {
		for axis, v := range m.sites[i].at {
			spread[axis] += math.Abs(v - m.sites[len(m.sites)/2].at[axis])
		}
	}
	m.axis = slices.Index(spread[:], slices.Max(spread[:]))
	return m
}

func squaredDistance(a, b *mapSite) float64 {
	x, y, z := a.at[0]-b.at[0], a.at[1]-b.at[1], a.at[2]-b.at[2]
	return x*x + y*y + z*z
}

// straight is the distance between the ends of a length that runs along the surface.
func (m *siteMap) straight(length int64) float64 {
	if !m.curved {
		return float64(length)
	} else if length != m.arc {
		m.arc, m.chord = length, float64(ddsm.Chord(length))
	}
	return m.chord
}

// withinReach is the rule of [ddsm.Conflicts].
func (m *siteMap) withinReach(a, b *mapSite) bool {
	apart, reach := squaredDistance(a, b), float64(a.diameter+b.diameter)/2
	if m.curved && apart <= (reach+1)*(reach+1) {
		reach = m.straight((a.diameter + b.diameter + 1) / 2)
	}
	return apart <= reach*reach
}

// pair names the sites by their entries x and y.
func (m *siteMap) pair(a, b *mapSite, x, y uint32) Pair {
	apart := math.Sqrt(squaredDistance(a, b))
	if m.curved {
		diameter := 2 * float64(ddsm.OnEarth(0, 0)[0])
		apart = diameter * math.Asin(min(1, apart/diameter))
	}
	p, q, metre := &m.participants[min(x, y)], &m.participants[max(x, y)], float64(ddsm.Metre)
	return Pair{p.ID, q.ID, p.Pool, q.Pool, math.Round(apart) / metre, float64(a.diameter+b.diameter) / 2 / metre}
}
