package atlas

import (
	"math"

	"github.com/paulmach/orb"
)

// metresPerDegree is along a meridian, on a sphere of the Earth's mean radius.
const metresPerDegree = 6_371_009 * math.Pi / 180

// metresPerDegreeOfLongitude stays above 0 at the poles.
func metresPerDegreeOfLongitude(lat float64) float64 {
	return metresPerDegree * max(math.Cos(lat*math.Pi/180), 1e-6)
}

// An edge joins two corners of a ring.
type edge struct{ west, east orb.Point }

func newEdge(p, q orb.Point) edge {
	if p.Lon() > q.Lon() {
		return edge{q, p}
	}
	return edge{p, q}
}

// latitudeAt is for a meridian that crosses the edge, which must not lie along it.
func (e *edge) latitudeAt(lon float64) float64 {
	return e.west[1] + (e.east[1]-e.west[1])*(lon-e.west[0])/(e.east[0]-e.west[0])
}

// latitudesBetween bounds the part of the edge between two meridians. There must be such a part.
func (e *edge) latitudesBetween(west, east float64) (south, north float64) {
	from, to := e.west[1], e.east[1]
	if e.west[0] < west {
		from = e.latitudeAt(west)
	}
	if e.east[0] > east {
		to = e.latitudeAt(east)
	}
	if from > to {
		return to, from
	}
	return from, to
}

// meet counts and measures edges one by one. An edge has its western end and not its eastern one,
// so that a line through a corner crosses the ring once.
func (p *probe) meet(edges []edge) {
	lon, lat := p.Lon(), p.Lat()
	enclosed, gapInDegrees := p.enclosed, p.gap/p.lonScale
	for i := range edges {
		e := &edges[i]
		dx, dy := e.east[0]-e.west[0], e.east[1]-e.west[1]
		// This is the edge's length times the probe's distance from its line, and is negative south of it.
		side := dx*(lat-e.west[1]) - dy*(lon-e.west[0])
		if e.west[0] <= lon && lon < e.east[0] {
			enclosed = enclosed != (side < 0)
		}
		if side*side <= gapInDegrees*gapInDegrees*(dx*dx+dy*dy) {
			p.measure(*e)
			gapInDegrees = p.gap / p.lonScale
		}
	}
	p.enclosed = enclosed
}

// measure lowers the probe's gap to the distance of an edge.
func (p *probe) measure(e edge) {
	// In metres, with the probe at the origin, the edge runs from (x, y) by (dx, dy).
	x, y := (e.west[0]-p.Point[0])*p.lonScale, (e.west[1]-p.Point[1])*metresPerDegree
	dx, dy := (e.east[0]-e.west[0])*p.lonScale, (e.east[1]-e.west[1])*metresPerDegree
	along, lengthSquared := -(x*dx + y*dy), dx*dx+dy*dy
	switch {
	case along <= 0:
	case along >= lengthSquared:
		x, y = x+dx, y+dy
	default:
		share := along / lengthSquared
		x, y = x+share*dx, y+share*dy
	}
	if squared := x*x + y*y; squared < p.gap*p.gap {
		p.gap = math.Sqrt(squared)
	}
}
