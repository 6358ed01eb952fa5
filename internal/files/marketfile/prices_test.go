package marketfile

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"auctioneer/internal/market"
)

func readPricesText(t *testing.T, text string) ([]uint32, notes, error) {
	inFolder(t, "p.csv", text)
	var n notes
	prices, err := n.reader().Prices(centTerms(), []market.Participant{
		{ID: "Mast/1", Role: market.Buyer}, {ID: "Mast/2", Role: market.Buyer}, {ID: "s", Role: market.Seller},
	}, "p.csv")
	return prices, n, err
}

func TestPricesTables(t *testing.T) {
	for text, warning := range map[string]string{
		"id,role,description,price\nMast/1,buyer,x,12.50\nMast/2,buyer,,\ns,seller,,0\n": "",
		"Price (EUR);ID\n0;s\n12,50 €;mast/1\n;Mast/2\n;another firm's\n":                "",
		"id,bid,ask\nMast/1,12.5,\nMast/2,,\ns,,0.01\n":                                  "",
		"Auction,id,price,currency\nT,Mast/1,12.5,€\nt,Mast/2,,\n,s,0,eur\n":             "",
		"name,site id,price\nHill,Mast/1,12.5\nHill,Mast/2,\nBand,s,0\n":                 "",
		"id,price\nMast/1,12.5\ns,0.01\n":                                                `stays out: 1 entry ("Mast/2")`,
		"id,qty,price\nMast/1,2,12.5\nMast/2,,\ns,1,0\n":                                 `column "qty" is not read`,
		workbook(t, "id|price", "Mast/1|12.5~0.00 [$€-407]", "Mast/2|=B2", "s|0"):        "no saved result",
	} {
		prices, n, err := readPricesText(t, text)
		require.NoError(t, err, text)
		assert.Equal(t, []uint32{1250, 0, 1}, prices, text)
		assert.Contains(t, n.warnings, warning)
		assert.Equal(t, warning == "", n.warnings == "", n.warnings)
		assert.Contains(t, n.columns, " as id; ")
	}
}

func TestARowsOwnIDPricesAllItsEntries(t *testing.T) {
	for text, want := range map[string][]uint32{
		"id,price\nmast,12.5\ns,1":                      {1250, 1250, 100},
		"name,site id,qty,price\nHill,Mast,2,3\nB,s,1,": {300, 300, 0},
		"id,price\nMast,\ns,1":                          {0, 0, 100},
		"id,price\nMast,\nMast/1,2\nMast/2,1\ns,":       {200, 100, 0},
	} {
		prices, n, err := readPricesText(t, text)
		require.NoError(t, err, text)
		assert.Equal(t, want, prices, text)
		assert.Empty(t, n.warnings, text)
	}

	apart := []market.Participant{{ID: "12/1", Role: market.Buyer}, {ID: "12/2", Role: market.Seller}}
	_, err := Reader{Content: []byte("id,price\n12,5")}.Prices(centTerms(), apart, "p.csv")
	require.ErrorContains(t, err, "not one of this key's entries")
}

func TestALeastBlockHasOnePrice(t *testing.T) {
	block := []market.Participant{
		{ID: "b/1", Site: "b", Role: market.Buyer, Least: 2}, {ID: "b/2", Site: "b", Role: market.Buyer, Least: 2},
	}
	for rows, refused := range map[string]bool{"b,5": false, "b/1,5\nb/2,5": false, "b/1,5\nb/2,4": true, "b/1,5": true} {
		_, err := Reader{Content: []byte("id,price\n" + rows)}.Prices(centTerms(), block, "p.csv")
		if refused {
			require.ErrorContains(t, err, `line 2: "b" takes a block of at least 2 channels`)
		} else {
			require.NoError(t, err)
		}
	}
}

func TestATableOfPricesCanSetNoLimits(t *testing.T) {
	for _, name := range []string{"channel", "allowed channels", "exclude_channels", "min_mhz", "contiguous", "budget"} {
		_, n, err := readPricesText(t, "id,price,"+name+"\nMast,5,77\ns,1,")
		require.NoError(t, err)
		assert.Contains(t, n.warnings, `column "`+name+`" is not read, and these rules will not honour it`)
		assert.NotContains(t, n.warnings, "77")
	}

	numbered := []market.Participant{{ID: "s", Role: market.Seller, Channel: 21}}
	var blank bytes.Buffer
	require.NoError(t, WritePrices(&blank, centTerms(), numbered))
	require.Equal(t, "id,role,channel,price\ns,seller,21,\n", blank.String())
	var n notes
	r := n.reader()
	r.Content = append(bytes.TrimSpace(blank.Bytes()), '5')
	_, err := r.Prices(centTerms(), numbered, "p.csv")
	require.NoError(t, err)
	assert.Empty(t, n.warnings)
}

