package marketfile

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
)

// notes collects what a Reader says.
type notes struct{ columns, warnings string }

func (n *notes) reader() Reader {
	return Reader{Notify: func(notice Notice) {
		if notice.Warning {
			n.warnings += notice.String() + "\n"
		} else {
			n.columns += notice.String() + "\n"
		}
	}}
}

// readNoting reads m.csv under terms, in a folder with files as for inFolder.
func readNoting(t *testing.T, terms string, files ...string) (*market.Market, notes, error) {
	inFolder(t, append(files, "t.toml", terms)...)
	file, err := ReadTerms("t.toml")
	require.NoError(t, err)
	var n notes
	m, err := n.reader().Market(file, "m.csv")
	return m, n, err
}

// buyers makes a market of buyers a, b, c… from columns parted by bars, and rows parted by " // ".
func buyers(columns string) string {
	rows := strings.Split(columns, " // ")
	text := "id|role|price|" + rows[0] + "\n"
	for i, row := range rows[1:] {
		text += string(rune('a'+i)) + "|buyer|1|" + row + "\n"
	}
	return text
}

// testPlace is 33°51′36″ south, 0°18′00″ west.
var testPlace = market.Place{On: market.Earth, X: -300_000_000, Y: -33_860_000_000}

func TestDegreesInEveryNotation(t *testing.T) {
	for _, table := range []string{
		`lat|lon // -33.86|-0.3`,
		`lat|lon // 33,86 S|0,3° w`,
		`lat|lon // S33.86|West 0.3`,
		`lat|lon // -33.86S|−0.3`,
		`lat|lon // 33°51'36"S|0°18'00"W`,
		`lat|lon // S 33º 51′ 36,0″|W 000° 18’ 00’’`,
		`lat|lon // -33°51.6'|-0°18'`,
		`lat|lon // -33 51.60|-0 18,0`,
		`NB_DG_LAT|NB_MN_LAT|NB_SC_LAT|CD_NS_LAT|NB_DG_LON|NB_MN_LON|NB_SC_LON|CD_EW_LON // 33|51|36|S|0|18|0|W`,
		`lat|lon|Date range|Coverage|Antenna (m)|System // -33.86|-0.3|2026-2027|indoor|12|NAD27`,
		`lat|lon // -33 51 36|-0:18:00`,
		`lat|lon // 33-51-36.0 S|000-17-60 W`,
		`lat|lon // 33d51m36sS|0d18mW`,
		`lat|lon // 335136S|0001800W`,
		`Breite|Länge // 33S5136|00W18'00"`,
		`Lat (DMS)|Lon (DMS) // -335136|-0001800`,
		`Transmitter Latitude|Transmitter Longitude // -33.86|-0.3`,
		`Latitude (WGS84)|LONGITUDE_DD // -33.86|-0.3`,
		`siteLat|sitelng // -33.86|-0.3`,
		`y (°)|x (°) // -33.86|-0.3`,
		`Latitude (°S)|Longitude West // 33.86|0.3`,
		`Latitude (N/S)|Longitude (E/W) // 33.86 S|0.3 W`,
		`lat|lat_dir|lon|lon_dir // 33.86|S|-0.3|W`,
		`lat|N/S|lon|E/W // 33.86|south|0.3|w`,
		`lat|dir|lon|dir // 33.86|S|0.3|W`,
		`lat|lon|hemisphere // 33.86|0.3|SW`,
		`Site Lat|Site Lon|lat sign|lon sign // 33.86|0.3|-|-1`,
		`lat_deg|lat_dir|lat_min|lat_sec|lon_deg|lon_dir|lon_min|lon_sec // 33|S|51|36|0|W|18|0`,
		`Latitude Degrees|Latitude Minutes|Latitude Seconds|Latitude Direction|long_degrees|long_minutes|long_seconds|long_direction // 33|51|36|S|0|18|0|W`,
		`LATDEG|LATMIN|LATSEC|LONDEG|LONMIN|LONSEC // -33|51|36|-0|18|0`,
		`LATD|LATM|LATS|LOND|LONM|LONS // -33|51|36|-0|18|0`,
		`lat|lon // 33 deg 51' 36" S|0.3 degrees W`,
		`lat_d|lat_m|lat_s|lon_d|lon_m|lon_s // -33|-51|-36|0|-18|0`,
		`Lat °|Lat '|Lon °|Lon ' // -33°|51,6'|-0°|18'`,
		`Latitude|Min|Sec|Hem|Longitude|Min|Sec|Hem // 33|51|36|S|0|18|0|W`,
		`SID_LAT_N_S|SID_LAT_DEG|SID_LAT_MIN|SID_LAT_SEC|SID_LONG_E_W|SID_LONG_DEG|SID_LONG_MIN|SID_LONG_SEC|Latitude(Deg)|Longitude(Deg) // S|33|51|36|W|0|18|0||`,
		`lat|lon|lat_deg|lat_min|lat_sec|lon_deg|lon_min|lon_sec // -33.86|-0.3|-33|51|36.4|-0|18|0`,
		`lat/lon // -33.86, -0.3`,
		`LonLat // -0,3; -33,86`,
		`Coordinates // 0°18'W 33°51'36"S`,
		`lat|lon|Antenna Direction|long name|X-pol|Location|Y/N // -33.86|-0.3|E|the hill|3|Roof|Y`,
	} {
		m, n, err := readNoting(t, leastTerms, "m.csv", buyers(table))
		if assert.NoError(t, err, table) {
			assert.Equal(t, testPlace, m.Participants[0].Place, table)
			assert.Empty(t, n.warnings, table)
		}
	}
}

