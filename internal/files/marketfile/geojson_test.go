package marketfile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
)

const testLayer = `{"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}, "features": [
{"type": "Feature", "id": 1, "geometry": {"type": "Point", "coordinates": [-0.3, -33.86, 40]}, "properties": {"id": "b", "role": "buyer", "price": 12.500, "radius": 1500.125}},
{"type": "Feature", "id": 2, "geometry": null, "properties": {"price": "3", "role": "seller", "id": "s", "description": "3550 MHz", "radius": null, "tags": {"a": [1]}}}
]}`

func TestGeoJSONIsATable(t *testing.T) {
	for name, text := range map[string]string{
		"as exported":        testLayer,
		"feature ids":        strings.NewReplacer(`"id": 1`, `"id": "b"`, `"id": 2`, `"id": "s"`, `"id": "b", "role"`, `"name": "x", "role"`, `"id": "s", "desc`, `"desc`).Replace(testLayer),
		"ETRS89":             strings.Replace(testLayer, "OGC:1.3:CRS84", "EPSG::4258", 1),
		"GDA2020":            strings.Replace(testLayer, "OGC:1.3:CRS84", "EPSG::7844", 1),
		"one of many points": strings.NewReplacer(`"Point"`, `"MultiPoint"`, "[-0.3, -33.86, 40]", "[[-0.3, -33.86]]").Replace(testLayer),
		"with coordinates":   strings.Replace(testLayer, `"price": 12.500`, `"price": 1.25e1, "lat": 33.86, "lat_dir": "S", "lon": -0.30001`, 1),
	} {
		m, n, err := readNoting(t, halvesTerms, "m.csv", "\ufeff"+text)
		require.NoError(t, err, name)
		assert.Equal(t, []market.Participant{
			{ID: "b", Role: market.Buyer, Place: testPlace, Radius: market.RadiusOf(1_500_125)},
			{ID: "s", Role: market.Seller, Description: "3550 MHz"},
		}, m.Participants, name)
		assert.Equal(t, []uint32{25, 6}, m.Prices, name)
		assert.Empty(t, n.warnings, name)
	}
}

func TestGeoJSONErrors(t *testing.T) {
	for change, want := range map[[2]string]string{
		{"OGC:1.3:CRS84", "EPSG::25832"}: `(crs) is "urn:ogc:def:crs:EPSG::25832"`,
		{`"Point"`, `"Polygon"`}:         `m.csv: feature 1: the geometry is a "Polygon"`,
		{"OGC:1.3:CRS84", "EPSG::4267"}:  "export the layer in WGS 84",
		{`"Point", "coordinates": [-0.3, -33.86, 40]`, `"MultiPoint", "coordinates": [[1, 2], [3, 4]]`}: "only single points",
		{"-0.3, -33.86, 40", "-0.3"}:                             "does not have two numbers",
		{"-0.3, -33.86, 40", "-0.3, null"}:                       "does not have two numbers",
		{"-0.3, -33.86", "705900, 5765200"}:                      "export the layer in WGS 84",
		{`"role": "seller"`, `"role": "buyer"`}:                  "feature 2: the buyer has no place",
		{`"radius": null`, `"price": 4`}:                         `feature 2: the property "price" is given twice`,
		{`"radius": null`, `"radius": NaN`}:                      "line 3: this is not valid GeoJSON",
		{`{"type": "FeatureC`, `var layer = {"type": "FeatureC`}: "remove the text around it",
		{`"role"`, `"part"`}:                                     "no property named role",
		{`"FeatureCollection"`, `"Topology"`}:                    `type is "Topology"`,
		{"\n]}", ""}:                                             "not valid GeoJSON",
		{"\n]}", "\n]} {}"}:                                      "line 4: this is not valid GeoJSON",
	} {
		_, _, err := readNoting(t, halvesTerms, "m.csv", strings.ReplaceAll(testLayer, change[0], change[1]))
		assert.ErrorContains(t, err, want)
	}
}
