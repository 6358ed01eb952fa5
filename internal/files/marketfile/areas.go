package marketfile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

var areasLayout = textfile.Layout{Polygons: true, MaxRows: ddsm.MaxParticipants, Columns: []textfile.Column{
	{Names: []string{"pool"}, Fallbacks: [][]string{{"pool name", "pool id"}}},
}}

// areas are the polygons of the pools. As in GeoJSON, an edge is straight in degrees.
// A border belongs to both its sides.
type areas struct {
	file   string
	byPool map[string]orb.MultiPolygon
	pools  []string // in the file's order
}

// areas is nil if r names none.
func (r Reader) areas() (_ *areas, err error) {
	if r.Areas == "" {
		return nil, nil
	}
	r.Content = nil
	s, err := r.open(r.Areas, areasLayout)
	if err != nil {
		return nil, err
	}
	defer func() { r.report(s, err) }()
	a := &areas{file: s.File(), byPool: map[string]orb.MultiPolygon{}}
	for _, row := range s.Rows {
		pool := oneLine(row.Label(0))
		if pool == "" {
			return nil, s.Errorf(row.Line, "the property %s is missing or empty: name the feature's pool, or remove the feature", s.Name(0))
		} else if err := market.CheckName("pool", pool); err != nil {
			return nil, s.Errorf(row.Line, "%w", err)
		}
		if _, known := a.byPool[pool]; !known {
			a.pools = append(a.pools, pool)
		}
		a.byPool[pool] = append(a.byPool[pool], s.Shapes[row.Line-1]...)
	}
	s.use(fmt.Sprintf("pool (%d in all)", len(a.pools)), 0)
	return a, nil
}

// place gives each site without a pool the one that contains it, and checks the pool
// of every other site that has a place.
func (a *areas) place(sites []*site) error {
	named := map[string][]*site{}
	for _, s := range sites {
		switch {
		case s.Place.On == market.Plane:
			return s.errorf("the areas of %s are in degrees, and the place of %q is not: give columns lat,lon", a.file, s.ID)
		case s.Place.On == market.Earth:
			named[s.Pool] = append(named[s.Pool], s)
		case s.Pool == "":
			return s.errorf("%q has neither a pool nor a place: give it a pool, or a place in one of the areas of %s", s.ID, a.file)
		}
	}
	found := map[*site][]string{}
	for pool, sites := range named {
		if pool == "" {
			a.search(found, sites, a.pools...)
		} else {
			a.search(found, sites, pool)
		}
	}
	var refused []*site
	for _, s := range sites {
		if len(found[s]) == 1 {
			s.Pool = found[s][0]
		} else if s.Place.On == market.Earth {
			refused = append(refused, s)
		}
	}
	if refused == nil {
		return nil
	}
	others := ""
	if len(refused) > 1 {
		others = fmt.Sprintf(" (%d rows do not fit the areas, and the next is %q)", len(refused), refused[1].ID)
	}
	return refused[0].errorf("%s%s", a.whyRefused(refused[0]), others)
}

func (a *areas) whyRefused(s *site) string {
	found := map[*site][]string{}
	a.search(found, []*site{s}, a.pools...)
	lon, lat := s.Place.Coordinates()
	who, in := fmt.Sprintf("%q, at latitude %s and longitude %s,", s.ID, lat, lon), found[s]
	_, drawn := a.byPool[s.Pool]
	switch {
	case s.Pool == "" && len(in) == 0:
		return fmt.Sprintf("%s is in none of the areas of %s: correct its place, or the areas", who, a.file)
	case s.Pool == "":
		return fmt.Sprintf("%s is in several areas, such as %q and %q: name its pool in a column \"pool\"", who, in[0], in[1])
	case !drawn:
		return fmt.Sprintf("%q names the pool %q, which has no area in %s: correct the name, or add the area", s.ID, s.Pool, a.file)
	case len(in) > 0:
		return fmt.Sprintf("%s is outside the area of its pool %q, and in that of %q: correct its place or its pool", who, s.Pool, in[0])
	}
	return fmt.Sprintf("%s is outside the area of its pool %q, and of every other: correct its place, or the areas", who, s.Pool)
}

// A spot is a site at one of the longitudes that stand for its meridian.
type spot struct {
	orb.Point
	site *site
}

// search adds to found, for each site, the first two of the pools that contain it.
func (a *areas) search(found map[*site][]string, sites []*site, pools ...string) {
	var spots, inBound []spot
	for _, s := range sites {
		for _, turn := range []int64{-360, 0, 360} {
			spots = append(spots, spot{pointOf(market.Place{X: s.Place.X + turn*int64(ddsm.One), Y: s.Place.Y}), s})
		}
	}
	slices.SortFunc(spots, func(p, q spot) int { return cmp.Compare(p.Lon(), q.Lon()) })
	for _, pool := range pools {
		for _, polygon := range a.byPool[pool] {
			bound := polygon.Bound()
			i, _ := slices.BinarySearchFunc(spots, bound.Left(), func(p spot, lon float64) int { return cmp.Compare(p.Lon(), lon) })
			for inBound = inBound[:0]; i < len(spots) && spots[i].Lon() <= bound.Right(); i++ {
				if bound.Contains(spots[i].Point) && len(found[spots[i].site]) < 2 {
					inBound = append(inBound, spots[i])
				}
			}
			eachInside(polygon, inBound, func(s *site) {
				if !slices.Contains(found[s], pool) {
					found[s] = append(found[s], pool)
				}
			})
		}
	}
}

// eachInside takes spots from west to east. It halves them, and keeps for each half only
// the edges that cross its meridians, so that a long coast is not walked for every site.
func eachInside(polygon orb.Polygon, spots []spot, visit func(*site)) {
	const few = 8
	if len(spots) <= few {
		for _, s := range spots {
			if contains(polygon, s.Point) {
				visit(s.site)
			}
		}
		return
	}
	for half := range slices.Chunk(spots, (len(spots)+1)/2) {
		narrowed := make(orb.Polygon, len(polygon))
		for i, ring := range polygon {
			narrowed[i] = narrow(ring, half[0].Lon(), half[len(half)-1].Lon())
		}
		eachInside(narrowed, half, visit)
	}
}

// narrow cuts short a ring's stretches that stay west or east of two meridians.
func narrow(ring orb.Ring, west, east float64) (kept orb.Ring) {
	for i, p := range ring {
		if i > 0 && i < len(ring)-1 {
			if a, b, c := ring[i-1].Lon(), p.Lon(), ring[i+1].Lon(); max(a, b, c) < west || min(a, b, c) > east {
				continue
			}
		}
		kept = append(kept, p)
	}
	return kept
}

// contains is [planar.PolygonContains], but counts the rim of a hole as inside.
func contains(polygon orb.Polygon, p orb.Point) bool {
	const rim = 1e-12 // degrees, for rounding
	return planar.RingContains(polygon[0], p) && !slices.ContainsFunc(polygon[1:], func(hole orb.Ring) bool {
		return planar.RingContains(hole, p) && planar.DistanceFrom(hole, p) > rim
	})
}