func TestLengthsInEveryUnit(t *testing.T) {
	for _, table := range []string{
		`x|y // 1524|-3048`,
		`x (km)|Y_KM // 1.524|-3.048`,
		`Easting [ft]|Northing [feet] // 5000|-10000`,
		`x|y // 1.524 km|-3048m`,
		`XCOORD|YCOORD // 1524|-3048`,
		`Rechtswert|Hochwert // 1524|-3048`,
		`UTM E|UTM N|Zone // 1524|-3048|32U`,
		`x|y|grid // 1524|-3048|TQ 300 800 // 530000|180000|SU 100 200`,
		`Site East (m)|Site North (m) // 1524|-3048`,
	} {
		m, n, err := readNoting(t, leastTerms, "m.csv", buyers(table))
		if assert.NoError(t, err, table) {
			assert.Equal(t, market.Place{On: market.Plane, X: 1_524_000, Y: -3_048_000}, m.Participants[0].Place, table)
			assert.Empty(t, n.warnings, table)
		}
	}
}

func TestPlacesWithTwoReadingsAreRefused(t *testing.T) {
	for table, want := range map[string]string{
		`lat|lon // 48.1 E|11.5 N`:                                            "are lat and lon swapped?",
		`lat|lon // -48.1 N|11.5`:                                             "a minus sign and the hemisphere",
		`lat|lon // 48.1|11.5 O`:                                              "east in German",
		`lat|lon // 48°61'|11`:                                                "over 60",
		`lat|lon // 48°06.5'30"|11`:                                           "has decimals",
		`lat|lon // 12-05-24|11`:                                              "not a number of degrees",
		`lat|lon // 06:30.5|11`:                                               "not a number of degrees",
		`lat|lon // 48 1|11`:                                                  "not a number of degrees",
		`stopnie lat|minuty lat|lon // 48|6|11.5`:                             "if they are its parts, name them lat_deg, lat_min and lat_sec",
		`grid|x|y // Irish|330000|370000 // British|142000|526000`:            "the zones differ",
		`Coordinate System|x|y // LV95|2600000|1200000 // LV03|600000|200000`: "the zones differ",
		`lat|lon // 480600|11`:                                                "within ±90",
		`lat|lon // #N/A|11`:                                                  "not a number of degrees",
		`lat dms|lon dms // 48.06|1`:                                          "is a bare number",
		`lat|lon (W) // 48.1|-11.5`:                                           "has two readings",
		`lat|lon|lon_dir // 48.1|1.5 E|W`:                                     "two different hemispheres",
		`lat|lon|lon_dir // 48.1|1.5|X`:                                       "unknown hemisphere",
		`lat|lon|lon_dir // 48.1|1.5|W // 48.1|1.5|`:                          "line 3: lon \"1.5\" has no hemisphere",
		`lat|lat_min|lon|lon_min // 48.1|6|11|30`:                             "has decimals",
		`lat|lat_min|lon // 48|1|11 // 48||11`:                                "has no minutes",
		`lat|lat_min|lon|lon_min // 48|-6|11|30`:                              "on its minutes or seconds alone",
		`lat|lat_sec|lon // 48|6|11`:                                          "no column has the minutes",
		`Latitude|||Longitude|| // 48|6|0|11|30|0`:                            "may hold minutes",
		`Latitude||Longitude| // 48.1|S|11.5|W`:                               "may hold minutes, seconds or hemispheres",
		`lat|lat_min|lat_sec_rounded|lon // 48|6|30|11.5`:                     "may hold minutes, seconds",
		`lat|lon|lon_h // 48.1|11.5|W`:                                        "may hold minutes, seconds or hemispheres",
		`lat|latitude|lon // 48.1|48.2|11.5`:                                  "could both be the lat, and they differ",
		`Tx Lat|Tx Lon|Rx Lat|Rx Lon // 48.1|11.5|48.2|11.6`:                  "they differ",
		`lat|lon|Rx Lat|Rx Lon // 48.1|11.5|48.2|11.6 // ||4|5`:               "they differ",
		`lat|height // 48.1|11.5`:                                             "only one of lon and lat",
		`Coordinates // 48.1, 11.5`:                                           "has no place",
		`x|y|lat|lon // 1|2|3|4`:                                              "given both",
		`x|y|Site Lat|Site Lon // 1|2|| // ||3|4`:                             "given both",
		`x|y // 13.4°|52.5°`:                                                  "is not a number",
		`x|y // 3 leagues|1`:                                                  "has the unit",
		`x (100 m)|y (100 m) // 1|1`:                                          "has no place",
		`zone|x|y // 32|700000|5765000 // 33|300000|5765000`:                  "the zones differ",
		`UTM Zone|x|y // 36N|700000|5000 // 36S|700000|9995000`:               "the zones differ",
		`epsg|x|y // 25832|700000|5765000 // 25833|300000|576500`:             "the zones differ",
		`N/S|x|y // N|700000|5000 // S|700000|9995000`:                        "the zones differ",
		`crs|x|y // EPSG:3857|1000000|6000000`:                                "Mercator",
		`crs|x|y // EPSG:4326|13.4|52.5`:                                      "name the columns lon and lat",
	} {
		_, _, err := readNoting(t, leastTerms, "m.csv", buyers(table))
		assert.ErrorContains(t, err, want, table)
	}
}

