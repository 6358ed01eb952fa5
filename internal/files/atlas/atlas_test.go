package atlas

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// star has corners at random distances from 0, 0, in degrees.
func star(random *rand.Rand, corners int, least, most float64) (ring orb.Ring) {
	for i := range corners {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(corners))
		r := least + (most-least)*random.Float64()
		ring = append(ring, orb.Point{r * cos, r * sin})
	}
	return append(ring, ring[0])
}

func scatter(random *rand.Rand, n int, most float64) []orb.Point {
	points := make([]orb.Point, n)
	for i := range points {
		points[i] = orb.Point{most * (2*random.Float64() - 1), most * (2*random.Float64() - 1)}
	}
	return points
}

func rounded(points []orb.Point) []orb.Point {
	for i, p := range points {
		points[i] = orb.Point{math.Round(p[0]), math.Round(p[1])}
	}
	return points
}

func TestTheIndexAgreesWithAWalkRoundThePolygon(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	scribble := scatter(random, 60, 40)
	for name, polygon := range map[string]orb.Polygon{
		"jagged":         {star(random, 300, 20, 40), star(random, 100, 5, 15)},
		"on a grid":      {rounded(star(random, 300, 20, 40)), rounded(star(random, 100, 5, 15))},
		"crosses itself": {append(scribble, scribble[0])},
	} {
		// Whole degrees fall on corners and edges, and on each other.
		points := append(scatter(random, 2000, 41), rounded(scatter(random, 3000, 41))...)
		inside := 0
		for i, l := range Locate([]Area{{"a", orb.MultiPolygon{polygon}}}, points) {
			want := planar.PolygonContains(polygon, points[i]) || planar.DistanceFrom(polygon, points[i]) < 1e-11
			require.Equal(t, want, len(l.In) == 1, "%s: %v", name, points[i])
			inside += len(l.In)
		}
		assert.Greater(t, inside, 1000, name)
	}
}

func TestDistancesAreToTheNearestEdge(t *testing.T) {
	const reach = 3000
	random := rand.New(rand.NewPCG(3, 4))
	polygon := orb.Polygon{star(random, 500, 0.1, 0.15), star(random, 50, 0.04, 0.05)}
	points := scatter(random, 2000, 0.2)
	near := 0
	for i, got := range Distances(orb.MultiPolygon{polygon}, points, reach) {
		want := planar.DistanceFrom(polygon, points[i]) * metresPerDegree // at the equator
		if want > reach {
			require.True(t, math.IsInf(got, 1), points[i])
			continue
		}
		require.InDelta(t, want, got, 0.1, points[i])
		near++
	}
	assert.Greater(t, near, 500)
}

func TestDistancesFarNorthAndAcrossTheAntimeridian(t *testing.T) {
	box := orb.Bound{Min: orb.Point{179, 59}, Max: orb.Point{180, 61}}.ToPolygon()
	got := Distances(orb.MultiPolygon{box}, []orb.Point{{-179.96, 60}, {179.5, 61.01}}, 3000)
	assert.InDeltaSlice(t, []float64{2224, 1112}, got, 1)
}

func BenchmarkAMillionVertices(b *testing.B) {
	const vertices, sites = 1_000_000, 100_000
	random := rand.New(rand.NewPCG(5, 6))
	comb := func(turn float64) (ring orb.Ring) {
		sin, cos := math.Sincos(turn)
		for i := range vertices {
			x, y := 2*float64(i)/vertices-1, float64(i%2*2-1)
			ring = append(ring, orb.Point{x*cos - y*sin, x*sin + y*cos})
		}
		return append(ring, ring[0])
	}
	points := scatter(random, sites, 1)
	for _, c := range []struct {
		name string
		ring orb.Ring
	}{
		{"coast", star(random, vertices, 0.899, 0.9)},
		{"star", star(random, vertices, 0.3, 1)},
		{"level comb", comb(math.Pi / 2)},
		{"slanted comb", comb(math.Pi / 4)},
	} {
		polygons := orb.MultiPolygon{{c.ring}}
		b.Run(c.name+"/locate", func(b *testing.B) {
			for b.Loop() {
				Locate([]Area{{"a", polygons}}, points)
			}
		})
		b.Run(c.name+"/distances", func(b *testing.B) {
			for b.Loop() {
				Distances(polygons, points, 3000)
			}
		})
	}
}
