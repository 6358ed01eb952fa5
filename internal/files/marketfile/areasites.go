package marketfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"auctioneer/ddsm"
	"auctioneer/internal/files/atlas"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// Maps simplify coasts and borders. So a site may lie this many metres outside the pool that it names.
const (
	offshoreLeeway  = 3000 // where it is in no area
	neighbourLeeway = 500  // where it is in another pool's
)

// A misfit is a site that lies outside the pool that it names, or names none and lies in no one pool.
type misfit struct {
	*site
	atlas.Location
	distance float64 // in metres from the pool that it names, if that has an area
	slip     string  // how its place may have been mistyped, if that would explain it
}

// place gives each site without a pool the one that contains it, and checks the pool
// of every other site that has a place. The sites are those of one table.
func (a *areas) place(sites []*site) error {
	if err := textfile.CheckAll(sites, a.checkPlaceable); err != nil {
		return err
	}
	var kept, refused []*misfit
	for _, m := range a.misfits(sites) {
		if a.tolerates(m) {
			kept = append(kept, m)
		} else {
			refused = append(refused, m)
		}
	}
	a.warnOfLeeway(kept)
	if refused != nil {
		a.findSlips(refused)
		return textfile.CheckAll(refused, func(m *misfit) error { return m.errorf("%s", a.whyRefused(m)) })
	}
	a.warnOfUndrawn(sites)
	a.warnOfNamesakes(sites)
	return nil
}

func (a *areas) checkPlaceable(s *site) error {
	switch {
	case s.Place.On == market.Plane:
		return s.errorf("the areas of %s are in degrees, and the place of %q is not: give columns lat,lon", a.File, s.ID)
	case s.Place.On == market.Nowhere && s.Pool == "":
		return s.errorf("%q has neither a pool nor a place: give it a pool, or a place in one of the areas of %s",
			s.ID, a.File)
	}
	return nil
}

// misfits gives the other sites their pools.
func (a *areas) misfits(sites []*site) (misfits []*misfit) {
	byPool := map[string][]*misfit{}
	for _, s := range sites {
		if s.Place.On == market.Earth {
			m := &misfit{site: s}
			byPool[s.Pool] = append(byPool[s.Pool], m)
			misfits = append(misfits, m)
		}
	}
	fits := map[*misfit]bool{}
	for pool, named := range byPool {
		for _, m := range a.inOwnPool(pool, named) {
			fits[m] = true
		}
	}
	misfits = slices.DeleteFunc(misfits, func(m *misfit) bool { return fits[m] })
	for i, location := range atlas.Locate(a.list, pointsOf(misfits)) {
		m := misfits[i]
		m.Location = location
		if m.Pool == "" && len(m.In) == 1 {
			m.Pool = m.In[0]
			fits[m] = true
		}
	}
	return slices.DeleteFunc(misfits, func(m *misfit) bool { return fits[m] })
}

// inOwnPool picks the sites that lie in the pool that they name, and gives the others their distance from it.
func (a *areas) inOwnPool(pool string, named []*misfit) (inside []*misfit) {
	polygons := a.polygons(pool)
	if polygons == nil {
		return nil
	}
	var outside []*misfit
	for i, location := range atlas.Locate([]atlas.Area{{Name: pool, Polygons: polygons}}, pointsOf(named)) {
		if location.In != nil {
			inside = append(inside, named[i])
		} else {
			outside = append(outside, named[i])
		}
	}
	for i, distance := range atlas.Distances(polygons, pointsOf(outside), offshoreLeeway) {
		outside[i].distance = distance
	}
	return inside
}

// pointOf is a place on the Earth in degrees.
func pointOf(p market.Place) orb.Point {
	return orb.Point{float64(p.X) / float64(ddsm.One), float64(p.Y) / float64(ddsm.One)}
}

func pointsOf(misfits []*misfit) []orb.Point {
	points := make([]orb.Point, len(misfits))
	for i, m := range misfits {
		points[i] = pointOf(m.Place)
	}
	return points
}

func (a *areas) tolerates(m *misfit) bool {
	switch {
	case a.byPool[m.Pool] == nil, a.blamesHole(m):
		return false
	case m.In != nil:
		return m.distance <= neighbourLeeway
	}
	return m.distance <= offshoreLeeway
}

// blamesHole reports whether the site may lie in an island that the map has as a hole.
func (a *areas) blamesHole(m *misfit) bool {
	if m.Hole == nil {
		return false
	}
	return m.Pool == "" && m.In == nil || m.Pool == a.list[m.Hole.Area].Name
}

// warnOfLeeway lists the farthest sites first.
func (a *areas) warnOfLeeway(kept []*misfit) {
	if kept == nil {
		return
	}
	slices.SortStableFunc(kept, func(m, n *misfit) int { return cmp.Compare(n.distance, m.distance) })
	items := make([]string, len(kept))
	for i, m := range kept {
		items[i] = fmt.Sprintf("%q is %s outside %q", m.ID, metresText(m.distance), m.Pool)
		if m.In != nil {
			items[i] += fmt.Sprintf(" (in %q)", m.In[0])
		}
	}
	kept[0].table.warnf("a site just outside its area in %s keeps the pool that it names, since maps simplify borders: %s",
		a.File, someOf(items))
}

func metresText(metres float64) string {
	switch {
	case metres < 1:
		return "under 1 m"
	case metres < 1000:
		return fmt.Sprintf("%.0f m", metres)
	}
	return fmt.Sprintf("%.1f km", metres/1000)
}

// warnOfUndrawn names the pools that have no area. Only rows without a place can be in them.
func (a *areas) warnOfUndrawn(sites []*site) {
	var items []string
	seen := map[string]bool{}
	for _, s := range sites {
		if a.byPool[s.Pool] != nil || seen[s.Pool] {
			continue
		}
		seen[s.Pool] = true
		item := fmt.Sprintf("%q", s.Pool)
		if len(items) < mostListed {
			item += a.otherSpelling(s.Pool)
		}
		items = append(items, item)
	}
	if items != nil {
		sites[0].table.warnf("no site with a place can be in a pool that has no area in %s: check the spelling of %s",
			a.File, someOf(items))
	}
}

// otherSpelling offers a pool whose name differs only in letter case, punctuation, or the
// leading zeros that a spreadsheet drops.
func (a *areas) otherSpelling(pool string) string {
	if a.spellings == nil {
		a.spellings = map[string]string{}
		for _, area := range a.list {
			a.spellings[looseName(area.Name)] = area.Name
		}
	}
	if other, found := a.spellings[looseName(pool)]; found {
		return fmt.Sprintf(" (the areas have %q)", other)
	}
	return ""
}

func looseName(name string) string { return strings.TrimLeft(textfile.Keyword(name), "0") }
