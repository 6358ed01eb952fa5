package ddsm

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOnEarthAxes(t *testing.T) {
	assert.Equal(t, Point{earthRadius, 0, 0}, OnEarth(0, 0))
	assert.Equal(t, Point{0, -earthRadius, 0}, OnEarth(0, -90*One))
	assert.Equal(t, Point{0, 0, earthRadius}, OnEarth(90*One, 123*One))
	assert.Equal(t, Point{0, earthRadius / 2, 5_517_455_469}, OnEarth(60*One, 90*One))
	assert.Equal(t, OnEarth(10*One, 180*One), OnEarth(10*One, -180*One))
}

func conflictOnEarth(a, b Point, arc int64) bool {
	return len(FirstFit([]int{0, 1}, Conflicts{Sites: []Site{{0, a}, {1, b}}, Distance: Chord(arc)})) == 2
}

func TestOnEarthMatchesHaversine(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	radians := func(n Nano) float64 { return n.Float() * math.Pi / 180 }
	for range 5000 {
		spread := int64(1) << (12 + random.IntN(23)) // from decimetres to over 4,000 km
		lat1, lon1 := Nano(random.Int64N(int64(180*One)))-90*One, Nano(random.Int64N(int64(360*One)))-180*One
		lat2, lon2 := min(lat1+Nano(random.Int64N(spread)), 90*One), lon1+Nano(random.Int64N(spread))
		h := math.Pow(math.Sin(radians(lat2-lat1)/2), 2) +
			math.Cos(radians(lat1))*math.Cos(radians(lat2))*math.Pow(math.Sin(radians(lon2-lon1)/2), 2)
		arc := 2 * earthRadius * math.Asin(math.Sqrt(h))
		a, b := OnEarth(lat1, lon1), OnEarth(lat2, lon2)
		require.True(t, conflictOnEarth(a, b, int64(math.Ceil(arc+3))), "%v,%v to %v,%v", lat1, lon1, lat2, lon2)
		require.True(t, arc < 3 || !conflictOnEarth(a, b, int64(arc-3)), "%v,%v to %v,%v", lat1, lon1, lat2, lon2)
	}
}

func TestChordReachesTheAntipodes(t *testing.T) {
	a, b := OnEarth(40*One, 10*One), OnEarth(-40*One, -170*One)
	assert.False(t, conflictOnEarth(a, b, 20_000_000*Metre))
	assert.True(t, conflictOnEarth(a, b, 20_016_000*Metre))
	assert.True(t, conflictOnEarth(a, b, MaxCoordinate))
}
