package describe

import (
	"fmt"
	"math"
	"strconv"

	"auctioneer/ddsm"
	"auctioneer/internal/market"
	"auctioneer/internal/words"
)

// sureness bounds, in per cent and rounded up, how sure the drawn prices can make someone who knows
// all other prices and holds two guesses to be equally likely. They move the odds by at most e^ε.
func sureness(epsilon float64) int { return int(math.Ceil(100 / (1 + math.Exp(-epsilon)))) }

// reveals ends a sentence whose subject is what is drawn. A bound above 99% promises nothing of use.
func reveals(epsilon float64, secret string) string {
	figure := strconv.FormatFloat(epsilon, 'f', -1, 64)
	if sureness(epsilon) == 100 {
		return fmt.Sprintf("may give away %s (ε = %s)", secret, figure)
	}
	return fmt.Sprintf("can take a 50:50 guess at %s to %d%% sure at most (ε = %s)", secret, sureness(epsilon), figure)
}

// epsilonOf protects the prices of so many entries at once.
func epsilonOf(t market.Terms, entries int) float64 {
	return float64(t.Epsilon*ddsm.Nano(entries)) / float64(ddsm.One)
}

// Exposure says what an auction can reveal of a key's prices for so many entries, of which one row
// has at most inRow. One price for a row is as many secrets as the row has entries.
func Exposure(t market.Terms, inRow, entries int) []string {
	drawn := "The drawn price " + reveals(epsilonOf(t, 1), "your price for one channel") + "."
	if 1 < inRow && inRow < entries && sureness(epsilonOf(t, 1)) < 100 {
		drawn += " It " + reveals(epsilonOf(t, inRow), fmt.Sprintf("a price that you name for %d channels", inRow)) + "."
	}
	if entries > 1 {
		drawn += " It " + reveals(epsilonOf(t, entries), fmt.Sprintf("your prices for all %d as a whole", entries)) + "."
	}
	who, remedy := "Everyone", "ask the organiser for private results or a smaller ε"
	if t.Disclosure == market.Private {
		who, remedy = "The organiser", "ask the organiser for a smaller ε"
	}
	if entries > 1 {
		remedy = "price fewer channels, or " + remedy
	}
	return []string{
		who + " will see what you win, which can show whether your price was above or below the drawn one.",
		drawn,
		"If that tells too much, " + remedy + ".",
	}
}

// Spent says what the drawn prices of a key's auctions can reveal, taken together.
func Spent(each, together float64, auctions int) []string {
	if auctions == 0 {
		return []string{"Privacy spent with this key: none."}
	}
	total := fmt.Sprintf("Privacy spent with this key, in %s: what is drawn %s.",
		words.Count(auctions, "auction"), reveals(each, "your price for one channel"))
	if together != each {
		total += " It " + reveals(together, "your prices as a whole") + "."
	}
	return []string{total, "Each further auction adds to this while your prices stay alike, even under a new key."}
}
