package marketfile

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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

func TestPricesErrorsKeepTheSecret(t *testing.T) {
	for text, want := range map[string]string{
		"id,price\nMast/1,7777":   `line 2: "Mast/1": the price is out of range`,
		"id,price\nMast/1,77.777": "off the tick",
		"id,price\nMast/1,$77":    "not a number",
		"id,price\nMast/1,1,770":  "more cells",
		"id,price\nMast/1,0":      "leave the price empty",
		"id,price\n77,Mast/1":     "not one of this key's entries",
		"id,price\nMast,77":       `starting with "Mast/1"`,
		"id,price\ns,77\nS,77":    `line 3: "s" is also on line 2`,
		"id,price\ns,\n":          "no entry has a price",
		"s,77\nMast/1,77":         "found no header",
		`{"type":"Feature","properties":{"id":"s","price":77x}}`: "not valid GeoJSON",
		workbook(t, "id|price", "s|77~[$$-409]0.00"):             `formatted in "$"`,
		workbook(t, "id|price", "s|77~d mmm yy"):                 "cell format",
	} {
		_, n, err := readPricesText(t, text)
		require.ErrorContains(t, err, want)
		assert.NotContains(t, err.Error()+n.warnings+n.columns, "77")
	}
}
