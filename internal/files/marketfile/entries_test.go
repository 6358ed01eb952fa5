package marketfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
)

const listedTerms = leastTerms + `conflicts = "c.csv"`

func groupsOf(t *testing.T, m *market.Market) string {
	lineup, err := m.Lineup(nil, nil)
	require.NoError(t, err)
	return fmt.Sprint(lineup.GroupIDs())
}

func pairsOf(m *market.Market) string {
	var pairs []string
	for _, c := range m.Conflicts {
		pairs = append(pairs, m.Participants[c.A].ID+"-"+m.Participants[c.B].ID)
	}
	return strings.Join(pairs, " ")
}

func TestQuantityRadiusAndDescription(t *testing.T) {
	m, n, err := readNoting(t, leastTerms, "m.csv", "id,role,price,x,y,quantity,radius,description\n"+
		"s,seller,0,,,2,9,\"3550 MHz,\n  outdoors\"\nb,buyer,7,1,2,1,0,\nc,buyer,8,1,2,,1.5 km,\nd,buyer,9,1,2,,,\n")
	require.NoError(t, err)
	place := market.Place{On: market.Plane, X: 1000, Y: 2000}
	assert.Equal(t, []market.Participant{
		{ID: "b", Role: market.Buyer, Place: place, Radius: market.RadiusOf(0)},
		{ID: "c", Role: market.Buyer, Place: place, Radius: market.RadiusOf(1_500_000)},
		{ID: "d", Role: market.Buyer, Place: place},
		{ID: "s/1", Role: market.Seller, Description: "3550 MHz, outdoors"},
		{ID: "s/2", Role: market.Seller, Description: "3550 MHz, outdoors"},
	}, m.Participants)
	assert.Equal(t, []uint32{7, 8, 9, 1, 1}, m.Prices)
	assert.Empty(t, n.warnings)
}

func TestEntriesOfOneSiteNeverShare(t *testing.T) {
	for terms, table := range map[string]string{
		leastTerms + "conflict_distance = 0": "qty|x|y // 3|5|5",
		leastTerms:                           "qty|lat|lon|radius // 3|48.1|11.5|0",
		listedTerms:                          "qty // 3",
	} {
		m, _, err := readNoting(t, terms, "m.csv", buyers(table), "c.csv", "a,b\n")
		require.NoError(t, err)
		assert.Equal(t, "[[a/1] [a/2] [a/3]]", groupsOf(t, m), table)
	}
}

func TestEntryErrors(t *testing.T) {
	const header = "id,role,price,quantity,x,y,radius\n"
	for rows, want := range map[string]string{
		"s,seller,1,0":                           "from 1 to 32000",
		"s,seller,1,1.5":                         "from 1 to 32000",
		"s,seller,1,32001":                       "from 1 to 32000",
		"s,seller,1,2\nS/2,seller,1":             `line 3: duplicate id "S/2", already on line 2`,
		"s,seller,1,2\ns,seller,1":               `duplicate id "s"`,
		strings.Repeat("s", 127) + ",seller,1,2": "the id is longer",
		"#N/A,seller,1":                          "spreadsheet error #N/A",
		"b,buyer,0,1,1,1":                        "To stay out",
		"b,buyer,1,1,1,1,-5":                     "the radius must be",
		"b,buyer,1,1,1,1,1.500":                  "ambiguous",
	} {
		_, _, err := readNoting(t, listedTerms, "m.csv", header+rows, "c.csv", "a,b\n")
		assert.ErrorContains(t, err, want)
	}
	for table, want := range map[string]string{
		"id,role,bid,ask\ns,seller,5,":          `a seller's price goes under "ask"`,
		"id,role,bid,ask,price\ns,seller,,5,6":  "could both be the price",
		"id,role,price,quantity\ns,seller,1,5,": "the row has more cells",
	} {
		_, _, err := readNoting(t, leastTerms, "m.csv", table)
		assert.ErrorContains(t, err, want)
	}
}

func TestConflictsThatListManyIDs(t *testing.T) {
	const table = "id,role,price,quantity\na,buyer,1\nb,buyer,1\nOld Mill,buyer,1\nq,buyer,1,2\n"
	const star = "Old Mill-a a-b q/1-q/2"
	for text, want := range map[string][2]string{
		"a,b,b2\na,b,old mill":                       {star},
		"id,conflicts\na,b; Old Mill\nb,":            {star},
		"from;to\na;b, Old Mill":                     {star},
		"id,conflict 1,conflict 2\na,,b\na,Old Mill": {star},
		"a,b,c\na,b,Old Mill":                        {star, "not those with one another"},
		"a;b\na;b;Old Mill":                          {star, "not those with one another"},
		"a,b\na,b,Old Mill,a":                        {star, "not those with one another"},
		"a,b,b2\na,b,\nOld Mill,,":                   {"a-b q/1-q/2"},
		"a,b\na,b,Old Mill\nq":                       {star, "not those with one another"},
		"a,b,d\na,b,350":                             {"a-b q/1-q/2"},
		"a,b":                                        {"q/1-q/2", "no conflict below the header"},
		"a,b,note\na,b,behind the hill":              {"a-b q/1-q/2"},
		"a,b,seen by\na,b,Old Mill":                  {"a-b q/1-q/2", `may hold ids: "seen by"`},
		"a,b\na,b q":                                 {"a-b a-q/1 a-q/2 q/1-q/2"},
		"a,b\nq/2,a\nq/1,q/2":                        {"a-q/2 q/1-q/2"},
	} {
		m, n, err := readNoting(t, listedTerms, "m.csv", table, "c.csv", text)
		require.NoError(t, err, text)
		assert.Equal(t, want[0], pairsOf(m), text)
		assert.Contains(t, n.warnings, want[1], text)
		assert.Equal(t, want[1] == "", n.warnings == "", text)
	}
	for text, want := range map[string]string{"a,b,b2\na,b,z": `"z" is not among`, "a,b\na,b z": `"z" is not among`, "a,b\na,New Mill": `"New Mill" is not among`, "a,b\na,#REF!": "spreadsheet error"} {
		_, _, err := readNoting(t, listedTerms, "m.csv", table, "c.csv", text)
		assert.ErrorContains(t, err, want)
	}

	m, _, err := readNoting(t, leastTerms, "m.csv", buyers("Conflicts with // b, c //  // a"))
	require.NoError(t, err)
	assert.Equal(t, "a-b a-c", pairsOf(m))
}

