package market

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAnOutcomeWithoutTradesSaysWhy(t *testing.T) {
	terms := PaperTerms("t")
	terms.Currency = "EUR"
	at := func(selling, group string) Outcome {
		return Outcome{SellingPrice: &selling, GroupPrice: &group, Groups: [][]string{{"b"}}}
	}
	for want, o := range map[string]Outcome{
		"No buyer had a standing bid":  {},
		"No seller had a standing bid": {Groups: [][]string{{"b"}}},
		"drawn: no seller quoted 99 EUR or less, or no group of buyers could pay 120 EUR. The outcome does not show which.": at("99", "120"),
		"drawn: no group of buyers could pay 120 EUR. Prices":                                                               at("100", "120"),
	} {
		assert.Contains(t, o.WhyNoTrade(terms), want)
	}
	traded := at("1", "2")
	traded.Trades = []Trade{{}}
	assert.Empty(t, traded.WhyNoTrade(terms))
}
