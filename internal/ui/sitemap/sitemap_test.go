package sitemap

import (
	"encoding/json"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

func onEarth(latitude, longitude float64) market.Participant {
	return market.Participant{Place: market.Place{On: market.Earth, X: int64(longitude * 1e9), Y: int64(latitude * 1e9)}}
}

func mapOf(entries ...market.Participant) Map {
	return New(market.PaperTerms("a"), entries, func(i int) Look { return Look{Mark: Channel, Channel: i} })
}

func TestAPlaneKeepsItsMetresAndLeavesOutWhatHasNoPlace(t *testing.T) {
	place := market.Place{On: market.Plane, X: -3 * ddsm.Metre, Y: 4500}
	encoded, err := json.Marshal(mapOf(
		market.Participant{ID: "band", Role: market.Seller},
		market.Participant{ID: "hill", Place: place, Pool: "north"},
		market.Participant{ID: "shed", Place: place, Radius: market.RadiusOf(0)},
	))
	require.NoError(t, err)
	require.JSONEq(t, `{"on_earth": false, "sites": [
		{"id": "hill", "pool": "north", "x": -3, "y": 4.5, "reach": 250, "mark": "channel", "channel": 1},
		{"id": "shed", "x": -3, "y": 4.5, "reach": 0, "mark": "channel", "channel": 2}]}`, string(encoded))
}

func TestReachesTouchAtTheConflictDistance(t *testing.T) {
	const step = 500 / 111_195.0 // the degrees of a great circle in the paper's conflict distance
	for name, pair := range map[string][]market.Participant{
		"east, on the equator":      {onEarth(0, 10), onEarth(0, 10+step)},
		"east, at 60 degrees":       {onEarth(60, 10), onEarth(60, 10+2*step)},
		"north, at -60 degrees":     {onEarth(-60, 10), onEarth(-60+step, 10)},
		"across the prime meridian": {onEarth(0, -step/2), onEarth(0, step/2)},
		"across the 180th meridian": {onEarth(0, 180-step/2), onEarth(0, step/2-180)},
	} {
		m := mapOf(pair...)
		a, b := m.Sites[0], m.Sites[1]
		require.True(t, m.OnEarth, name)
		require.InEpsilon(t, a.Reach+b.Reach, math.Hypot(b.X-a.X, b.Y-a.Y), 0.001, name)
		require.Greater(t, b.X+b.Y, a.X+a.Y, name)
	}
}

func TestThePolesStayOnTheMap(t *testing.T) {
	for _, site := range mapOf(onEarth(90, 0), onEarth(-90, 0)).Sites {
		require.Less(t, math.Abs(site.Y)+site.Reach, 10*earthRadius)
	}
}
