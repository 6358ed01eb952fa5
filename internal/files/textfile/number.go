package textfile

import (
	"errors"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// The errors of [Number].
var (
	ErrNotNumber = errors.New("is not a number: write it like 1234.5")
	ErrAmbiguous = errors.New("is ambiguous, as three digits after a mark can be thousands or decimals: " +
		"write thousands with no mark (1500), and decimals with fewer or more digits (1.5, 1.1250)")
)

const maxNumberBytes = 100

var (
	plainNumber   = regexp.MustCompile(`^([-+]?\d*)(?:([.,])(\d*))?(?:[eE]([-+]?\d{1,3}))?$`)
	groupedNumber = regexp.MustCompile(`^([-+]?[1-9]\d{0,2}(?:(?:( )\d{3})+|(?:(')\d{3})+|(?:(\.)\d{3})+|(?:(,)\d{3})+))(?:([.,])(\d+))?$`)
	lakhNumber    = regexp.MustCompile(`^([-+]?[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+))?$`)
	typography    = strings.NewReplacer("−", "-", "’", "'")
)

// A numeral is a number taken apart.
type numeral struct {
	whole, fraction string
	exponent        int
	notation        Notation // the decimal mark that it has or implies, and whether it is Grouped
	ambiguous       bool     // the mark could as well part thousands
}

func (n numeral) mayBeStored() bool {
	return n.notation == Point && !strings.HasSuffix(n.fraction, "0")
}

// Number reads a decimal exactly. It takes a point or a comma as the decimal
// mark, an exponent, and thousands parted by the other mark, spaces or
// apostrophes, or by commas as in India: 1,25,000.
//
// Text like 1,500 or 1.500 is [ErrAmbiguous], unless what is known decides it.
func Number(text string, known Notation) (*big.Rat, error) {
	n, ok := parseNumeral(text)
	switch {
	case !ok:
		return nil, ErrNotNumber
	case !n.ambiguous, known&n.notation != 0:
	case known&stored != 0 && n.mayBeStored():
		if known&Grouped != 0 { // the cell may as well be text, like its neighbours
			return nil, ErrAmbiguous
		}
	case known&Grouped != 0 && known&(Point|Comma) != 0:
		n.whole, n.fraction = n.whole+n.fraction, ""
	default:
		return nil, ErrAmbiguous
	}
	return n.value(), nil
}

func parseNumeral(text string) (numeral, bool) {
	if len(text) > maxNumberBytes {
		return numeral{}, false
	}
	if !isASCII(text) {
		if strings.ContainsAny(text, "⁰¹²³⁴⁵⁶⁷⁸⁹") { // which NFKC would turn into digits
			return numeral{}, false
		}
		text = typography.Replace(norm.NFKC.String(text))
	}
	text = strings.TrimSpace(text)
	if m := plainNumber.FindStringSubmatch(text); m != nil {
		n, digits := numeral{whole: m[1], fraction: m[3], notation: markOf(m[2])}, strings.TrimLeft(m[1], "+-")
		n.exponent, _ = strconv.Atoi(m[4]) // 0 if there is none
		n.ambiguous = len(n.fraction) == 3 && m[4] == "" && digits != "" && len(digits) <= 3 && digits[0] != '0'
		return n, digits+n.fraction != ""
	}
	if m := lakhNumber.FindStringSubmatch(text); m != nil {
		return numeral{whole: strings.ReplaceAll(m[1], ",", ""), fraction: m[2], notation: Point | Grouped}, true
	}
	m := groupedNumber.FindStringSubmatch(text)
	if m == nil {
		return numeral{}, false
	}
	thousands := strings.Join(m[2:6], "") // only one of them matched
	n := numeral{whole: strings.ReplaceAll(m[1], thousands, ""), fraction: m[7], notation: markOf(m[6])}
	if markOf(thousands) != 0 {
		n.notation = (Point | Comma | Grouped) &^ markOf(thousands)
	}
	return n, thousands != m[6]
}

func markOf(s string) Notation {
	switch s {
	case ".":
		return Point
	case ",":
		return Comma
	}
	return 0
}

func (n numeral) value() *big.Rat {
	digits, _ := new(big.Int).SetString(n.whole+n.fraction, 10)
	shift := n.exponent - len(n.fraction)
	power := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(max(shift, -shift))), nil)
	if shift < 0 {
		return new(big.Rat).SetFrac(digits, power)
	}
	return new(big.Rat).SetInt(digits.Mul(digits, power))
}
