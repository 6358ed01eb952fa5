package marketfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"auctioneer/internal/files/atlas"
)

// findSlips tries whether a sign or a swap would put each site into its pool, or into any if it names none.
func (a *areas) findSlips(refused []*misfit) {
	refused = refused[:min(len(refused), mostListed)]
	var points []orb.Point
	var remedies []string
	for _, p := range pointsOf(refused) {
		lon, lat := p.Lon(), p.Lat()
		points = append(points, orb.Point{-lon, lat}, orb.Point{lon, -lat}, orb.Point{lat, lon}, orb.Point{-lon, -lat})
		remedies = append(remedies, otherSign(lon, "longitude"), otherSign(lat, "latitude"),
			"with lat and lon swapped", "with the other sign before both")
	}
	for i, location := range atlas.Locate(a.list, points) {
		m := refused[i*len(refused)/len(points)]
		switch {
		case m.slip != "":
		case slices.Contains(location.In, m.Pool):
			m.slip = fmt.Sprintf(". It would be in %q %s", m.Pool, remedies[i])
		case m.Pool == "" && location.In != nil:
			m.slip = fmt.Sprintf(". It would be in %q %s", location.In[0], remedies[i])
		}
	}
}

func otherSign(degrees float64, axis string) string {
	if degrees > 0 {
		return "with a minus before the " + axis
	}
	return "without the minus before the " + axis
}

func (a *areas) whyRefused(m *misfit) string {
	lon, lat := m.Place.Coordinates()
	who := fmt.Sprintf("%q, at latitude %s and longitude %s,", m.ID, lat, lon)
	switch {
	case a.blamesHole(m):
		return fmt.Sprintf("%s is in a faulty polygon of %s: in feature %d (%q), ring %d of polygon %d is a hole, "+
			"but lies outside the first ring. If it is an island, make it a polygon of its own",
			who, a.File, a.drawn[m.Hole.Area].Number, a.list[m.Hole.Area].Name, m.Hole.Ring+1, m.Hole.Polygon+1)
	case m.Pool == "" && m.In == nil:
		return fmt.Sprintf("%s is in none of the areas of %s: correct its place or the areas, "+
			"or name its pool if it is just off a coast%s", who, a.File, m.slip)
	case m.Pool == "":
		return fmt.Sprintf("%s is in several areas, such as %q and %q: name its pool in a column \"pool\"",
			who, m.In[0], m.In[1])
	case a.byPool[m.Pool] == nil:
		return a.whyUndrawn(m)
	}
	outside := "outside"
	if !math.IsInf(m.distance, 1) {
		outside = metresText(m.distance) + " outside"
	}
	if m.In != nil {
		return fmt.Sprintf("%s is %s the area of its pool %q, and in that of %q: correct its place or its pool%s",
			who, outside, m.Pool, m.In[0], m.slip)
	}
	return fmt.Sprintf("%s is over %s outside the area of its pool %q, and in no other: "+
		"correct its place, or the areas%s", who, metresText(offshoreLeeway), m.Pool, m.slip)
}

func (a *areas) whyUndrawn(m *misfit) string {
	text := fmt.Sprintf("%q names the pool %q, which has no area in %s%s: correct the name, or add the area",
		m.ID, m.Pool, a.File, a.otherSpelling(m.Pool))
	if m.In != nil {
		text += fmt.Sprintf(". By the property %.60q, its place is in %q", a.naming.name, m.In[0])
	}
	return text
}