func TestDoubtfulTablesAreWarnedOf(t *testing.T) {
	for table, want := range map[string]string{
		`x|y // 13.4|52.5 // 2.35|48.85`:                                   "look like degrees",
		`x|y // 3700000|5500000 // 4300000|5500000`:                        "different zone numbers",
		`x|y // 700000|5500000 // 0|0`:                                     `far from all other places, and often stands for an unknown one: check 1 buyer ("b")`,
		`zone|x|y // urban|700000|5500000 // rural|710000|5500000`:         `column "zone" differs`,
		`zone|x|y // 32T|700000|5500000 // 32U|710000|5500000 // |7e5|5e6`: `is empty for 1 buyer ("c")`,
		`lat|lon // 48.1|11.5 // 0|0`:                                      "in the Atlantic",
		`lat|lon // 48|11 // 49|11`:                                        "whole degrees",
		`lat|lon // 48.1|11.5 // | // |`:                                   `no place is given for 2 buyers (the first is "b")`,
		`lat|lon // 40.1|-75.2 // 40.2|-75.1 // 40.3|75.3`:                 `check 1 buyer ("c"): far from`,
		`lat|lon // 48.1|11.5 // 48.2|11.6 // 11.4|48.3`:                   `check 1 buyer ("c"): far from`,
		`lat|lat_min|lon|lon_min // 51|30|0|18 // 51|30|-1|2`:              "turns -0 degrees into 0",
		`lat|lon|datum // 40.1|-75.2|NAD83 // 40.2|-75.1|NAD27`:            "old datum",
		`lat|lon|Rx Lat|Rx Lon // 48.1|11.5|48.2|11.6 // 1.5|1|2|2`:        `looks like a place: "Rx Lat", "Rx Lon"`,
		`lat|lon|direction // 48.1|11.5|W // 48.1|11.6|E`:                  `looks like a place: "direction"`,
		`lat|lon|Półkula // 48.1|11.5|E // 48.1|11.6|W`:                    "name it lon_dir",
		`lat|lon|x (km)|y (km) // 48.1|11.5|1|2 // 48.1|11.6|1|3`:          `looks like a place: "x (km)", "y (km)"`,
		`x|y|Breite|Länge // 1|1|2|3 // 2|2|2|3`:                           `looks like a place: "Breite", "Länge"`,
		`lat (rad)|lon (rad) // 0.8|0.2 // 0.7|0.1`:                        `looks like a place: "lat (rad)", "lon (rad)"`,
		`NGR // TQ 30000 80000 // TQ 31000 80000`:                          `looks like a place: "NGR"`,
		`Szer|Wys // 52N13'47"|3 // 52N13'48"|4`:                           `its cells look like a place: "Szer"`,
		`lat|lon|NAD // 40.1|-75.2|83 // 40.2|-75.1|27`:                    "old datum",
		`lat|lon|EPSG // 40.1|-75.2|4267 // 40.2|-75.1|4269`:               "old datum",
		`x|y|coverage // 1|1|n/a // 2|2|3000`:                              "looks like a radius",
		`x|y|buffer_m // 1|1|5 // 2|2|5`:                                   "looks like a radius",
		`x|y|Protection (km) // 1|1|5 // 2|2|5`:                            "looks like a radius",
		`x|y|max range // 1|1|5 km // 2|2|5 km`:                            "looks like a radius",
		`number of channels // 2 // 3`:                                     "looks like a quantity",
		`Quantity (MHz) // 20 // 30`:                                       "looks like a quantity",
		`x|y|radius_of_operation // 1|1|5 // 2|2|5`:                        "looks like a radius",
		`lat|lon|radius // 48.1|11.5|2.5 // 48.2|11.5|40`:                  "if it holds kilometres",
		`radius // 500 // 500`:                                             "a radius needs a place",
		`conflicts // yes // no`:                                           "looks like conflicts",
		`description // ` + strings.Repeat("é", 101) + ` // #REF!`:         "is cut to 200 bytes",
	} {
		_, n, err := readNoting(t, leastTerms+`conflicts = "c.csv"`, "m.csv", buyers(table), "c.csv", "a,b\na,b")
		if assert.NoError(t, err, table) {
			assert.Contains(t, n.warnings, want, table)
		}
	}
}

func TestTheColumnsUsedAreNamed(t *testing.T) {
	_, n, err := readNoting(t, leastTerms, "m.csv", "Call Sign,Type,Bid,Ask,lat_deg,lat_min,Site Lon,Radius (km),Qty,Description,Owner\nW1,buyer,3,,48,6,11.5,2,2,Roof,x")
	require.NoError(t, err)
	assert.Equal(t, notes{columns: `m.csv: read "Call Sign" as id; "Type" as role; "Site Lon" as longitude; "lat_deg", "lat_min" as latitude; ` +
		`"Radius (km)" as radius in kilometres; "Qty" as quantity; "Description" as description (public); "Bid" as buyers' prices; "Ask" as sellers' prices` + "\n"}, n)
}
