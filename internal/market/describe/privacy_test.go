package describe

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
)

func TestSurenessIsNeverUnderstated(t *testing.T) {
	// The odds are e^ε to 1: 52.5%, 73.1%, 88.1%, 98.2%, 98.9% and 99.01%.
	for epsilon, want := range map[float64]int{0.1: 53, 1: 74, 2: 89, 4: 99, 4.5: 99, 4.61: 100, 3.2e6: 100} {
		assert.Equal(t, want, sureness(epsilon), "ε = %v", epsilon)
	}
}

func TestOnePriceForARowSpendsEpsilonForEachChannel(t *testing.T) {
	terms := market.DefaultTerms("t", ddsm.PerSite)
	terms.Epsilon = ddsm.One
	assert.Equal(t, []string{
		"Everyone will see what you win, which can show whether your price was above or below the drawn one.",
		"From the draw, a rival torn 50:50 between two guesses at your price for one channel gets at most 74% sure " +
			"(ε = 1). For one price on 2 channels, a rival gets at most 89% sure (ε = 2). " +
			"For all 64 channels together there is no useful limit (ε = 64), " +
			"so assume that rivals can tell how high you go.",
		"If that tells too much, price fewer channels, or ask the organiser for private results or a smaller ε.",
	}, Exposure(terms, 2, 64))

	terms.Disclosure = market.Private
	alone := strings.Join(Exposure(terms, 1, 1), " ")
	assert.Contains(t, alone, "The organiser will see")
	assert.NotRegexp(t, "Everyone|together|fewer|private", alone)
}
