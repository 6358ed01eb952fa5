package board

import (
	"math"
	"strconv"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

// The map's size, in its own units.
const (
	mapWidth    = 1000
	leastHeight = 400
	mapMargin   = 30
)

// metresPerDegree is that of a great circle. The map is a picture: no conflict
// is decided by it.
const metresPerDegree = 111_195

// A point is a position on the map, from its top left corner. The margin leaves
// the zero point to stand for no place.
type point struct{ X, Y int16 }

// The baseMap is the part of a map that no filter changes.
type baseMap struct {
	Width, Height    int
	Markers          []marker // for at most maxMarks buyers
	Labels           []label
	Placed, Unplaced int // buyers
	OnEarth          bool
	BarLength        int
	BarLabel         string
}

// Sampled reports whether the markers are only a sample.
func (m baseMap) Sampled() bool { return m.Placed > maxMarks }

// project fits the roster's buyers on a map, with north or y upwards and one
// scale for both axes. It returns a point for each participant.
func project(roster []market.Participant) (baseMap, []point) {
	m, points := baseMap{Width: mapWidth}, make([]point, len(roster))
	var placed []int
	var xs, ys []float64
	for i, p := range roster {
		if p.Place.On != market.Nowhere {
			placed, xs, ys = append(placed, i), append(xs, float64(p.Place.X)), append(ys, float64(p.Place.Y))
			m.OnEarth = p.Place.On == market.Earth
		} else if p.Role == market.Buyer {
			m.Unplaced++
		}
	}
	if m.Placed = len(placed); m.Placed == 0 {
		return m, points
	}
	xMetres, yMetres := 1/float64(ddsm.Metre), 1/float64(ddsm.Metre)
	if m.OnEarth {
		unwrap(xs)
		latitude, _ := extent(ys)
		yMetres = metresPerDegree / float64(ddsm.One)
		xMetres = yMetres * math.Cos(latitude/float64(ddsm.One)*math.Pi/180)
	}
	xMiddle, xSpan := extent(xs)
	yMiddle, ySpan := extent(ys)
	metres := max(xSpan*xMetres, ySpan*yMetres, 1)
	scale := (mapWidth - 2*mapMargin) / metres
	m.Height = max(leastHeight, int(math.Round(ySpan*yMetres*scale))+2*mapMargin)
	for k, i := range placed {
		points[i] = point{
			X: int16(math.Round(mapWidth/2 + (xs[k]-xMiddle)*xMetres*scale)),
			Y: int16(math.Round(float64(m.Height)/2 - (ys[k]-yMiddle)*yMetres*scale)),
		}
	}
	id := func(i int) string { return roster[i].ID }
	m.Markers = markersAt(placed, points, id)
	m.Labels = labelsOf(m.Markers, id)
	bar := roundLength(metres / 4)
	m.BarLength, m.BarLabel = int(math.Round(bar*scale)), lengthLabel(bar)
	return m, points
}

func extent(values []float64) (middle, span float64) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		low, high = min(low, v), max(high, v)
	}
	return (low + high) / 2, high - low
}

// unwrap keeps together longitudes that lie on both sides of the 180th meridian.
func unwrap(longitudes []float64) {
	eastward := make([]float64, len(longitudes))
	for i, lon := range longitudes {
		eastward[i] = math.Mod(lon+float64(360*ddsm.One), float64(360*ddsm.One))
	}
	_, span := extent(longitudes)
	if _, eastwardSpan := extent(eastward); eastwardSpan < span {
		copy(longitudes, eastward)
	}
}

// roundLength is the longest of 1, 2 or 5 times a power of ten within limit.
func roundLength(limit float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(limit)))
	for _, factor := range []float64{5, 2} {
		if factor*power <= limit {
			return factor * power
		}
	}
	return power
}

func lengthLabel(metres float64) string {
	if metres >= 1000 {
		return strconv.FormatFloat(metres/1000, 'f', -1, 32) + " km"
	}
	return strconv.FormatFloat(metres, 'f', -1, 32) + " m"
}
