package marketfile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/currency"

	"auctioneer/internal/files/textfile"
)

var (
	// signLabels are the signs that stand for one currency in the terms.
	signLabels = map[string]string{"€": "EUR", "£": "GBP", "$": "USD", "¥": "JPY"}
	// localSigns are in common use, and unknown to package currency.
	localSigns = map[string]string{"EUR": "euro euros", "CHF": "Fr SFr", "JPY": "￥ 円 yen", "CNY": "￥ 元 RMB", "INR": "Rs", "BGN": "лв", "KWD": "KD"}

	signsInLetters = wordsIn("kr zł kč ft lei fr r rp rm лв")
)

func currencyOf(label string) (_ currency.Unit, known bool) {
	unit, err := currency.ParseISO(cmp.Or(signLabels[label], label))
	return unit, err == nil
}

// signsOf are the ways to write the terms' currency, the longest first: "CAD", "CA$", "C$" and "$".
func signsOf(label string) []string {
	signs := []string{label}
	if unit, known := currencyOf(label); known {
		code, narrow := unit.String(), fmt.Sprint(currency.NarrowSymbol(unit))
		signs = append(signs, code)
		for _, sign := range append(wordsIn(localSigns[code]), narrow, fmt.Sprint(currency.Symbol(unit))) {
			if hasCurrencySign(sign) {
				signs = append(signs, sign, code[:1]+sign, code[:2]+sign, code+sign)
			} else if sign != code {
				signs = append(signs, sign, sign+".") // the point of Rs.500 is no decimal mark
			}
		}
	}
	slices.SortStableFunc(signs, func(a, b string) int { return len(b) - len(a) })
	return signs
}

// isSignOf reports whether sign is a way to write the terms' currency.
func isSignOf(label, sign string) bool {
	return strings.EqualFold(sign, label) ||
		slices.ContainsFunc(signsOf(label), func(own string) bool { return textfile.Keyword(own) == textfile.Keyword(sign) })
}

// withoutCurrency takes the auction's own currency off both ends of an amount.
// Any other stays, and makes the amount unreadable.
func withoutCurrency(text, label string) string {
	text = strings.TrimSpace(text)
	if strings.Trim(text, "0123456789.,") == "" || hasDigit(label) {
		return text
	}
	signs := signsOf(label)
	for _, sign := range signs {
		if len(text) >= len(sign) && strings.EqualFold(text[:len(sign)], sign) {
			text = text[len(sign):]
			break
		}
	}
	for _, sign := range signs {
		// 5K may be five thousand, even where K is the currency's sign.
		if n := len(text) - len(sign); n >= 0 && strings.EqualFold(text[n:], sign) && (sign != "K" || sign == label) {
			text = text[:n]
			break
		}
	}
	return strings.TrimSpace(text)
}

func isCurrency(sign string) bool {
	_, known := currencyOf(sign)
	return known || signsInLetters.has(textfile.Keyword(sign)) || hasCurrencySign(sign)
}

func hasCurrencySign(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return unicode.Is(unicode.Sc, r) })
}

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }
