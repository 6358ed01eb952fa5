package board

import (
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

func TestSurvey(t *testing.T) {
	onEarth := func(lat, lon int64) market.Place {
		return market.Place{On: market.Earth, X: lon * int64(ddsm.One), Y: lat * int64(ddsm.One)}
	}
	const far = ddsm.MaxCoordinate / ddsm.Metre
	for name, c := range map[string]struct {
		places []market.Place
		points []point
		bar    string
	}{
		"y is up":            {[]market.Place{onPlane(-1000, 0), onPlane(1000, 1000)}, []point{{30, 500}, {970, 30}}, "500 m"},
		"one point":          {[]market.Place{onPlane(5, 5), onPlane(5, 5)}, []point{{500, 200}, {500, 200}}, "0.2 m"},
		"some with no place": {[]market.Place{onPlane(0, 0), {}, onPlane(0, 40)}, []point{{500, 970}, {}, {500, 30}}, "10 m"},
		"the limits":         {[]market.Place{onPlane(-far, -far), onPlane(far, far)}, []point{{30, 970}, {970, 30}}, "500000 km"},
		"60 degrees north":   {[]market.Place{onEarth(59, -1), onEarth(61, 1)}, []point{{265, 970}, {735, 30}}, "50 km"},
		"the 180th meridian": {[]market.Place{onEarth(0, 179), onEarth(0, -179)}, []point{{30, 200}, {970, 200}}, "50 km"},
		"a pole":             {[]market.Place{onEarth(90, 0), onEarth(90, 90)}, []point{{500, 200}, {500, 200}}, "0.2 m"},
		"no place at all":    {[]market.Place{{}}, []point{{}}, ""},
	} {
		t.Run(name, func(t *testing.T) {
			var roster []market.Participant
			for _, place := range c.places {
				roster = append(roster, market.Participant{Role: market.Buyer, Place: place})
			}
			g, points := project(roster)
			require.Equal(t, c.points, points)
			require.Equal(t, c.bar, g.BarLabel)
			require.Equal(t, len(roster), g.Placed+g.Unplaced)
		})
	}
}

func TestChannelsInTheLegendLookDifferent(t *testing.T) {
	r, err := newResult(largeOutcome(t, "a", 200, 100))
	require.NoError(t, err)
	seen := map[style]bool{}
	for _, seller := range r.winnerMap(nil).Legend {
		require.False(t, seen[seller.Style()])
		seen[seller.Style()] = true
	}
	require.Len(t, seen, styles)
}
