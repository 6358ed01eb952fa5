package marketfile

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/internal/market"
)

func TestFormatsInCurrenciesThatTheLibraryLacks(t *testing.T) {
	for _, c := range []struct {
		currency, format string
		passes           bool
	}{
		{"USD", `[$VES]\ 0.00`, false},
		{"USD", `0.00" ZWG"`, false},
		{"USD", `"Rs. "0.00`, false},
		{"USD", `"Rs."0`, false},
		{"USD", `"KSh"0`, false},
		{"USD", `0" сом"`, false},
		{"USD", `0.0,"k VES"`, false},
		{"VES", `"$"0.00`, false},
		{"ZWG", `0" VES"`, false},
		{"Rs.", `"$"0.00`, false},
		{"VES", `[$VES]\ 0.00`, true},
		{"VES", `"Bs. "0`, true},
		{"ZWG", `"ZiG "0`, true},
		{"INR", `"Rs. "0" only"`, true},
		{"Rs", `"Rs. "0`, true},
		{"USD", `0" each"`, true},
		{"USD", `"$"0" per channel"`, true},
		{"USD", `0.0,"k"`, true},
	} {
		terms := centTerms()
		terms.Currency = c.currency
		inFolder(t, "p.xlsx", workbook(t, "id|price", "s|500~"+c.format))
		prices, err := Reader{}.Prices(terms, []market.Participant{{ID: "s", Role: market.Seller}}, "p.xlsx")
		if !c.passes {
			assert.ErrorContains(t, err, "and the auction is in "+c.currency, c)
		} else if assert.NoError(t, err, c) {
			assert.Equal(t, []uint32{50_000}, prices, c)
		}
	}
}

func TestThePointAfterASignIsNoDecimalMark(t *testing.T) {
	for currency, text := range map[string]string{"Rs": "Rs.50", "Rs.": "Rs 50", "VES": "Bs.50", "kr": "kr.50"} {
		terms := centTerms()
		terms.Currency = currency
		got, err := ParsePrice(terms, market.Buyer, text)
		require.NoError(t, err, text)
		assert.EqualValues(t, 5000, got, text)
	}
}

func TestACurrencyColumnHoldsOneCurrency(t *testing.T) {
	const table = "id,role,price,ccy\ns,seller,1,USD\nt,seller,1,%s\n"
	_, err := readTexts(t, leastTerms, fmt.Sprintf(table, "$"))
	require.NoError(t, err)
	_, err = readTexts(t, leastTerms, fmt.Sprintf(table, "ZWG"))
	assert.ErrorContains(t, err, "use one currency")
}

func TestEveryWrongPriceIsNamed(t *testing.T) {
	_, _, err := readPricesText(t, "id,price\nMast/1,x\nMast/2,1\ns,y\n")
	assert.Regexp(t, `line 2: "Mast/1".*\n.*line 4: "s"`, err)
}
