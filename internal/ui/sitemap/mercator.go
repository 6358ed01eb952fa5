package sitemap

import (
	"math"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

const (
	earthRadius = 6_371_008.8 // metres, as in sitemap.js
	fullTurn    = int64(360 * ddsm.One)
	maxLatitude = int64(89 * ddsm.One) // the projection has no room for a pole
)

// mercator projects a place on the Earth, where a metre on the ground is stretch long.
// With wrap, longitudes run from 0 to 360 degrees.
func mercator(p market.Place, wrap bool) (x, y, stretch float64) {
	if wrap {
		p.X = eastward(p.X)
	}
	latitude := radians(max(-maxLatitude, min(p.Y, maxLatitude)))
	return earthRadius * radians(p.X), earthRadius * math.Asinh(math.Tan(latitude)), 1 / math.Cos(latitude)
}

func radians(angle int64) float64 { return 2 * math.Pi * float64(angle) / float64(fullTurn) }

func eastward(longitude int64) int64 { return (longitude + fullTurn) % fullTurn }

// straddlesAntimeridian reports whether the places lie closer together across the 180th meridian.
func straddlesAntimeridian(entries []market.Participant) bool {
	span := func(longitude func(int64) int64) int64 {
		west, east := fullTurn, -fullTurn
		for _, p := range entries {
			if p.Place.On == market.Earth {
				west, east = min(west, longitude(p.Place.X)), max(east, longitude(p.Place.X))
			}
		}
		return east - west
	}
	return span(eastward) < span(func(longitude int64) int64 { return longitude })
}
