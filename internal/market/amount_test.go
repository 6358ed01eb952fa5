package market

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"auctioneer/ddsm"
)

func centTerms() Terms {
	t := PaperTerms("t")
	t.Tick, t.Currency, t.MaxBid, t.MaxQuote = ddsm.One/100, "EUR", 500_000, 1_000_000
	return t
}

func TestAmountsAreExact(t *testing.T) {
	terms := centTerms()
	assert.Equal(t, "10.00 EUR", terms.Money(1000))
	assert.Equal(t, "2500.50 EUR", terms.Display("2500.5"))
	assert.Equal(t, "0.033334 EUR", terms.Display("0.033334"))
	assert.Equal(t, "4.50", PaperTerms("a").Display("4.5"))
	assert.Equal(t, "10", PaperTerms("a").Money(10))
	assert.Equal(t, "184467440737095516.15", terms.Amount(math.MaxUint64))
	assert.Equal(t, "0.13", terms.EachPays(26, 2))
	assert.Equal(t, "0.033334", terms.EachPays(10, 3), "rounded up to a ten-thousandth of a tick")
}
