package marketfile

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
	"auctioneer/internal/market/synthetic"
)

const (
	leastTerms  = "id = \"t\"\nepsilon = 1.0\nmax_bid = 50\nmax_quote = 100\n"
	halvesTerms = "id = \"t\"\nepsilon = 1\nmax_bid = 5000\nmax_quote = 5000\ntick = 0.5\ncurrency = \"EUR\"\n"
	cleanMarket = "id,role,price,x,y\nb1,buyer,12.5,0.5,100.125\nb2,buyer,1200,-3,4\ns1,seller,3,,\n"
)

// inFolder moves the test to a new folder with files given as name, text, name, text…
func inFolder(t testing.TB, files ...string) {
	t.Chdir(t.TempDir())
	for i := 0; i < len(files); i += 2 {
		require.NoError(t, os.WriteFile(files[i], []byte(files[i+1]), 0o600))
	}
}

func readTexts(t *testing.T, terms, table string, more ...string) (*market.Market, error) {
	inFolder(t, append(more, "t.toml", terms, "m.csv", table)...)
	file, err := ReadTerms("t.toml")
	require.NoError(t, err)
	return Reader{}.Market(file, "m.csv")
}

func termsOf(text string) (Terms, error) {
	doc, err := textfile.ParseTOML("t.toml", []byte(text))
	if err != nil {
		return Terms{}, err
	}
	return parseTerms(doc, "dir")
}

func testKey(name string) market.Key { return sha256.Sum256([]byte(name)) }

func TestTermsDefaultToThePaper(t *testing.T) {
	got, err := termsOf(leastTerms)
	require.NoError(t, err)
	assert.Equal(t, Terms{Terms: market.PaperTerms("t")}, got)
}

func TestTermsWithEveryKey(t *testing.T) {
	want := Terms{ConflictsPath: filepath.Join("dir", "data", "c.csv"), Terms: market.Terms{
		ID: "Spring-2027", Tick: ddsm.One / 100, Currency: "EUR", ConflictDistance: 1_250_500,
		Grouping: market.Random, Engine: market.Lattice, ClosesAt: 1803902400,
		Rules: ddsm.Rules{
			Epsilon: 693147180, SellerShare: ddsm.One / 4, MaxBid: 29, MaxQuote: 1<<32 - 1,
			Mechanism: ddsm.Basic, Utility: ddsm.Trades, Calibration: ddsm.Tight, Split: ddsm.Willing, Selector: ddsm.Table,
		},
	}}
	got, err := termsOf(`version = 1
		id = Spring-2027
		Epsilon = 0.6931471805599453
		max_bid = 0.29 # 28.999999999999996 ticks in floats
		max_quote = 42_949_672.95
		tick = 0,01 €
		currency = "EUR"
		conflict-distance = "1250.5 m"
		mechanism = "BASIC"
		seller_share = 0.250
		utility = "trades"
		calibration = tight
		split = 'willing'
		grouping = "Random"
		engine = "lattice"
		selector = "table"
		closes_at = 2027-03-01 17:30+05:30
		conflicts = 'data\c.csv'`)
	require.NoError(t, err)
	assert.Equal(t, want, got)
}

func TestTermsOfASinglePrice(t *testing.T) {
	want := market.PaperTerms("t")
	want.Tick, want.MaxBid, want.MaxQuote, want.Currency = ddsm.One/100, 5000, 10_000, "USD"
	want.Mechanism, want.Priority, want.Grouping, want.ListMin, want.ListMax = ddsm.Single, ddsm.BySize, market.Packed, 150, 5_000_000_000
	want.Description = "3550–3620 MHz, 1 March to 31 August"
	got, err := termsOf(leastTerms + `tick = 0.01
		currency = "USD"
		mechanism = "Single"
		min_price = "1.5 USD"
		max_price = 50_000_000
		priority = size
		grouping = "packed"
		description = " 3550–3620 MHz,\n  1 March to 31 August"`)
	require.NoError(t, err)
	assert.Equal(t, want, got.Terms)

	got, err = termsOf(leastTerms + `priority = "random"`)
	require.NoError(t, err)
	assert.Equal(t, market.PaperTerms("t"), got.Terms, "a default has one form")
}

