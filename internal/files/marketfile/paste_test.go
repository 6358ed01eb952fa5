package marketfile

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
)

// pasteAtKiln pastes into the second of four fields.
func pasteAtKiln(text string) (string, error) {
	terms := centTerms()
	terms.MaxBid = 100_000_000
	var entries []market.Participant
	for _, id := range []string{"barn", "kiln", "mill", "weir"} {
		entries = append(entries, market.Participant{ID: id, Role: market.Buyer})
	}
	pasted, err := Reader{}.PastedPrices(terms, entries, text, []string{"kiln", "mill", "weir"})
	return fmt.Sprint(pasted), err
}

func TestAPasteIsReadAsATable(t *testing.T) {
	for text, want := range map[string]string{
		"120\r450":                  "[{kiln 12000} {mill 45000}]",
		"120\r450\r":                "[{kiln 12000} {mill 45000}]",
		"384,250\r\n401,250.50\r\n": "[{kiln 38425000} {mill 40125050}]",
		"\n\"1,5 €\"\n\n":           "[{kiln 0} {mill 150} {weir 0}]",
		"weir\t7\rBARN\t\r":         "[{barn 0} {weir 700}]",
		"price\tid\n7\tweir\n":      "[{barn 0} {kiln 0} {mill 0} {weir 700}]",
		"Bids\nid;bid\nbarn;7,5":    "[{barn 750} {kiln 0} {mill 0} {weir 0}]",
	} {
		got, err := pasteAtKiln(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
}

func TestAPasteIsRefusedAsATable(t *testing.T) {
	for text, want := range map[string]string{
		"barn\t77\r\nkiln\t25\r\nbarn\t770\r\n": `line 3: "barn" is also on line 1`,
		"barn\t77\nbran\t77":                    "line 2: the id is not one of this key's entries",
		"77,000\n77,500":                        `line 2: "mill": the price is ambiguous`,
		"77\nFALSE":                             `line 2: "mill": the price `,
		"77\nVES 77":                            "not a number",
		"77\n77\n77\n77":                        "there are 4 lines, and only 3",
		"77\t770":                               "found no header",
		"id,cost\nbarn,77":                      "no column named price",
		"id,price\nbarn,1,770":                  "more cells",
		"id\tprice\tauction\nbarn\t77\tother":   "another auction",
	} {
		_, err := pasteAtKiln(text)
		require.ErrorContains(t, err, want, text)
		assert.NotContains(t, err.Error(), "77")
	}
}
