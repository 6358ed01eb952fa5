package marketfile

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// squareRing is half a degree wide, from its south-western corner.
func squareRing(lon, lat float64) string {
	return fmt.Sprintf("[[%[1]v,%[2]v],[%[3]v,%[2]v],[%[3]v,%[4]v],[%[1]v,%[4]v],[%[1]v,%[2]v]]", lon, lat, lon+0.5, lat+0.5)
}

func polygonOf(rings ...string) string {
	return `{"type": "Polygon", "coordinates": [` + strings.Join(rings, ",") + "]}"
}

func areaOf(properties, geometry string) string {
	return `{"type": "Feature", "properties": {` + properties + `}, "geometry": ` + geometry + "}"
}

func mapOf(features ...string) string {
	return `{"type": "FeatureCollection", "features": [` + strings.Join(features, ",\n") + "]}"
}

var (
	larchRing = squareRing(-118, 34)
	larchLand = polygonOf(larchRing)
	nextDoor  = polygonOf(squareRing(-117.5, 34))
	larch     = areaOf(`"pool": "Larch"`, larchLand)
)

const inLarch = ",34.25,-117.75"

// placeOnMap reads buyers a, b, c… from rows of pool, lat and lon.
func placeOnMap(t *testing.T, areas, property string, rows ...string) (pools, warnings string, _ error) {
	table := "id,role,price,pool,lat,lon\n"
	for i, row := range rows {
		table += fmt.Sprintf("%c,buyer,1,%s\n", 'a'+i, row)
	}
	inFolder(t, "a.geojson", areas, "m.csv", table)
	var n notes
	r := n.reader()
	r.Areas, r.AreaProperty = "a.geojson", property
	m, err := r.Market(Terms{Terms: market.PaperTerms("t")}, "m.csv")
	if err != nil {
		return "", n.warnings, err
	}
	return poolsOf(m), n.warnings, nil
}

func TestAnyPropertyCanNameThePools(t *testing.T) {
	const properties = `"GEOID": "01001", "NAME": "Larch", "name": "Lärche", "code": 71001.0, "id": "inner", "none": null`
	county := strings.Replace(areaOf(properties, larchLand), "{", `{"id": 7, `, 1)
	for property, want := range map[string]string{
		"GEOID": "01001", "geoid": "01001", "NAME": "Larch", "name": "Lärche", "code": "71001", "id": "7", "ID": "inner",
	} {
		pools, warnings, err := placeOnMap(t, mapOf(county), property, inLarch)
		require.NoError(t, err, property)
		assert.Equal(t, "a:"+want, pools)
		assert.Empty(t, warnings)
	}
	pools, _, err := placeOnMap(t, mapOf(areaOf(properties, larchLand)), "id", inLarch)
	require.NoError(t, err)
	assert.Equal(t, "a:inner", pools, "the features have no id of their own")

	counties := mapOf(county, areaOf(`"GEOID": "01003", "NAME": "Larch"`, nextDoor))
	for property, want := range map[string]string{
		"":     `--area-property. These differ in every feature: GEOID ("01001"). These repeat or have gaps: id ("7"), NAME`,
		"none": "no property named none with a value",
		"Name": `"NAME" and "name" could both name the pools`,
	} {
		_, _, err := placeOnMap(t, counties, property, inLarch)
		assert.ErrorContains(t, err, want)
	}
	_, _, err = placeOnMap(t, counties, "GEOID", "1001"+inLarch)
	assert.ErrorContains(t, err, `(the areas have "01001")`)
	_, err = Reader{AreaProperty: "GEOID"}.Borders()
	assert.ErrorContains(t, err, "give --areas too")
}

func TestNamesakes(t *testing.T) {
	far := polygonOf(squareRing(-82, 28))
	county := func(more, geometry string) string { return areaOf(`"pool": "Larch", `+more, geometry) }
	first := county(`"ALAND": 5, "GEOID": "71001"`, larchLand)
	var others []string
	for i := range 20 {
		others = append(others, areaOf(fmt.Sprintf(`"pool": "p%d", "GEOID": %[1]d`, i), polygonOf(squareRing(float64(i), 0))))
	}
	neighbours := []string{first, county(`"GEOID": "71003"`, nextDoor)}
	for name, c := range map[string]struct{ areas, property, want string }{
		"far apart": {mapOf(first, county(`"ALAND": 6, "GEOID": "72001"`, far)), "",
			`the pool "Larch" joins features 1 and 2 of a.geojson, which are about 3416 km apart, so a buyer in one may get ` +
				`a channel of the other. The property "GEOID" tells them apart ("71001" and "72001"). ` +
				`If they only share a name, use --area-property "GEOID"`},
		"far apart and alike":     {mapOf(larch, areaOf(`"pool": "Larch"`, far)), "", "rename one"},
		"in a published map":      {mapOf(neighbours...), "pool", `("71001" and "71003")`},
		"among unique names":      {mapOf(append(neighbours, others...)...), "", `("71001" and "71003")`},
		"joined on purpose":       {mapOf(neighbours...), "", ""},
		"parts of one county":     {mapOf(larch, areaOf(`"pool": "Larch"`, nextDoor)), "pool", ""},
		"in a pool without sites": {mapOf(larch, areaOf(`"pool": "Oak"`, far), areaOf(`"pool": "Oak"`, nextDoor)), "", ""},
		"a chain": {mapOf(larch, areaOf(`"pool": "Larch"`, polygonOf(squareRing(-116.6, 34))),
			areaOf(`"pool": "Larch"`, nextDoor)), "", ""},
	} {
		pools, warnings, err := placeOnMap(t, c.areas, c.property, inLarch)
		require.NoError(t, err, name)
		assert.Equal(t, "a:Larch", pools, name)
		assert.Contains(t, warnings, c.want, name)
		assert.Equal(t, c.want == "", warnings == "", "%s: %s", name, warnings)
	}
	east, west := polygonOf(squareRing(179.5, 0)), polygonOf(squareRing(-180, 0))
	_, warnings, err := placeOnMap(t, mapOf(areaOf(`"pool": "Cut"`, east), areaOf(`"pool": "Cut"`, west)), "", ",0.2,179.7")
	require.NoError(t, err)
	assert.Empty(t, warnings, "the halves meet at the antimeridian")
}