func TestTermsErrors(t *testing.T) {
	for line, want := range map[string]string{
		`epsilom = 1`:                      `line 5: unknown key "epsilom"`,
		`version = 2`:                      "line 5: version is not 1",
		`tick = 0`:                         "line 5: tick must be above 0",
		`tick = 0.0000000015`:              "line 5: tick must be above 0, with at most 9 decimals",
		`tick = 0.3`:                       "line 3: max_bid must be a whole multiple of the tick",
		`tick = 1e-8`:                      "line 3: max_bid is over the limit of 4294967295 ticks",
		`tick = 1,000`:                     `line 5: tick "1,000" is ambiguous`,
		`conflict_distance = 1.500`:        `line 5: conflict_distance "1.500" is ambiguous`,
		`conflict_distance = 2 km`:         `line 5: conflict_distance "2 km" is not a number`,
		`conflict_distance = -1`:           "line 5: conflict_distance must be from 0",
		`mechanism = "best"`:               `line 5: mechanism is "best": it must be "improved", "basic", "single" or "per-site"`,
		`priority = "age"`:                 `line 5: priority is "age": it must be "random" or "size"`,
		`min_price = 3`:                    `line 5: min_price has no effect unless mechanism = "single"`,
		`max_price = 0`:                    "line 5: max_price must be at least one tick",
		`description = "\u001b[31m"`:       "line 5: description must be one line of plain text",
		`seller_share = 0.3`:               "line 5: seller_share has no effect",
		`closes_at = 2027-03-01T12:00:00`:  "line 5: closes_at \"2027-03-01T12:00:00\" has no time zone",
		`closes_at = 2027-03-01`:           "has no time zone",
		`closes_at = 2027-02-30T12:00:00Z`: "is not a valid date",
		`closes_at = 01/03/2027`:           "is not a date and time",
		`currency = "\u001b[31m"`:          "line 5: currency must be plain text",
		`conflicts = ""`:                   "line 5: conflicts is empty",
	} {
		_, err := termsOf(leastTerms + line)
		assert.ErrorContains(t, err, want, line)
	}
	for value, want := range map[string]string{"0.0009": "needs from 0.001 to 100", "100.1": "needs from", "1e30": "far out of range", "nan": "not a number"} {
		_, err := termsOf(strings.Replace(leastTerms, "1.0", value, 1))
		assert.ErrorContains(t, err, "t.toml, line 2: epsilon")
		assert.ErrorContains(t, err, want)
	}
	_, err := termsOf("id = 't'\nepsilon = 1\nmax_bid = 5")
	assert.ErrorContains(t, err, "t.toml: max_quote is missing")
}

func TestMarketsAsPeopleSaveThem(t *testing.T) {
	want := []market.Participant{
		{ID: "b1", Role: market.Buyer, Place: market.Place{On: market.Plane, X: 500, Y: 100_125}},
		{ID: "b2", Role: market.Buyer, Place: market.Place{On: market.Plane, X: -3000, Y: 4000}},
		{ID: "s1", Role: market.Seller},
	}
	for name, text := range map[string]string{
		"clean":    cleanMarket,
		"German":   "Gebote\r\n\r\nID;Role;Price (EUR);X [m];Y [m]\r\ns1;Seller;3,00 €;;\r\nb2;BUYER;1.200,00 €;-3;4\r\nb1;buyer;12,50 €;0,5;100,125\r\n",
		"synonyms": "northing\teasting\tbid\tside\tname\tnote\n100.125\t0.5\t12.500\tbuy\tb1\n4.0004\t-3 m\t1,200.0\tbuy\tb2\n9\t9\t3\tsell\ts1\tx\n",
	} {
		m, err := readTexts(t, halvesTerms, text)
		require.NoError(t, err, name)
		assert.Equal(t, want, m.Participants, name)
		assert.Equal(t, []uint32{25, 2400, 6}, m.Prices, name)
	}
}

func TestMarketErrors(t *testing.T) {
	for row, want := range map[string]string{
		"B1,seller,1,,":        `duplicate id "B1", already on line 2`,
		",buyer,1,1,1":         "the id is empty",
		"\x1b[2J,buyer,1,1,1":  "the id has a line break, a control character",
		"b3,broker,1,1,1":      `the role is "broker"`,
		"Total,,1215.5,,":      "the role is missing",
		"b3,buyer,,1,1":        `"b3": the price is missing`,
		"b3,buyer,5000.5,1,1":  `"b3": the price is out of range`,
		"b3,buyer,0.25,1,1":    `"b3": the price is off the tick`,
		`b3,buyer,"1,000",1,1`: `"b3": the price is ambiguous`,
		"b3,buyer,1,000,1,1":   "the row has more cells",
		"s2,seller,1,000,,":    "only one of x and y",
		"b3,buyer,1,,":         "the buyer has no place",
		"b3,buyer,1,north,1":   `x "north" is not a number`,
		"b3,buyer,1,1,1e30":    "x and y must be within",
	} {
		_, err := readTexts(t, halvesTerms, cleanMarket+row)
		assert.ErrorContains(t, err, "m.csv, line 5: "+want)
	}
	for text, want := range map[string]string{
		"id,role,price\n": "nobody below the header",
		"id,role,price,lat,lon\nb,buyer,1,-122.3,47.6":                "are lat and lon swapped?",
		"id,role,price,x,y,lat,lon\na,buyer,1,1,1,,\nb,buyer,1,,,1,1": "line 3: places are given both",
		"id,role,price,x (furlongs),y (furlongs)\nb,buyer,1,1,1":      "no place",
		"id,role,price (USD)\ns,seller,1":                             "no column named price",
		"id,role,price\ns,seller,1.000\nt,seller,20":                  "line 2: \"s\": the price is ambiguous",
		"id;role;price\ns;seller;1,000\nt;seller;2,5":                 "line 2: \"s\": the price is ambiguous",
	} {
		_, err := readTexts(t, halvesTerms, text)
		assert.ErrorContains(t, err, want)
	}
	_, err := readTexts(t, halvesTerms+`selector = "table"`, cleanMarket)
	assert.ErrorContains(t, err, `"table" takes at most 1048576 price pairs`)
}

