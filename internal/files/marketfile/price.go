package marketfile

import (
	"errors"
	"fmt"
	"math/big"
	"strings"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// ParsePrice reads a typed price into ticks. The terms' currency may stand
// before or after it. A seller's 0 is one tick, which wins at every price that
// can be drawn. Its errors never repeat the text, which is a secret.
func ParsePrice(t market.Terms, role market.Role, text string) (uint32, error) {
	return parsePrice(t, role, text, 0)
}

// parsePrice is ParsePrice where other prices have shown the notation.
func parsePrice(t market.Terms, role market.Role, text string, known textfile.Notation) (uint32, error) {
	if text = withoutCurrency(text, t.Currency); text == "" {
		return 0, errNoPrice
	}
	amount, err := readAmount(t, role, text, known)
	if errors.Is(err, textfile.ErrNotNumber) && t.Currency != "" {
		return 0, fmt.Errorf("the price %w, in %s", err, t.Currency)
	} else if err != nil {
		return 0, fmt.Errorf("the price %w", err)
	}
	switch ticks := t.InTicks(amount); {
	case ticks.Sign() == 0 && role == market.Seller:
		return 1, nil
	case ticks.Sign() == 0:
		return 0, fmt.Errorf("the price is out of range: a bid of 0 buys nothing. To stay out, send no bid, leave the price empty "+
			"in a table of prices, or remove the row from a market. The lowest bid is %s", t.Money(1))
	case ticks.Sign() < 0 || ticks.Cmp(big.NewRat(int64(t.MaxPrice(role)), 1)) > 0:
		return 0, fmt.Errorf("the price is out of range: a %s may name from %s to %s", role, t.Amount(1), t.Money(uint64(t.MaxPrice(role))))
	case !ticks.IsInt():
		return 0, fmt.Errorf("the price is off the tick: it must be a whole multiple of %s", t.Money(1))
	default:
		return uint32(ticks.Num().Uint64()), nil
	}
}

var errNoPrice = errors.New("the price is missing")

// readAmount lets the terms decide a mark before three digits where the notation does not.
func readAmount(t market.Terms, role market.Role, text string, known textfile.Notation) (*big.Rat, error) {
	amount, err := textfile.Number(text, known)
	switch {
	case err == nil && inCents(t) && strings.Contains(text, ",") && known&textfile.Comma != 0:
		return textfile.Number(text, 0) // 1,000 is no way to write a price that has two decimals at most
	case errors.Is(err, textfile.ErrAmbiguous) && known&textfile.Comma == 0 && !inCents(t) && t.MinorPlaces() >= 3, // as dinars are written
		errors.Is(err, textfile.ErrAmbiguous) && cannotBeThousands(t, role, text):
		return textfile.Number(text, textfile.Point)
	}
	return amount, err
}

func inCents(t market.Terms) bool { return t.Tick%(ddsm.One/100) == 0 }

// cannotBeThousands reports whether nobody would write text like 12.500 for thousands.
// Being over the cap is not enough, since people do name such prices. It must be ten
// times the cap, and either the cap has no thousands or the text is no round number.
func cannotBeThousands(t market.Terms, role market.Role, text string) bool {
	thousands, err := textfile.Number(text, textfile.Comma|textfile.Grouped)
	limit := new(big.Rat).Mul(big.NewRat(int64(t.MaxPrice(role)), 1), big.NewRat(int64(t.Tick), int64(ddsm.One)))
	return err == nil && thousands.Cmp(new(big.Rat).Mul(limit, big.NewRat(10, 1))) >= 0 &&
		(limit.Cmp(big.NewRat(1000, 1)) < 0 || !strings.HasSuffix(text, "0"))
}
