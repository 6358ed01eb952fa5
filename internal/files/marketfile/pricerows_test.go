package marketfile

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

var planEntries = []market.Participant{
	{ID: "band/1", Role: market.Seller, Channel: 5},
	{ID: "band/2", Role: market.Seller, Channel: 6},
	{ID: "mast/1", Role: market.Buyer, Site: "mast", Least: 2, Channels: "1-4 7"},
	{ID: "mast/2", Role: market.Buyer, Site: "mast", Least: 2, Channels: "1-4 7"},
	{ID: "weir", Role: market.Buyer},
}

func perSiteCents() market.Terms {
	terms := centTerms()
	terms.Mechanism = ddsm.PerSite
	return terms
}

func TestOnlyEntriesThatAreAlikeShareARow(t *testing.T) {
	var entries []market.Participant
	for id := range strings.FieldsSeq("a a/1 a/2 b/1 b/2 b/4 c/1 d/1 d/2") {
		entries = append(entries, market.Participant{ID: id, Role: market.Buyer})
	}
	entries[8].Pool = "elsewhere"
	assert.Equal(t, "[{a [0]} {a/1 [1]} {a/2 [2]} {b [3 4]} {b/4 [5]} {c/1 [6]} {d/1 [7]} {d/2 [8]}]",
		fmt.Sprint(PriceRows(entries)))
}

func TestAPlansBlankTableHasALineForEachRow(t *testing.T) {
	var blank bytes.Buffer
	require.NoError(t, WritePrices(&blank, perSiteCents(), planEntries))
	require.Equal(t, "id,role,channel,quantity,channels,least,price\n"+
		"band,seller,5,2,,,\nmast,buyer,,2,\"1..4; 7\",2,\nweir,buyer,,,,,\n", blank.String())
	var n notes
	r := n.reader()
	r.Content = bytes.ReplaceAll(blank.Bytes(), []byte(",\n"), []byte(",7\n"))
	prices, err := r.Prices(perSiteCents(), planEntries, "p.csv")
	require.NoError(t, err)
	assert.Equal(t, []uint32{700, 700, 700, 700, 700}, prices)
	assert.Empty(t, n.warnings)
}

func TestAColumnIsPastedIntoRows(t *testing.T) {
	paste := func(terms market.Terms, text string) (string, error) {
		pasted, err := Reader{}.PastedPrices(terms, planEntries, text, []string{"band", "mast", "weir"})
		return fmt.Sprint(pasted), err
	}
	got, err := paste(perSiteCents(), "1\n2\n")
	require.NoError(t, err)
	assert.Equal(t, "[{band/1 100} {band/2 100} {mast/1 200} {mast/2 200}]", got)

	_, err = paste(perSiteCents(), "mast/2\t7\nweir\t7\n")
	assert.ErrorContains(t, err, `"mast" takes a block of at least 2`)
	const byEntry = "1\n2\n3\n3\n4\n"
	_, err = paste(perSiteCents(), byEntry)
	assert.ErrorContains(t, err, "there are 5 lines, and only 3")
	got, err = paste(centTerms(), byEntry)
	require.NoError(t, err, "the older mechanisms' blank table has a line for each entry")
	assert.Equal(t, "[{band/1 100} {band/2 200} {mast/1 300} {mast/2 300} {weir 400}]", got)
}
