package marketfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/currency"

	"auctioneer/internal/files/textfile"
)

var (
	// signLabels are the signs that stand for one currency in the terms.
	signLabels = map[string]string{"€": "EUR", "£": "GBP", "$": "USD", "¥": "JPY"}
	// localSigns are in common use, and unknown to package currency. So are some of their currencies.
	localSigns = map[string]string{
		"EUR": "euro euros", "CHF": "Fr SFr", "JPY": "￥ 円 yen", "CNY": "￥ 元 RMB", "INR": "₨ Rs", "BGN": "лв", "KWD": "KD",
		"PEN": "S/", "KES": "KSh", "VES": "Bs Bs.S", "VED": "Bs Bs.D", "ZWG": "ZiG", "SLE": "Le", "MRU": "UM", "XCG": "Cg",
	}
	// signsInLetters may name a currency in the terms, although each stands for several or has no code of its own.
	signsInLetters = wordsIn("kr zł kč ft lei fr r rp rm rs bs zig ksh tk лв")

	// currencyCode has the form of ISO 4217, whose list grows faster than package currency does.
	currencyCode = regexp.MustCompile(`^[A-Z]{3}$`)
)

// codeOf is the code of the terms' currency, or empty if they name it in another way.
func codeOf(label string) string {
	if unit, err := currency.ParseISO(cmp.Or(signLabels[label], label)); err == nil {
		return unit.String()
	}
	if upper := strings.ToUpper(label); localSigns[upper] != "" {
		return upper
	}
	return currencyCode.FindString(label)
}

// namesCurrency tells money from units of the auction's own, such as "credits".
func namesCurrency(label string) bool {
	return codeOf(label) != "" || hasCurrencySign(label) || signsInLetters.has(textfile.Keyword(label))
}

// signsOf are the ways to write the terms' currency, the longest first: "CAD", "CA$", "C$" and "$".
func signsOf(label string) []string {
	code := codeOf(label)
	short := wordsIn(localSigns[code])
	if unit, err := currency.ParseISO(code); err == nil {
		short = append(short, fmt.Sprint(currency.NarrowSymbol(unit)), fmt.Sprint(currency.Symbol(unit)))
	}
	signs := []string{label}
	if code != "" {
		signs = append(signs, code)
	} else if label != "" && !hasCurrencySign(label) {
		short = append(short, strings.TrimSuffix(label, "."))
	}
	for _, sign := range short {
		if hasCurrencySign(sign) {
			signs = append(signs, sign, code[:1]+sign, code[:2]+sign, code+sign)
		} else if sign != code {
			signs = append(signs, sign, sign+".") // the point of Rs.500 is no decimal mark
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

var (
	remarkAfterPrice = regexp.MustCompile(`(?i)\s*((/|\bper\b)\s*(channel|ch|entry|site)|\b(each|net|only))\.?$`)
	scaleAfterPrice  = regexp.MustCompile(`(?i)\s*(k|m|mn|mio|tsd|bn|thousands?|millions?)\.?$`)
)

// currencyShown is what a cell's format shows beside a price, without the words that are known to be
// no currency. No list of currencies is whole, so any other letters or sign count as one.
func currencyShown(cell textfile.Measure) string {
	sign := remarkAfterPrice.ReplaceAllString(cell.Unit, "")
	if cell.Scaled {
		sign = scaleAfterPrice.ReplaceAllString(sign, "")
	}
	if !hasCurrencySign(sign) && !strings.ContainsFunc(sign, unicode.IsLetter) {
		return ""
	}
	return strings.TrimSpace(sign)
}

func hasCurrencySign(text string) bool {
	return strings.ContainsFunc(text, func(r rune) bool { return unicode.Is(unicode.Sc, r) })
}

func hasDigit(text string) bool { return strings.ContainsAny(text, "0123456789") }
