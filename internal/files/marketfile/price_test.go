package marketfile

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

func centTerms() market.Terms {
	t := market.PaperTerms("t")
	t.Tick, t.Currency, t.MaxBid, t.MaxQuote = ddsm.One/100, "EUR", 500_000, 1_000_000
	return t
}

func TestParsePrice(t *testing.T) {
	for text, want := range map[string]uint32{
		"37": 3700, " 0.29\r\n": 29, "0,07": 7, "€37.5": 3750, "37,50 eur": 3750, "1,234.56": 123456, "5000": 500_000,
		"12.5000": 1250, "12,50 Euro": 1250, "€ 12.50 EUR": 1250,
	} {
		got, err := ParsePrice(centTerms(), market.Buyer, text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for text, want := range map[string]string{
		"7777": "out of range", "-77": "out of range", "77.777": "off the tick", "$77": "not a number", "77 77": "not a number",
		"1,770": "ambiguous", "1.770": "ambiguous", "77,000": "ambiguous", "77.000 €": "ambiguous", " ": "missing",
	} {
		_, err := ParsePrice(centTerms(), market.Buyer, text)
		require.ErrorContains(t, err, want, text)
		assert.NotContains(t, err.Error(), "77", "the error repeats the price")
	}
	got, err := ParsePrice(centTerms(), market.Seller, "7777")
	require.NoError(t, err)
	assert.EqualValues(t, 777_700, got)
}

func TestThreeDigitsAfterAMark(t *testing.T) {
	for _, c := range []struct{ terms, column, want string }{
		{"EUR 0.01 50", "12.500", "12.5"},
		{"EUR 1 100", "1.000", "1"},
		{"EUR 0.01 900", "12.500", "12.5"},
		{"EUR 0.01 900", "1.000", "ambiguous"},
		{"EUR 0.01 50", "12,500", "ambiguous"},
		{"EUR 0.01 1000", "60.000", "ambiguous"},
		{"EUR 0.01 5000", "6.000 €", "ambiguous"},
		{"EUR 0.001 5000", "6.000", "ambiguous"},
		{"EUR 0.001 5000", "6.125", "ambiguous"},
		{"EUR 0.01 5000", "6.000 € | 1.250,50 €", "out of range"},
		{"EUR 0.01 5000", "6.000 | 12,5", "ambiguous"},
		{"EUR 0.01 5000", "6.000 | 750.125", "ambiguous"},
		{"EUR 0.01 5000", "1.100 € | 1.250,50 €", "1100"},
		{"EUR 0.01 5000", "1,100 | 1,250.50", "1100"},
		{"EUR 0.01 5000", "1,100 | 1.250,50", "ambiguous"},
		{"EUR 0.01 5000", "1,100 | 1,250.50 | 2,5", "ambiguous"},
		{"JPY 1 5000000", "¥1,000 | ¥2,000,000", "1000"},
		{"EUR 0.001 5000", "4.250 | 750.125", "4.25"},
		{"KWD 0.001 5000", "4.250", "4.25"},
		{"KWD 0.001 5000", "4,250", "ambiguous"},
		{"KWD 1 5000", "4.000", "ambiguous"},
		{"TND 0.001 5000", "4,250 | 2,5", "4.25"},
		{"TND 0.001 5000", "4.250 | 2,5", "ambiguous"},
	} {
		f, cells := strings.Fields(c.terms), strings.Split(c.column, " | ")
		text := fmt.Sprintf("id = t\nepsilon = 1\ncurrency = %s\ntick = %s\nmax_bid = %[3]s\nmax_quote = %[3]s", f[0], f[1], f[2])
		terms, err := termsOf(text)
		require.NoError(t, err)
		check := func(ticks uint32, err error) {
			if err != nil {
				assert.ErrorContains(t, err, c.want, c)
				assert.False(t, hasDigit(c.want), c)
			} else {
				assert.Equal(t, c.want, terms.Amount(uint64(ticks)), c)
			}
		}
		if len(cells) == 1 {
			check(ParsePrice(terms.Terms, market.Seller, cells[0]))
		}
		table := "id;role;price\n"
		for i, cell := range cells {
			table += fmt.Sprintf("s%d;seller;%s\n", i, cell)
		}
		if m, err := readTexts(t, text, table); err != nil {
			check(0, err)
		} else {
			check(m.Prices[0], nil)
		}
	}
}

func TestStoredNumbersSayNothingOfTypedText(t *testing.T) {
	_, _, err := readPricesText(t, workbook(t, "id|price", "Mast/1|12.5", "s|6.000 €"))
	assert.ErrorContains(t, err, `"s": the price is ambiguous`)
}

func TestEachCurrencysOwnSigns(t *testing.T) {
	terms := centTerms()
	for currency, texts := range map[string][]string{
		"AUD": {"$1,250.00", "A$1250", "AU$ 1250", "$1250 AUD"}, "PLN": {"1 250,00 zł", "1250 ZŁ"}, "SEK": {"1250 kr"}, "DKK": {"kr.1250", "1250 kr."},
		"CHF": {"Fr. 1'250.00"}, "INR": {"₹1250", "Rs.1250"}, "BRL": {"R$ 1.250,00"}, "JPY": {"1250円"}, "€": {"1250 EUR"}, "credits": {"1250 Credits"},
	} {
		terms.Currency = currency
		for _, text := range texts {
			got, err := ParsePrice(terms, market.Buyer, text)
			require.NoError(t, err, text)
			assert.EqualValues(t, 125_000, got, text)
		}
	}
	for currency, text := range map[string]string{"AUD": "US$12", "USD": "12 A$", "PLN": "12 kr", "MMK": "5k"} {
		terms.Currency = currency
		_, err := ParsePrice(terms, market.Buyer, text)
		assert.ErrorContains(t, err, "not a number: write it like 1234.5, in "+currency)
	}
}

func FuzzPriceReadsBack(f *testing.F) {
	f.Add(uint32(1500), uint32(10_000_000))
	f.Fuzz(func(t *testing.T, ticks, tick uint32) {
		terms := centTerms()
		terms.Tick, terms.MaxBid = ddsm.Nano(tick)+1, math.MaxUint32
		got, err := ParsePrice(terms, market.Buyer, terms.Money(uint64(ticks)))
		if err == nil {
			require.Equal(t, ticks, got)
		} else if ticks != 0 {
			require.ErrorContains(t, err, "ambiguous")
		}
	})
}