func TestEachFirmsTableAsItCame(t *testing.T) {
	terms, err := termsOf(leastTerms)
	require.NoError(t, err)
	k, l := testKey("k").String(), testKey("l").String()
	inFolder(t,
		"polish.csv", "Name;Role;Key;Lat;Lon;Qty\n\xa3\xf3d\x9f;buyer;"+k+";51,75;19,5;2\n",
		"russian.csv", "id,role,key\n\xcc\xe8\xf0,seller,"+k+"\n",
		"utf8.csv", "role,id,public key,Site Longitude,Site Latitude\nbuyer,Görlitz,"+l+",15°00'E,51°09'N\n",
		"many.csv", "id,role,key,quantity\ns,seller,"+k+",31999\n",
		"z32.csv", "id,role,key,Easting UTM32,Northing UTM32\na,buyer,"+k+",700000,5700000\n",
		"z33.csv", "id,role,key,zone,x,y\nb,buyer,"+l+",33U,300000,5700000\n")
	r := Reader{Encoding: "cp1250", EncodingOf: map[string]string{"russian.csv": "windows-1251"}}
	listing, err := r.listing(terms, []string{"polish.csv", "./russian.csv", "utf8.csv"})
	require.NoError(t, err)
	place := market.Place{On: market.Earth, X: 19_500_000_000, Y: 51_750_000_000}
	assert.Equal(t, []market.Participant{
		{ID: "Görlitz", Role: market.Buyer, Key: testKey("l"), Place: market.Place{On: market.Earth, X: 15_000_000_000, Y: 51_150_000_000}},
		{ID: "Łódź/1", Role: market.Buyer, Key: testKey("k"), Place: place},
		{ID: "Łódź/2", Role: market.Buyer, Key: testKey("k"), Place: place},
		{ID: "Мир", Role: market.Seller, Key: testKey("k")},
	}, listing.Participants)

	for paths, want := range map[string]string{
		"utf8.csv utf8.csv":   `utf8.csv, line 2: duplicate id "Görlitz", already in utf8.csv, line 2`,
		"polish.csv many.csv": `many.csv, line 2: "s": its key now has over 32000 entries`,
		"utf8.csv z32.csv":    "z32.csv, line 2: places are given both",
		"z32.csv z33.csv":     `z33.csv, line 2: the zones differ: column "zone" has "33U" here and "UTM 32" in z32.csv, line 2`,
	} {
		_, err := r.listing(terms, strings.Fields(paths))
		assert.ErrorContains(t, err, want)
	}
}

func TestTheIDIsTheFirstColumnThatTellsRowsApart(t *testing.T) {
	for table, want := range map[string]string{
		"SITE_ID,NAME,role,price\n1,Tower,seller,1\n2,Mill,seller,1":      `read "NAME" as id`,
		"SITE_ID,NAME,role,price\n1,Tower,seller,1\n2,tower,seller,1":     `read "SITE_ID" as id`,
		"Call Sign,Name,role,price\nW1,Tower,seller,1\nW2,,seller,1":      `read "Call Sign" as id`,
		"Site Name,Site ID,role,price\nTower,1,seller,1\nMill,2,seller,1": `read "Site ID" as id`,
	} {
		_, n, err := readNoting(t, leastTerms, "m.csv", table)
		require.NoError(t, err, table)
		assert.Contains(t, n.columns, want)
	}
	for table, want := range map[string]string{
		"SITE_ID,NAME,role,price\n1,Tower,seller,1\n1,Tower,seller,1": `column "NAME" is read as the id`,
		"id,name,role,price\n1,Tower,seller,1\n1,Mill,seller,1":       `column "id" is read as the id`,
	} {
		_, _, err := readNoting(t, leastTerms, "m.csv", table)
		assert.ErrorContains(t, err, want)
	}
}

func TestAGuessedCodePageIsNamed(t *testing.T) {
	m, n, err := readNoting(t, leastTerms, "m.csv", "id,role,price\nPozna\xf1,seller,1")
	require.NoError(t, err)
	assert.Equal(t, "Poznañ", m.Participants[0].ID)
	assert.Contains(t, n.warnings, `Windows-1252, which gives "Poznañ" on line 2`)
}
