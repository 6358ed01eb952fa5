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

// certain is a sureness that promises nothing of use.
const certain = 100

func inBrackets(epsilon float64) string {
	return "(ε = " + strconv.FormatFloat(epsilon, 'f', -1, 64) + ")"
}

// ofOnePrice says what the draw can reveal of one entry's price.
func ofOnePrice(epsilon float64) string {
	if sureness(epsilon) == certain {
		return "The draw may give away your price for one channel " + inBrackets(epsilon) + "."
	}
	return fmt.Sprintf("From the draw, a rival torn 50:50 between two guesses at your price for one channel "+
		"gets at most %d%% sure %s.", sureness(epsilon), inBrackets(epsilon))
}

// ofSeveral follows [ofOnePrice], for several entries' prices at once.
func ofSeveral(epsilon float64, prices string) string {
	if sureness(epsilon) == certain {
		return fmt.Sprintf(" For %s there is no useful limit %s, so assume that rivals can tell how high you go.",
			prices, inBrackets(epsilon))
	}
	return fmt.Sprintf(" For %s, a rival gets at most %d%% sure %s.", prices, sureness(epsilon), inBrackets(epsilon))
}

// epsilonOf protects the prices of so many entries at once.
func epsilonOf(t market.Terms, entries int) float64 {
	return float64(t.Epsilon*ddsm.Nano(entries)) / float64(ddsm.One)
}

// Exposure says what an auction can reveal of a key's prices for so many entries, of which one row
// has at most inRow. One price for a row is as many secrets as the row has entries.
func Exposure(t market.Terms, inRow, entries int) []string {
	drawn := ofOnePrice(epsilonOf(t, 1))
	if 1 < inRow && inRow < entries && sureness(epsilonOf(t, 1)) < certain {
		drawn += ofSeveral(epsilonOf(t, inRow), fmt.Sprintf("one price on %d channels", inRow))
	}
	if entries > 1 {
		drawn += ofSeveral(epsilonOf(t, entries), fmt.Sprintf("all %d channels together", entries))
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
	total := fmt.Sprintf("Privacy spent with this key, in %s: %s", words.Count(auctions, "auction"), ofOnePrice(each))
	if together != each {
		total += ofSeveral(together, "all your prices together")
	}
	return []string{total, "Each further auction adds to this while your prices stay alike, even under a new key."}
}