func TestPricesErrorsKeepTheSecret(t *testing.T) {
	for text, want := range map[string]string{
		"id,price\nMast/1,7777":               `line 2: "Mast/1": the price is out of range`,
		"id,price\nMast/1,77.777":             "off the tick",
		"id,price\nMast/1,$77":                "not a number",
		"id,price\nMast/1,1,770":              "more cells",
		"id,price\nMast/1,0":                  "leave the price empty",
		"id,price\n77,Mast/1":                 "not one of this key's entries",
		"id,price\n,77":                       "the id is missing",
		"id,price\nMast,77\nMast/2,":          `line 3: "Mast/2" is also on line 2`,
		"id,price\ns,77\nS,77":                `line 3: "s" is also on line 2`,
		"id,price,auction\nother,77,spring77": `another auction than "t"`,
		"id,price,currency\ns,77,GBP":         "another currency than the auction's, which is EUR",
		"id,price\ns,\n":                      "no entry has a price",
		"s,77\nMast/1,77":                     "found no header",
		`{"type":"Feature","properties":{"id":"s","price":77x}}`: "not valid GeoJSON",
		workbook(t, "id|price", "s|77~[$$-409]0.00"):             `formatted in "$"`,
		workbook(t, "id|price", "s|77~d mmm yy"):                 "cell format",
	} {
		_, n, err := readPricesText(t, text)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error()+n.warnings+n.columns, "77")
	}
}

var numberedEntries = []market.Participant{
	{ID: "0042", Role: market.Buyer, Place: testPlace, Description: "=1+1"},
	{ID: "12/1", Role: market.Buyer, Place: testPlace},
	{ID: "7", Role: market.Seller},
}

func TestAPriceWorkbookKeepsIDsAndNamesItsAuction(t *testing.T) {
	inFolder(t)
	require.NoError(t, SavePrices("p.xlsx", centTerms(), numberedEntries))
	require.ErrorContains(t, SavePrices("p.xlsx", centTerms(), numberedEntries), "may hold your prices")
	book, err := excelize.OpenFile("p.xlsx")
	require.NoError(t, err)
	rows, err := book.GetRows("prices")
	require.NoError(t, err)
	require.Equal(t, [][]string{
		{"id", "role", "description", "lat", "lon", "price", "currency", "auction"},
		{"0042", "buyer", "=1+1", "-33.86", "-0.3", "", "EUR", "t"},
	}, rows[:2])
	require.NoError(t, book.SetSheetCol("prices", "F2", &[]float64{12.5, 1100, 3}))
	require.NoError(t, book.Save())

	prices, err := Reader{}.Prices(centTerms(), numberedEntries, "p.xlsx")
	require.NoError(t, err)
	assert.Equal(t, []uint32{1250, 110_000, 300}, prices)
	later, inPounds := centTerms(), centTerms()
	later.ID, inPounds.Currency = "later", "GBP"
	for want, terms := range map[string]market.Terms{"another auction": later, "another currency": inPounds} {
		_, err := Reader{}.Prices(terms, numberedEntries, "p.xlsx")
		assert.ErrorContains(t, err, want)
	}

	var text bytes.Buffer
	require.NoError(t, WritePrices(&text, centTerms(), numberedEntries[1:]))
	assert.Equal(t, "id,role,lat,lon,price\n12/1,buyer,-33.86,-0.3,\n7,seller,,,\n", text.String())
}

func TestIDsThatASpreadsheetConverted(t *testing.T) {
	for rows, want := range map[string]string{
		"42,5\n12/1,5":        `"0042" has no row: a spreadsheet`,
		"0042,5\n01-Dec,5":    `"12/1" has no row: a spreadsheet`,
		"0042,5\nDez 01,5":    `"12/1" has no row: a spreadsheet`,
		"0042,5\n12/1/2027,5": `"12/1" has no row: a spreadsheet`,
		"0042,5\n12/1,5\n8,5": "the key and the table belong together",
		"harbour,5":           "the key and the table belong together",
	} {
		inFolder(t, "p.csv", "id,price\n"+rows)
		_, err := Reader{}.Prices(centTerms(), numberedEntries, "p.csv")
		assert.ErrorContains(t, err, want, rows)
	}
}