func TestSitesJustOutsideThePoolThatTheyName(t *testing.T) {
	areas := mapOf(larch, areaOf(`"pool": "Oak"`, nextDoor))
	pools, warnings, err := placeOnMap(t, areas, "",
		"Larch,34.25,-118.003", "Larch,34.3,-118.02", "Larch,34.35,-118.0002", "Larch,34.25,-117.499")
	require.NoError(t, err)
	assert.Equal(t, "a:Larch b:Larch c:Larch d:Larch", pools)
	assert.Contains(t, warnings, `"b" is 1.8 km outside "Larch", "a" is 276 m outside "Larch", `+
		`"d" is 92 m outside "Larch" (in "Oak"), "c" is 18 m outside "Larch"`)

	for row, want := range map[string]string{
		"Larch,34.25,-118.04": `over 3.0 km outside the area of its pool "Larch"`,
		"Larch,34.25,-117.49": `919 m outside the area of its pool "Larch", and in that of "Oak"`,
		",34.25,-118.0002":    "name its pool if it is just off a coast",
		",34.25,117.75":       `It would be in "Larch" with a minus before the longitude`,
		"Oak,-34.25,-117.25":  `It would be in "Oak" without the minus before the latitude`,
	} {
		_, _, err := placeOnMap(t, areas, "", inLarch, row)
		assert.ErrorContains(t, err, want)
	}
	_, _, err = placeOnMap(t, mapOf(areaOf(`"pool": "Elm"`, polygonOf(squareRing(8, 50)))), "", ",8.25,50.25")
	assert.ErrorContains(t, err, `It would be in "Elm" with lat and lon swapped`)
}

func TestAllMisfitsAreNamedOrCounted(t *testing.T) {
	_, _, err := placeOnMap(t, mapOf(larch), "", strings.Fields(strings.Repeat(",1.5,1.5 ", 25))...)
	assert.ErrorContains(t, err, `line 21: "t"`)
	assert.ErrorContains(t, err, "and 5 more rows")
}

func TestAPoolWithoutAnAreaGetsAWarning(t *testing.T) {
	inFolder(t, "a.geojson", mapOf(areaOf(`"pool": "06029"`, larchLand)),
		"m.csv", "id,role,price,pool,lat,lon\nb,buyer,1,"+inLarch+"\ns,seller,1,6029,,\n")
	var n notes
	r := n.reader()
	r.Areas = "a.geojson"
	_, err := r.Market(Terms{Terms: market.PaperTerms("t")}, "m.csv")
	require.NoError(t, err)
	assert.Contains(t, n.warnings, `check the spelling of "6029" (the areas have "06029")`)
}

func TestWhatEnclosesNothingIsLeftOut(t *testing.T) {
	const line = `{"type": "LineString", "coordinates": [[-118, 34], [-118.1, 33.9]]}`
	const shapeless, trimmed = `no polygon is left out: feature 2 ("Islet")`, `are left out: feature 1 ("Larch")`
	islet := func(geometry string) string { return mapOf(larch, areaOf(`"pool": "Islet"`, geometry)) }
	only := func(format string, args ...any) string {
		return mapOf(areaOf(`"pool": "Larch"`, fmt.Sprintf(format, args...)))
	}
	for areas, want := range map[string]string{
		islet("null"):      shapeless,
		islet(line):        shapeless,
		islet(polygonOf()): shapeless,
		islet(polygonOf("[[1,1],[2,1],[1,1]]", squareRing(1, 1))):                         shapeless,
		only(`{"type": "GeometryCollection", "geometries": [%s, %s]}`, larchLand, line):   trimmed,
		only(`{"type": "MultiPolygon", "coordinates": [[], [[[1,1]]], [%s]]}`, larchRing): trimmed,
		mapOf(larch, areaOf(`"pool": null`, nextDoor)):                                    `no "pool" is left out: feature 2`,
		mapOf(larch, areaOf("\"pool\": \"L\xe4rche\"", nextDoor)):                         `feature 2 ("Lärche")`,
	} {
		pools, warnings, err := placeOnMap(t, areas, "pool", inLarch)
		require.NoError(t, err, areas)
		assert.Equal(t, "a:Larch", pools)
		assert.Contains(t, warnings, want)
	}
}

