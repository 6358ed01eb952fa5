package describe

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/words"
)

func TestTermsOfASinglePrice(t *testing.T) {
	terms := market.DefaultTerms("t", ddsm.Single)
	terms.Tick, terms.Description = ddsm.One/100, "3550–3620 MHz"
	terms.Priority, terms.ListMin, terms.ListMax = ddsm.BySize, 150, ddsm.MaxGroupBid
	clauses := Terms(terms, market.Recovery, 0)
	assert.Equal(t, Clause{"On offer", "3550–3620 MHz"}, clauses[0])
	assert.Contains(t, clauses, Clause{"Draw", "One price for a channel, which sellers get and groups pay, " +
		"is drawn from a public list from 1.50 up to 8589934590000.00, " +
		"at random, favouring prices that give more trades (paper calibration). " +
		"If there are more groups than channels at that price, larger groups go first. " +
		"Otherwise lots decide among the takers."})
}

func TestTermsOfAFrequencyPlanSpeakOfSitesChannelsAndPrices(t *testing.T) {
	terms := market.DefaultTerms("t", ddsm.PerSite)
	terms.Disclosure, terms.AdjacentDistance, terms.LeaseFrom = market.Private, 1000*ddsm.Metre, "2027-03-01"
	terms.Bands = []market.Band{{First: 1, Last: 7, LowHz: 3550e6, WidthHz: 10e6}}
	text := fmt.Sprint(Terms(terms, market.SpareNode, 3))
	for _, want := range []string{
		"at most 1000 m apart", "On 1 March 2027", "Channels 1 to 7 lie from 3550 to 3620 MHz", "The auction has 3.",
	} {
		assert.Contains(t, text, want)
	}
	assert.NotRegexp(t, "(?i)group|entr(y|ies)|quote|bid|differential|engine", text)
	assert.NotContains(t, text, "Leases end")
}

func TestTermsOfAFrequencyPlanFitATerminal(t *testing.T) {
	terms := market.DefaultTerms("t", ddsm.PerSite)
	terms.Epsilon, terms.Tick, terms.Currency, terms.Description = ddsm.One, ddsm.One/100, "EUR", "3550–3620 MHz"
	terms.MaxBid, terms.MaxQuote, terms.ListMin, terms.ListMax = 2_000_000, 2_000_000, 50_000, 400_000
	lines := 0
	for _, clause := range Terms(terms, market.Recovery, 10) {
		lines += len(words.Wrap(clause.Text))
	}
	assert.LessOrEqual(t, lines, 22)
}
