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
		"The drawn price can take a 50:50 guess at your price for one channel to 74% sure at most (ε = 1). " +
			"It can take a 50:50 guess at a price that you name for 2 channels to 89% sure at most (ε = 2). " +
			"It may give away your prices for all 64 as a whole (ε = 64).",
		"If that tells too much, price fewer channels, or ask the organiser for private results or a smaller ε.",
	}, Exposure(terms, 2, 64))

	terms.Disclosure = market.Private
	alone := strings.Join(Exposure(terms, 1, 1), " ")
	assert.Contains(t, alone, "The organiser will see")
	assert.NotRegexp(t, "Everyone|whole|fewer|private", alone)
}
