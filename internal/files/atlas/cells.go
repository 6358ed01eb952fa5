package atlas

import (
	"cmp"
	"slices"
	"sort"

	"github.com/paulmach/orb"
)

// The index is a k-d tree of the points, down which a ring's edges are passed.
//
// A point is enclosed if the line from it to the north crosses an odd number of edges. An edge that passes
// north of a whole cell is crossed by a run of the cell's points, taken from west to east, so it is counted
// once for the run. An edge beside or south of the cell counts for nothing. Only those that touch it go further.
// So an edge meets about the root of the number of points at worst, however jagged the ring is, and the
// count is right even if the ring crosses itself.

// leafSize is the most probes that are compared with all the edges of their cell.
const leafSize = 32

// A probe is a spot that is being compared with one ring.
type probe struct {
	spot
	lonScale float64 // metres in a degree of longitude
	enclosed bool    // whether the edges counted so far cross its line north an odd number of times
	gap      float64 // the metres to the nearest edge so far, or the reach of the search if that is less
}

// settle counts and measures the edges for the probes of one cell, which come from west to east. It reorders both.
func settle(probes []probe, edges []edge) {
	cell := cellOf(probes)
	edges = sift(probes, edges, cell)
	switch {
	case len(edges) == 0:
	case len(probes) <= leafSize:
		for i := range probes {
			probes[i].meet(edges)
		}
	default:
		// Any edge bounds a probe's gap, and smaller gaps make smaller cells.
		for i := range probes {
			probes[i].measure(edges[i*len(edges)/len(probes)])
		}
		if runEastWest(edges, cell) {
			putSouthFirst(probes)
		}
		half := len(probes) / 2
		settle(probes[:half], edges)
		settle(probes[half:], edges)
	}
}

// cellOf covers the probes, and all that is nearer to one than its gap.
func cellOf(probes []probe) orb.Bound {
	cell := probes[0].Bound()
	for _, p := range probes {
		width, height := p.gap/p.lonScale, p.gap/metresPerDegree
		cell.Min = orb.Point{min(cell.Left(), p.Lon()-width), min(cell.Bottom(), p.Lat()-height)}
		cell.Max = orb.Point{max(cell.Right(), p.Lon()+width), max(cell.Top(), p.Lat()+height)}
	}
	return cell
}

// sift counts the edges that pass north of the cell. It moves those that touch it to the front, and returns them.
func sift(probes []probe, edges []edge, cell orb.Bound) []edge {
	firstFrom := func(lon float64) int {
		return sort.Search(len(probes), func(i int) bool { return probes[i].Lon() >= lon })
	}
	flips := make([]bool, len(probes)+1) // where a run starts or ends
	touching := 0
	for i, e := range edges {
		if e.east[0] < cell.Min[0] || e.west[0] > cell.Max[0] {
			continue
		}
		south, north := e.latitudesBetween(cell.Min[0], cell.Max[0])
		switch {
		case north < cell.Min[1]:
		case south > cell.Max[1]:
			start, end := firstFrom(e.west[0]), firstFrom(e.east[0])
			flips[start] = !flips[start]
			flips[end] = !flips[end]
		default:
			edges[i], edges[touching] = edges[touching], e
			touching++
		}
	}
	odd := false
	for i := range probes {
		odd = odd != flips[i]
		probes[i].enclosed = probes[i].enclosed != odd
	}
	return edges[:touching]
}

// runEastWest reports whether a parallel through the cell is likely to cut fewer edges than a meridian.
func runEastWest(edges []edge, cell orb.Bound) bool {
	const samples = 64
	width, height := cell.Right()-cell.Left(), cell.Top()-cell.Bottom()
	var across, up float64
	for i := 0; i < len(edges); i += 1 + len(edges)/samples {
		e := edges[i]
		south, north := e.latitudesBetween(cell.Left(), cell.Right())
		across += (min(e.east[0], cell.Right()) - max(e.west[0], cell.Left())) / width
		up += (min(north, cell.Top()) - max(south, cell.Bottom())) / height
	}
	return across > up
}

// putSouthFirst makes the southern probes the first half. Each half stays in order from west to east.
func putSouthFirst(probes []probe) {
	slices.SortFunc(probes, func(p, q probe) int { return cmp.Compare(p.Lat(), q.Lat()) })
	byLon := func(p, q probe) int { return cmp.Compare(p.Lon(), q.Lon()) }
	half := len(probes) / 2
	slices.SortFunc(probes[:half], byLon)
	slices.SortFunc(probes[half:], byLon)
}