func TestConflictsFile(t *testing.T) {
	const terms, table = leastTerms + `conflicts = "c.csv"`, "id,role,price\nc,buyer,1\nb,buyer,1\na,buyer,1\ns,seller,1"
	m, err := readTexts(t, terms, table, "c.csv", "From;To\nC;a\na;b\nb;a\n")
	require.NoError(t, err)
	assert.Equal(t, []market.Conflict{{A: 0, B: 1}, {A: 0, B: 2}}, m.Conflicts)

	for row, want := range map[string]string{"a,z": `"z" is not among`, "s,a": `"s" is a seller`, "a,A": `"a" is paired with itself`, "a": "an id is missing"} {
		_, err := readTexts(t, terms, table, "c.csv", "a,b\n"+row)
		assert.ErrorContains(t, err, "c.csv, line 2: "+want)
	}
}

func TestReadListing(t *testing.T) {
	read := func(terms, secondKey string) (*market.Listing, error) {
		inFolder(t, "t.toml", terms, "p.csv", fmt.Sprintf(
			"id,role,Public Key,Latitude,Longitude\ns,seller,%v,,\nb,buyer,%s,52.125,-1.25°\n", testKey("s"), secondKey))
		return Reader{}.Listing("t.toml", "p.csv")
	}
	l, err := read(leastTerms, strings.ToUpper(testKey("b").String()))
	require.NoError(t, err)
	assert.Equal(t, []market.Participant{
		{ID: "b", Role: market.Buyer, Key: testKey("b"), Place: market.Place{On: market.Earth, X: -1_250_000_000, Y: 52_125_000_000}},
		{ID: "s", Role: market.Seller, Key: testKey("s")},
	}, l.Participants)

	_, err = read(leastTerms, "SECRET")
	require.ErrorContains(t, err, `p.csv, line 3: "b": not a public key`)
	assert.NotContains(t, strings.ToUpper(err.Error()), "SECRET")
	_, err = read(leastTerms+`utility = "welfare"`, testKey("b").String())
	assert.NoError(t, err)
}

func TestGeneratedMarketReadsBack(t *testing.T) {
	m, err := synthetic.Generate(market.PaperTerms("t"), synthetic.PaperBuyers, synthetic.PaperSellers, 1)
	require.NoError(t, err)
	var table bytes.Buffer
	require.NoError(t, WriteMarket(&table, m))
	back, err := readTexts(t, leastTerms, table.String())
	require.NoError(t, err)
	assert.Equal(t, m, back)

	other, err := synthetic.Generate(market.PaperTerms("t"), synthetic.PaperBuyers, synthetic.PaperSellers, 2)
	require.NoError(t, err)
	assert.NotEqual(t, m.Prices, other.Prices)
}

func FuzzTerms(f *testing.F) {
	f.Add(leastTerms + "closes_at = 2027-03-01T12:00:00Z\nconflict_distance = 1")
	f.Add(halvesTerms + "mechanism = basic\nseller_share = 0,3")
	f.Fuzz(func(t *testing.T, text string) {
		if file, err := termsOf(text); err == nil {
			require.NoError(t, file.Validate())
			require.Equal(t, file.Terms, throughJSON(t, file.Terms))
		}
	})
}

func FuzzMarket(f *testing.F) {
	f.Add(cleanMarket)
	f.Add("id;role;price;lat;lon\nb;buyer;1,5;90;-180\ns;seller;2")
	f.Add("id,role,price,qty,lat_deg,lat_min,lat_sec,N/S,Site Longitude,radius (km),conflicts\na,buyer,1,2,4,5,6,S,13E2434,1,b\nb,buyer,1")
	f.Add("id,role,bid,ask,zone,UTM E,UTM N,description\na,buyer,1,,32U,500000,5e6,x\ns,seller,,0")
	f.Add(`{"type":"Feature","id":"a","geometry":{"type":"Point","coordinates":[1.5,2]},"properties":{"role":"buyer","price":1,"lat/lon":"2, 1.5"}}`)
	terms, err := termsOf(halvesTerms)
	require.NoError(f, err)
	f.Fuzz(func(t *testing.T, text string) {
		path := filepath.Join(t.TempDir(), "m")
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		m, err := Reader{}.Market(terms, path)
		if err != nil {
			return
		}
		keyed := m.Listing
		keyed.Participants = slices.Clone(m.Participants)
		for i := range keyed.Participants {
			keyed.Participants[i].Key = testKey(keyed.Participants[i].ID)
		}
		require.NoError(t, keyed.Validate())
		require.Equal(t, m.Participants, throughJSON(t, m.Participants))
		lineup, err := m.Lineup(nil, nil)
		require.NoError(t, err)
		_, err = lineup.Plan.Run(lineup.Bids(m.Prices), make([]byte, lineup.Plan.CoinBytes()))
		require.NoError(t, err)
	})
}

func throughJSON[T any](t *testing.T, v T) (back T) {
	data, err := json.Marshal(v)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(data, &back))
	return back
}
