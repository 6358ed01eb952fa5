package nearby

import (
	"math"
	"slices"
	"strings"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

// RowOf is the same for the entries that a quantity made of one buyer's row. It has the row's id.
func RowOf(terms market.Terms, p market.Participant) market.Participant {
	if terms.PerSite() {
		return market.Participant{ID: p.SiteID()}
	}
	stem, numbered := strings.CutSuffix(strings.TrimRight(p.ID, "0123456789"), "/")
	if numbered {
		p.ID = stem
	}
	return p
}

// A site is the entries of one row, in millimetres.
type site struct {
	at       [3]float64
	diameter int64
	pool     string
	entries  []uint32
}

type siteMap struct {
	*market.Listing
	sites  []site
	axis   int // along which they are spread most
	curved bool
	arc    int64 // the last that straight was asked for
	chord  float64
}

func newSiteMap(l *market.Listing) *siteMap {
	m := &siteMap{Listing: l, arc: -1}
	rows := map[market.Participant]int{}
	for i, p := range l.Participants {
		if p.Place.On == market.Nowhere {
			continue
		}
		row := RowOf(l.Terms, p)
		k, known := rows[row]
		if !known {
			k = len(m.sites)
			rows[row] = k
			m.sites = append(m.sites, newSite(l.Terms, p))
			m.curved = p.Place.On == market.Earth
		}
		m.sites[k].entries = append(m.sites[k].entries, uint32(i))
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

func newSite(terms market.Terms, p market.Participant) site {
	s := site{diameter: terms.ConflictDistance, pool: p.Pool}
	if p.Radius.Given {
		s.diameter = 2 * p.Radius.Millimetres
	}
	for axis, v := range p.Place.Point() {
		s.at[axis] = float64(v)
	}
	return s
}

func squaredDistance(a, b *site) float64 {
	x, y, z := a.at[0]-b.at[0], a.at[1]-b.at[1], a.at[2]-b.at[2]
	return x*x + y*y + z*z
}

// straight is the distance between the ends of a length that runs along the surface.
func (m *siteMap) straight(length int64) float64 {
	if !m.curved || length == 0 {
		return float64(length)
	}
	if length != m.arc {
		m.arc = length
		m.chord = float64(ddsm.Chord(length))
	}
	return m.chord
}

// withinReach is the rule of [ddsm.Conflicts].
func (m *siteMap) withinReach(a, b *site) bool {
	apart := squaredDistance(a, b)
	reach := float64(a.diameter+b.diameter) / 2
	if m.curved && apart <= (reach+1)*(reach+1) {
		reach = m.straight((a.diameter + b.diameter + 1) / 2)
	}
	return apart <= reach*reach
}

// pair names the sites by their entries x and y, or under per-site by their own ids.
func (m *siteMap) pair(a, b *site, x, y uint32) Pair {
	const metre = float64(ddsm.Metre)
	apart := math.Sqrt(squaredDistance(a, b))
	if m.curved {
		diameter := 2 * float64(ddsm.OnEarth(0, 0)[0])
		apart = diameter * math.Asin(min(1, apart/diameter))
	}
	p, q := &m.Participants[min(x, y)], &m.Participants[max(x, y)]
	return Pair{
		A: p.SiteID(), B: q.SiteID(), PoolA: p.Pool, PoolB: q.Pool,
		Metres: math.Round(apart) / metre, Reach: float64(a.diameter+b.diameter) / 2 / metre,
	}
}
