package marketfile

import (
	"math"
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
		"12.500": 1250, // 12500 would be out of range
	} {
		got, err := ParsePrice(centTerms(), market.Buyer, text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for text, want := range map[string]string{
		"7777": "out of range", "-77": "out of range", "77.777": "off the tick", "$77": "not a number", "77 77": "not a number",
		"1,770": "ambiguous", "1.770": "ambiguous", "77,000": "ambiguous", " ": "missing",
	} {
		_, err := ParsePrice(centTerms(), market.Buyer, text)
		require.ErrorContains(t, err, want, text)
		assert.NotContains(t, err.Error(), "77", "the error repeats the price")
	}
	got, err := ParsePrice(centTerms(), market.Seller, "7777")
	require.NoError(t, err)
	assert.EqualValues(t, 777_700, got)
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
