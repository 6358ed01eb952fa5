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

// parsePrice is ParsePrice where other prices have shown the decimal mark.
func parsePrice(t market.Terms, role market.Role, text string, proven textfile.Marks) (uint32, error) {
	if text = withoutCurrency(text, t.Currency); text == "" {
		return 0, errNoPrice
	}
	if t.Tick%(ddsm.One/100) == 0 {
		proven &^= textfile.Comma // 1,000 is no way to write a price that has two decimals at most
	}
	most := new(big.Rat).SetInt64(int64(t.MaxPrice(role)))
	amount, err := textfile.Number(text, proven)
	if errors.Is(err, textfile.ErrAmbiguous) {
		// 12.500 is a decimal where 12500 would be out of range.
		if v, notPoint := textfile.Number(text, textfile.Point); notPoint == nil && t.InTicks(new(big.Rat).Mul(v, big.NewRat(1000, 1))).Cmp(most) > 0 {
			amount, err = v, nil
		}
	}
	if err != nil {
		return 0, fmt.Errorf("the price %w", err)
	}
	switch ticks := t.InTicks(amount); {
	case ticks.Sign() == 0 && role == market.Seller:
		return 1, nil
	case ticks.Sign() == 0:
		return 0, fmt.Errorf("the price is out of range: a bid of 0 buys nothing. To stay out, send no bid, leave the price empty "+
			"in a table of prices, or remove the row from a market. The lowest bid is %s", t.Money(1))
	case ticks.Sign() < 0 || ticks.Cmp(most) > 0:
		return 0, fmt.Errorf("the price is out of range: a %s may name from %s to %s", role, t.Amount(1), t.Money(uint64(t.MaxPrice(role))))
	case !ticks.IsInt():
		return 0, fmt.Errorf("the price is off the tick: it must be a whole multiple of %s", t.Money(1))
	default:
		return uint32(ticks.Num().Uint64()), nil
	}
}

var errNoPrice = errors.New("the price is missing")

var currencySigns = map[string]string{"EUR": "€", "GBP": "£", "USD": "$", "JPY": "¥"}

// withoutCurrency takes the auction's own currency off an amount. Any other
// stays, and makes the amount unreadable.
func withoutCurrency(text, currency string) string {
	text = strings.TrimSpace(text)
	if strings.ContainsAny(currency, "0123456789") {
		return text
	}
	for _, unit := range []string{currency, currencySigns[strings.ToUpper(currency)]} {
		switch n := len(text) - len(unit); {
		case unit == "" || n < 0:
		case strings.EqualFold(text[n:], unit):
			return strings.TrimSpace(text[:n])
		case strings.EqualFold(text[:len(unit)], unit):
			return strings.TrimSpace(text[len(unit):])
		}
	}
	return text
}
