package borders

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
)

func square(west, south, side float64) orb.Ring {
	return orb.Bound{Min: orb.Point{west, south}, Max: orb.Point{west + side, south + side}}.ToRing()
}

// jaggedGrid has side × side pools of half a degree, whose borders wander by so many points.
func jaggedGrid(side, points int) map[string]orb.MultiPolygon {
	edge := func(column, row, north int) (line orb.Ring) {
		random := rand.New(rand.NewPCG(uint64(column), uint64(2*row+north)))
		drift := 0.0
		for i := range points + 1 {
			part := float64(i) / float64(points)
			drift += random.NormFloat64() * 0.03 / math.Sqrt(float64(points))
			p := orb.Point{-110 + float64(column)/2, 25 + float64(row)/2}
			p[north] += part / 2
			p[1-north] += drift * 4 * part * (1 - part)
			line = append(line, p)
		}
		return line
	}
	pools := map[string]orb.MultiPolygon{}
	for i := range side * side {
		column, row := i%side, i/side
		top, left := edge(column, row+1, 0), edge(column, row, 1)
		top.Reverse()
		left.Reverse()
		ring := slices.Concat(edge(column, row, 0), edge(column+1, row, 1), top, left)
		pools[fmt.Sprint("pool ", i)] = orb.MultiPolygon{{ring}}
	}
	return pools
}

func lineOf(steps []int32) (line orb.LineString) {
	for _, p := range inDegrees(steps) {
		line = append(line, p)
	}
	return line
}

func TestADetailedMapFitsAndStaysWithinWhatItStates(t *testing.T) {
	const side = 20
	pools := jaggedGrid(side, 150)
	d, err := Draw(pools)
	require.NoError(t, err)
	require.Len(t, d.Areas, side*side)
	require.LessOrEqual(t, d.Points(), MaxPoints)
	require.Greater(t, d.Points(), MaxPoints/4, "it is simplified no more than it takes")
	require.LessOrEqual(t, len(d.Encode()), market.MaxAreaBytes)

	const metresInDegree = 111_320
	for _, area := range d.Areas[:side] {
		drawn := lineOf(area.Rings[0])
		for _, p := range pools[area.Pool][0][0] {
			require.LessOrEqual(t, planar.DistanceFrom(drawn, p)*metresInDegree, float64(d.Metres))
		}
	}

	edges := map[[2]orb.Point]bool{}
	for _, area := range d.Areas {
		line := lineOf(area.Rings[0])
		for i := range line[1:] {
			edges[[2]orb.Point{line[i], line[i+1]}] = true
		}
	}
	inland := orb.Bound{Min: orb.Point{-109.75, 25.25}, Max: orb.Point{-100.25, 34.75}}
	for edge := range edges {
		if inland.Contains(edge[0]) {
			require.True(t, edges[[2]orb.Point{edge[1], edge[0]}], "the neighbour has another border at %v", edge)
		}
	}
}

func TestAPoolOfSeveralPolygonsHasNoBordersInside(t *testing.T) {
	clockwise := square(1, 0, 1)
	clockwise.Reverse()
	d, err := Draw(map[string]orb.MultiPolygon{"a": {{square(0, 0, 1)}, {clockwise}, {square(5, 5, 1)}}})
	require.NoError(t, err)
	rings := d.Areas[0].Rings
	require.Len(t, rings, 2)
	require.Equal(t, 6.0, planar.Length(lineOf(rings[0])))
	require.Equal(t, 4.0, planar.Length(lineOf(rings[1])))
}

func TestASpeckGoesUnlessItIsAllOfItsPool(t *testing.T) {
	d, err := Draw(map[string]orb.MultiPolygon{
		"coast": {{square(0, 0, 1)}, {square(2, 2, 0.00005)}},
		"rock":  {{square(3, 3, 0.00005)}},
	})
	require.NoError(t, err)
	require.Len(t, d.Areas[0].Rings, 1)
	require.Len(t, d.Areas[1].Rings, 1)
}

func TestTheFirstVersionIsWrittenAndReadAsItWas(t *testing.T) {
	town := square(-100.3, 40.1, 0.1)
	d, err := Draw(map[string]orb.MultiPolygon{"Alder": {{square(-100.5, 40, 0.5), town}}, "<Brook>": {{town}}})
	require.NoError(t, err)
	stored, err := os.ReadFile("testdata/v1.bin")
	require.NoError(t, err)
	require.Equal(t, stored, d.Encode())

	read, err := Decode(stored)
	require.NoError(t, err)
	var text bytes.Buffer
	require.NoError(t, read.WriteGeoJSON(&text))
	require.Contains(t, text.String(), `{"pool":"\u003cBrook\u003e"},"geometry":{"type":"MultiLineString",`+
		`"coordinates":[[[-100.2,40.1],[-100.2,40.2],[-100.3,40.2],[-100.3,40.1],[-100.2,40.1]]]}`)
}

func TestWhatIsNoDrawingIsRefused(t *testing.T) {
	withRing := func(steps []int32) []byte {
		return (&Drawing{Version: version, Areas: []Area{{Pool: "a", Rings: [][]int32{steps}}}}).Encode()
	}
	for cause, encoded := range map[string][]byte{
		"malformed":      withRing(make([]int32, 6))[:9],
		"version 2":      (&Drawing{Version: 2}).Encode(),
		"is no ring":     withRing(make([]int32, 7)),
		"a border":       withRing(nil),
		"over the limit": withRing(make([]int32, 2*MaxPoints+2)),
	} {
		_, err := Decode(encoded)
		require.ErrorContains(t, err, cause)
	}
}

// BenchmarkDraw takes about as many pools as the United States have counties, with 1.3 million points.
func BenchmarkDraw(b *testing.B) {
	pools := jaggedGrid(57, 100)
	for b.Loop() {
		d, err := Draw(pools)
		require.NoError(b, err)
		b.Log(d)
	}
}
