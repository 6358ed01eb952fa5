// Package atlas finds which areas contain many points at once, and how far a point is from an area.
//
// Places are in degrees. As in GeoJSON, an edge is straight in degrees, and a polygon's first ring is its
// outline and the others its holes. A border belongs to both its sides. A polygon's longitudes may run past ±180.
package atlas

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"
)

// borderWidth is the distance in metres within which a point is on a border. It covers the rounding of a
// place to nine decimals, and that of the arithmetic.
const borderWidth = 0.001

// An Area is any polygons. Several areas may have one name.
type Area struct {
	Name     string
	Polygons orb.MultiPolygon
}

// A Location says where one point lies.
type Location struct {
	// In are the first two different names of the areas that contain the point.
	In []string
	// Hole, unless it is nil, contains the point although the outline of its polygon does not.
	Hole *StrayHole
}

// A StrayHole is a hole that reaches out of its polygon. It is given by indices.
type StrayHole struct{ Area, Polygon, Ring int }

// Locate gives the location of each point.
func Locate(areas []Area, points []orb.Point) []Location {
	locations := make([]Location, len(points))
	s := newSurvey(points)
	isOpen := func(point int) bool { return len(locations[point].In) < 2 }
	for a, area := range areas {
		for p, polygon := range area.Polygons {
			inside, strays := s.within(polygon, isOpen)
			for spot := range inside {
				l := &locations[spot.point]
				if !slices.Contains(l.In, area.Name) {
					l.In = append(l.In, area.Name)
				}
			}
			for spot, ring := range strays {
				locations[spot.point].Hole = &StrayHole{a, p, ring}
			}
		}
	}
	return locations
}

// Distances gives the metres from each point to the nearest border of the polygons, or +Inf if
// none is nearer than reach. The Earth counts as flat within reach, which suits a few kilometres.
func Distances(polygons orb.MultiPolygon, points []orb.Point, reach float64) []float64 {
	distances := slices.Repeat([]float64{math.Inf(1)}, len(points))
	s := newSurvey(points)
	for _, polygon := range polygons {
		for _, ring := range polygon {
			for _, p := range s.probe(ring, reach, func(int) bool { return true }) {
				if p.gap < reach {
					distances[p.point] = min(distances[p.point], p.gap)
				}
			}
		}
	}
	return distances
}

// A spot is a point at one of the longitudes that stand for its meridian.
type spot struct {
	orb.Point
	point int // its index among those given
}

// A survey holds points, to compare them with one ring after another.
type survey struct {
	spots []spot // from west to east
	edges []edge // of the last ring, kept for their memory
}

func newSurvey(points []orb.Point) *survey {
	s := &survey{spots: make([]spot, 0, 2*len(points))}
	for i, p := range points {
		turned := orb.Point{p.Lon() - math.Copysign(360, p.Lon()), p.Lat()}
		s.spots = append(s.spots, spot{p, i}, spot{turned, i})
	}
	slices.SortFunc(s.spots, func(p, q spot) int { return cmp.Compare(p.Lon(), q.Lon()) })
	return s
}

// within finds the wanted spots that a polygon contains, and those in a hole but outside the outline, with its ring.
func (s *survey) within(polygon orb.Polygon, wanted func(point int) bool) (inside map[spot]bool, strays map[spot]int) {
	inside, strays = map[spot]bool{}, map[spot]int{}
	for _, p := range s.probe(polygon[0], borderWidth, wanted) {
		if p.enclosed || p.gap < borderWidth {
			inside[p.spot] = true
		}
	}
	var inHoles []spot
	for ring := 1; ring < len(polygon); ring++ {
		for _, p := range s.probe(polygon[ring], borderWidth, wanted) {
			switch {
			case !p.enclosed || p.gap < borderWidth:
			case inside[p.spot]:
				inHoles = append(inHoles, p.spot)
			default:
				strays[p.spot] = ring
			}
		}
	}
	for _, spot := range inHoles {
		delete(inside, spot)
	}
	return inside, strays
}

// probe compares a ring with the wanted spots that are within reach of its bounds.
func (s *survey) probe(ring orb.Ring, reach float64, wanted func(point int) bool) []probe {
	bound := ring.Bound()
	height := reach / metresPerDegree
	width := reach / metresPerDegreeOfLongitude(max(-bound.Bottom(), bound.Top())+height)
	bound.Min = orb.Point{bound.Left() - width, bound.Bottom() - height}
	bound.Max = orb.Point{bound.Right() + width, bound.Top() + height}

	first, _ := slices.BinarySearchFunc(s.spots, bound.Left(), func(p spot, lon float64) int {
		return cmp.Compare(p.Lon(), lon)
	})
	var probes []probe
	for _, spot := range s.spots[first:] {
		if spot.Lon() > bound.Right() {
			break
		}
		if bound.Contains(spot.Point) && wanted(spot.point) {
			probes = append(probes, probe{spot: spot, lonScale: metresPerDegreeOfLongitude(spot.Lat()), gap: reach})
		}
	}
	if probes == nil {
		return nil
	}
	s.edges = slices.Grow(s.edges[:0], len(ring))
	for i, p := range ring[1:] {
		s.edges = append(s.edges, newEdge(ring[i], p))
	}
	settle(probes, s.edges)
	return probes
}
