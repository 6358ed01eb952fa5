package borders

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"

	"auctioneer/internal/market"
)

// How far a border may move, in units. The tolerance doubles until the drawing fits.
const (
	finest   = 8
	coarsest = 1 << 15
)

// A shape is a pool's rings, each cut into arcs.
type shape struct {
	pool  string
	rings [][]arc
}

// Draw simplifies the pools' polygons as little as it takes to fit [MaxPoints] and [market.MaxAreaBytes].
// Neighbours that shared a border still do. An island or a hole that is narrower than the tolerance may go.
func Draw(polygons map[string]orb.MultiPolygon) (*Drawing, error) {
	shapes := shapesOf(polygons)
	if len(shapes) == 0 {
		return nil, errors.New("none of the auction's pools has an area")
	}
	for tolerance := float64(finest); tolerance <= coarsest; tolerance *= 2 {
		// Rounding to units has moved a point by less than one more.
		d := &Drawing{Version: version, Metres: int(math.Ceil((tolerance + 1) * metresInUnit))}
		for _, s := range shapes {
			d.Areas = append(d.Areas, s.area(tolerance))
		}
		if d.Points() <= MaxPoints && len(d.Encode()) <= market.MaxAreaBytes {
			return d, nil
		}
	}
	return nil, fmt.Errorf("however they are simplified, they do not fit in %d points and %d bytes: "+
		"remove the small islands, or do not publish the areas", MaxPoints, market.MaxAreaBytes)
}

// shapesOf puts the pools in the order of their names, so that the same files give the same listing.
func shapesOf(polygons map[string]orb.MultiPolygon) (shapes []shape) {
	pools := slices.Sorted(maps.Keys(polygons))
	outlines := make([][]ring, len(pools))
	for i, pool := range pools {
		outlines[i] = outline(polygons[pool])
	}
	isJunction := junctions(slices.Concat(outlines...))
	for i, rings := range outlines {
		s := shape{pool: pools[i]}
		for _, r := range rings {
			s.rings = append(s.rings, r.arcs(isJunction))
		}
		if len(s.rings) > 0 {
			shapes = append(shapes, s)
		}
	}
	return shapes
}

// area takes a finer tolerance for a pool that would otherwise vanish.
func (s shape) area(tolerance float64) Area {
	area := Area{Pool: s.pool}
	for ; len(area.Rings) == 0 && tolerance >= 1; tolerance /= 2 {
		for _, arcs := range s.rings {
			var r ring
			for _, a := range arcs {
				r = append(r, a.simplified(tolerance)[1:]...)
			}
			if len(r) >= leastCorners {
				area.Rings = append(area.Rings, r.steps())
			}
		}
	}
	return area
}

// simplified keeps the same points whichever way the arc runs, since a neighbour runs it the other way.
func (a arc) simplified(tolerance float64) (kept arc) {
	line := make(orb.LineString, len(a))
	for i, p := range a {
		line[i] = orb.Point{float64(p.east), float64(p.north)}
	}
	last := len(a) - 1
	backward := cmp.Or(a[0].compare(a[last]), a[1].compare(a[last-1])) > 0
	if backward {
		line.Reverse()
	}
	for _, p := range simplify.DouglasPeucker(tolerance).LineString(line) {
		kept = append(kept, point{int32(p.X()), int32(p.Y())})
	}
	if backward {
		slices.Reverse(kept)
	}
	return kept
}
