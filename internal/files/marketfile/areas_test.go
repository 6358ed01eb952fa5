package marketfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
)

// West has a hole, which Town fills, and shares an edge with East. East has an island, and
// its second feature overlaps its first. The last two straddle the antimeridian.
const testAreas = `{"type": "FeatureCollection", "features": [
{"type": "Feature", "properties": {"POOL": "West"}, "geometry": {"type": "Polygon", "coordinates": [[[0,0],[4,0],[4,4],[0,4],[0,0]], [[1,1],[2,1],[2,2],[1,2],[1,1]]]}},
{"type": "Feature", "properties": {"POOL": "Town"}, "geometry": {"type": "Polygon", "coordinates": [[[1,1,9],[2,1,9],[2,2,9]]]}},
{"type": "Feature", "properties": {"POOL": "East"}, "geometry": {"type": "MultiPolygon", "coordinates": [[[[4,0],[8,0],[8,4],[4,4],[4,0]]], [[[9,0],[10,0],[10,1],[9,0]]]]}},
{"type": "Feature", "properties": {"POOL": "East"}, "geometry": {"type": "GeometryCollection", "geometries": [{"type": "Polygon", "coordinates": [[[5,0],[8,0],[8,6],[5,0]]]}]}},
{"type": "Feature", "properties": {"POOL": "Cut"}, "geometry": {"type": "MultiPolygon", "coordinates": [[[[179,0],[180,0],[180,1],[179,1]]], [[[-180,0],[-179,0],[-179,1],[-180,1]]]]}},
{"type": "Feature", "properties": {"POOL": 6029}, "geometry": {"type": "Polygon", "coordinates": [[[179,2],[181,2],[181,3],[179,3],[179,2]]]}}
]}`

func readInAreas(t *testing.T, areas, table string) (*market.Market, error) {
	inFolder(t, "a.geojson", areas, "m.csv", table)
	return Reader{Areas: "a.geojson"}.Market(Terms{Terms: market.PaperTerms("t")}, "m.csv")
}

func TestAreasGiveSitesTheirPools(t *testing.T) {
	for place, want := range map[string]string{
		"0.5,0.5,": "West", "0,0,": "West", "1.9,1.1,": "Town", "7,1,": "East", "9.9,0.1,": "East", "7.9,5,": "East",
		"4,2,East": "East", "4,2,West": "West", "1.5,1,West": "West", "1,1.5,": "West",
		"179.5,0.5,": "Cut", "-179.5,0.5,": "Cut", "180,0.5,": "Cut", "-179.5,2.5,": "6029", "179.5,2.5,": "6029", "-179,2.5,": "6029",
	} {
		m, err := readInAreas(t, testAreas, "id,role,price,lon,lat,pool\nb,buyer,1,"+place+"\ns,seller,1,"+place+"\nt,seller,1,,,Other\n")
		require.NoError(t, err, place)
		assert.Equal(t, "b:"+want+" s:"+want+" t:Other", poolsOf(m), place)
		assert.Zero(t, m.Participants[1].Place)
	}
}

func TestSitesThatDoNotFitTheAreas(t *testing.T) {
	for place, want := range map[string]string{
		"1.1,1.9,":                "at latitude 1.9 and longitude 1.1, is in none of the areas of a.geojson",
		"4,2,":                    `several areas, such as "West" and "East"`,
		"1.5,1,":                  `several areas, such as "West" and "Town"`,
		"7,1,West":                `outside the area of its pool "West", and in that of "East"`,
		"50,1,West":               `over 3.0 km outside the area of its pool "West", and in no other`,
		"7,1,east":                `the pool "east", which has no area in a.geojson (the areas have "East")`,
		",,":                      "neither a pool nor a place",
		"50,1,\nc,seller,1,51,1,": `m.csv, line 4: "c", at latitude 1 and longitude 51`,
	} {
		_, err := readInAreas(t, testAreas, "id,role,price,lon,lat,pool\na,buyer,1,0.5,0.5,\nb,seller,1,"+place)
		assert.ErrorContains(t, err, `m.csv, line 3: "b"`)
		assert.ErrorContains(t, err, want)
	}
	_, err := readInAreas(t, testAreas, cleanMarket)
	assert.ErrorContains(t, err, "give columns lat,lon")
}

func TestAreasErrors(t *testing.T) {
	for change, want := range map[[2]string]string{
		{`"POOL"`, `"NAME"`}:                                      "no property named pool",
		{`{"POOL": "Town"}`, "null"}:                              `feature 2: the property "POOL" is missing or empty`,
		{"Town", strings.Repeat("T", 101)}:                        "feature 2: the pool's name is longer",
		{"[2,1,9]", "[2]"}:                                        "feature 2: the coordinates are not lists",
		{"[2,1,9]", "[2,null]"}:                                   "feature 2: the coordinates are not lists",
		{"[[[1,1,9],[2,1,9],[2,2,9]]]", "[[1,1],[2,1],[2,2]]"}:    "feature 2: the coordinates are not those of a Polygon",
		{"[2,1,9]", "[[2,1]]"}:                                    "feature 2: the coordinates are not lists",
		{"[2,1,9]", `["2","1"]`}:                                  "feature 2: the coordinates are not lists",
		{`"FeatureCollection"`, `"Topology"`}:                     "TopoJSON is not read: export the layer as GeoJSON",
		{`"type": "FeatureCollection"`, `"spatialReference": {}`}: "Esri JSON",
		{"Polygon", "LineString"}:                                 "no feature has a Polygon",
		{"[2,1,9]", "[705900,5765200]"}:                           "export the layer in WGS 84",
		{"181", "-179"}:                                           "If it takes the short way, write 181 for -179",
		{`"MultiPolygon"`, `"MultiSurface"`}:                      "a MultiPolygon\na.geojson: feature 5: the geometry is a",
		{testAreas, "pool,wkt\n"}:                                 "this is not GeoJSON",
	} {
		_, err := readInAreas(t, strings.ReplaceAll(testAreas, change[0], change[1]), cleanMarket)
		assert.ErrorContains(t, err, want)
	}
}

func TestASellersPlaceLimitsNothingWithoutPools(t *testing.T) {
	const table = "id,role,price,lat,lon,%s\nb,buyer,1,1.5,2.5,A\ns,seller,1,1.5,2.5,A\nt,seller,1,0,0,A\n"
	_, n, err := readNoting(t, leastTerms, "m.csv", fmt.Sprintf(table, "note"))
	require.NoError(t, err)
	assert.Contains(t, n.warnings, `a place is given for 1 seller ("s"), and limits nothing`)
	_, n, err = readNoting(t, leastTerms, "m.csv", fmt.Sprintf(table, "pool"))
	require.NoError(t, err)
	assert.Empty(t, n.warnings)
}

func TestOutliersAreJudgedWithinTheirPool(t *testing.T) {
	const table = "id,role,price,lat,lon,pool\na,buyer,1,50.1,8.1,A\nb,buyer,1,50.2,8.2,A\nc,buyer,1,50.1,-8.1,%s\n"
	for pool, warned := range map[string]bool{"A": true, "B": false} {
		_, n, err := readNoting(t, leastTerms, "m.csv", fmt.Sprintf(table, pool))
		require.NoError(t, err)
		assert.Equal(t, warned, strings.Contains(n.warnings, `check 1 buyer ("c")`), n.warnings)
	}
}