func TestAHoleOutsideItsPolygonIsBlamed(t *testing.T) {
	areas := mapOf(areaOf(`"pool": "Larch"`, polygonOf(squareRing(-119, 34), larchRing)))
	for _, row := range []string{inLarch, "Larch,34.25,-117.999"} {
		_, _, err := placeOnMap(t, areas, "", row)
		assert.ErrorContains(t, err, `in feature 1 ("Larch"), ring 2 of polygon 1 is a hole, but lies outside the first ring`)
	}
	_, _, err := placeOnMap(t, areas, "", ",34.25,-118.75")
	assert.NoError(t, err, "the fault touches no site")
}

func TestCornersAndSlantedBordersBelongToBothSides(t *testing.T) {
	const corner = "[8.1234567894321, 50.1234567894321]"
	areas := mapOf(
		areaOf(`"pool": "Larch"`, polygonOf("["+corner+", [8.6, 50.2], [8.5, 50.6]]")),
		areaOf(`"pool": "Oak"`, polygonOf("[[8.6, 50.2], [9, 50.5], [8.5, 50.6]]")))
	rows := []string{",50.1234567894321,8.1234567894321"}
	for i := range 11 {
		place := fmt.Sprintf("%.2f,%.2f", 50.2+0.04*float64(i), 8.6-0.01*float64(i))
		rows = append(rows, "Larch,"+place, "Oak,"+place)
		_, _, err := placeOnMap(t, areas, "", ","+place)
		assert.ErrorContains(t, err, "several areas")
	}
	_, warnings, err := placeOnMap(t, areas, "", rows...)
	require.NoError(t, err)
	assert.Empty(t, warnings)
}

func TestWideAreas(t *testing.T) {
	wide := func(ring string) error {
		_, _, err := placeOnMap(t, mapOf(areaOf(`"pool": "All"`, polygonOf(ring))), "", inLarch)
		return err
	}
	assert.ErrorContains(t, wide("[[-130,20],[70,20],[70,60],[-130,60]]"), "If it runs through longitude -30, add a corner there")
	assert.NoError(t, wide("[[-130,20],[-30,20],[70,20],[70,60],[-30,60],[-130,60]]"))
	assert.NoError(t, wide("[[-180,-90.00000000000001],[180.00000000000006,-90],[179.99999,60],[-180,60]]"))
}

func TestBordersByPool(t *testing.T) {
	inFolder(t, "a.geojson", mapOf(larch, areaOf(`"pool": "Oak"`, nextDoor), areaOf(`"pool": "Larch"`, nextDoor)))
	borders, err := Reader{Areas: "a.geojson"}.Borders()
	require.NoError(t, err)
	assert.Len(t, borders["Larch"], 2)
	assert.Equal(t, orb.MultiPolygon{{{{-117.5, 34}, {-117, 34}, {-117, 34.5}, {-117.5, 34.5}, {-117.5, 34}}}}, borders["Oak"])
}

// BenchmarkAJaggedMap reads one area and places 100,000 sites, half of which name its pool.
func BenchmarkAJaggedMap(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	at := func(turn, radius float64) (lon, lat float64) {
		sin, cos := math.Sincos(2 * math.Pi * turn)
		return 10 + radius*cos, 50 + radius*sin
	}
	table := []byte("id,role,price,lon,lat,pool\n")
	for i := range 50_000 {
		lon, lat := at(random.Float64(), 0.3*random.Float64())
		table = fmt.Appendf(table, "a%d,buyer,1,%f,%f,\n", i, lon, lat)
		lon, lat = at(random.Float64(), 0.3+0.7*random.Float64())
		table = fmt.Appendf(table, "b%d,buyer,1,%f,%f,Star\n", i, lon, lat)
	}
	for _, vertices := range []int{1_000_000, textfile.MaxVertices} {
		b.Run(fmt.Sprint(vertices, " vertices"), func(b *testing.B) {
			var ring []byte
			for i := range vertices {
				lon, lat := at(float64(i)/float64(vertices), 0.31+0.69*random.Float64())
				ring = fmt.Appendf(ring, ",[%.8f,%.8f]", lon, lat)
			}
			star := areaOf(`"pool": "Star"`, polygonOf("["+string(ring[1:])+"]"))
			inFolder(b, "a.geojson", mapOf(star), "m.csv", string(table))
			b.ReportAllocs()
			for b.Loop() {
				_, err := Reader{Areas: "a.geojson"}.Market(Terms{Terms: market.PaperTerms("t")}, "m.csv")
				require.NoError(b, err)
			}
		})
	}
}
