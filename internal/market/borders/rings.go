package borders

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"
)

const leastCorners = 3

// A point is in whole units, so that two areas agree on the corners that they share.
type point struct{ east, north int32 }

func (p point) compare(q point) int {
	return cmp.Or(cmp.Compare(p.east, q.east), cmp.Compare(p.north, q.north))
}

// A ring does not repeat its first point at the end.
type ring []point

// at goes round the ring.
func (r ring) at(i int) point { return r[(i+len(r))%len(r)] }

// ringOf runs in the direction given.
func ringOf(corners orb.Ring, direction orb.Orientation) (r ring) {
	for _, c := range corners {
		r = append(r, point{int32(math.Round(c.Lon() * unitsInDegree)), int32(math.Round(c.Lat() * unitsInDegree))})
	}
	r = slices.Compact(r)
	if len(r) > 1 && r[0] == r[len(r)-1] {
		r = r[:len(r)-1]
	}
	if len(r) < leastCorners {
		return nil
	}
	if corners.Orientation() != direction {
		slices.Reverse(r)
	}
	return r
}

// outline is the rings around a pool. Where two of its polygons meet, there is no border.
func outline(polygons orb.MultiPolygon) (rings []ring) {
	for _, polygon := range polygons {
		direction := orb.CCW
		for _, corners := range polygon {
			r := ringOf(corners, direction)
			if r != nil {
				rings = append(rings, r)
			}
			direction = orb.CW // the others are holes
		}
	}
	if len(rings) < 2 {
		return rings
	}
	return dissolve(rings)
}

// dissolve drops the edges that are run both ways, and joins the others into rings again.
// As many edges still leave each point as arrive, so every walk ends where it began.
func dissolve(rings []ring) (joined []ring) {
	onward := map[point][]point{}
	for _, r := range rings {
		for i, from := range r {
			to := r.at(i + 1)
			back := slices.Index(onward[to], from)
			if back >= 0 {
				onward[to] = slices.Delete(onward[to], back, back+1)
			} else {
				onward[from] = append(onward[from], to)
			}
		}
	}
	for _, start := range slices.Concat(rings...) {
		var walk ring
		for at := start; len(onward[at]) > 0; {
			walk = append(walk, at)
			next := onward[at][0]
			onward[at] = onward[at][1:]
			at = next
		}
		if len(walk) >= leastCorners {
			joined = append(joined, walk)
		}
	}
	return joined
}

// junctions are the points at which borders meet or part.
func junctions(rings []ring) map[point]bool {
	found := map[point]bool{}
	neighbours := map[point][2]point{}
	for _, r := range rings {
		for i, p := range r {
			pair := [2]point{r.at(i - 1), r.at(i + 1)}
			slices.SortFunc(pair[:], point.compare)
			earlier, seen := neighbours[p]
			if seen && earlier != pair {
				found[p] = true
			}
			neighbours[p] = pair
		}
	}
	return found
}

// An arc is a stretch of a ring, with both its ends.
type arc []point

// arcs cuts a ring at its junctions. With none, it is one arc from its least point.
func (r ring) arcs(isJunction map[point]bool) (arcs []arc) {
	start := slices.IndexFunc(r, func(p point) bool { return isJunction[p] })
	if start < 0 {
		start = slices.Index(r, slices.MinFunc(r, point.compare))
	}
	current := arc{r[start]}
	for i := 1; i <= len(r); i++ {
		p := r.at(start + i)
		current = append(current, p)
		if isJunction[p] || i == len(r) {
			arcs = append(arcs, current)
			current = arc{p}
		}
	}
	return arcs
}

// steps is the form in an [Area].
func (r ring) steps() (steps []int32) {
	var before point
	for _, p := range r {
		steps = append(steps, p.east-before.east, p.north-before.north)
		before = p
	}
	return steps
}
