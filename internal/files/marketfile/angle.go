package marketfile

import (
	"cmp"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"strings"

	"auctioneer/internal/files/textfile"
)

// A direction names a hemisphere.
type direction int

const (
	noDirection direction = iota
	north
	south
	east
	west
)

func (s direction) axis() axis {
	if s >= east {
		return axisLon
	}
	return axisLat
}

func (s direction) negative() bool { return s == south || s == west }

// An angle is a latitude or a longitude as it was written.
type angle struct {
	size      *big.Rat // in degrees, not negative
	minus     bool
	direction direction
	step      *big.Rat // the last of several parts as degrees, such as 1/3600; nil for a single number
}

var (
	errAngle    = errors.New(`is not a number of degrees: write it like -48.1, 48.1 S or 48°06'00"S`)
	errSixty    = errors.New("has minutes or seconds over 60")
	errFraction = errors.New("has decimals in its degrees or minutes, and a smaller part as well: " +
		"keep one of them")
	errTwoDirections  = errors.New("is given two different hemispheres")
	errMinusDirection = errors.New("has a minus sign and the hemisphere N or E: keep the one that is right")
	errLetterO        = errors.New("has the hemisphere O, which is east in German and west in French and Spanish: " +
		"write E or W")
)

const anyMark = textfile.Point | textfile.Comma // degrees have no thousands

var (
	angleSigns = strings.NewReplacer("degrees", "°", "deg", "°", "º", "°", "˚", "°", "′′", `"`, "’’", `"`, "´´", `"`, "''", `"`, "″", `"`, "”", `"`, "“", `"`,
		"′", "'", "’", "'", "‘", "'", "´", "'", "`", "'", "−", "-", "–", "-")
	lettered = regexp.MustCompile(`^(.*\d) ?[dD] ?([\d.,]+) ?[m'](?: ?([\d.,]+) ?[s"])?(.*)$`) // 48d06m00s
	// 13E24'34" and 13E2434, with the hemisphere after the degrees
	directionInside = regexp.MustCompile(`^(\d{1,3}) ?([NSEWO]) ?(\d\d)(?:[' ]*(\d\d(?:[.,]\d+)?)"?|')?$`)
	directionAtEnds = regexp.MustCompile(`^(\pL*) *([-+]?) *(.*?) *(\pL*)$`)
	inParts         = regexp.MustCompile(`^(\d{1,3})( ?° ?|[-: ] ?)(\d{1,2}(?:[.,]\d+)?)(?:(?: ?' ?|[-: ] ?)(\d{1,2}(?:[.,]\d+)?) ?"?| ?')?$`)
	inDigits        = regexp.MustCompile(`^(\d{1,3})(\d\d)(\d\d(?:[.,]\d+)?)$`)
)

// parseAngle reads decimal degrees, or degrees, minutes and seconds. With
// packed, a bare number is the digits of all three.
func parseAngle(text string, packed bool) (a angle, err error) {
	if v, err := textfile.Number(text, anyMark); err == nil && !packed && !directionInside.MatchString(text) { // 13E24 has no exponent
		return angle{minus: v.Sign() < 0 || strings.HasPrefix(angleSigns.Replace(text), "-"), size: v.Abs(v)}, nil
	}
	if text = angleSigns.Replace(text); len(text) > 100 {
		return a, errAngle
	}
	if m := lettered.FindStringSubmatch(text); m != nil {
		text = m[1] + "°" + m[2] + "'" + m[3] + m[4]
	} else if m := directionInside.FindStringSubmatch(text); m != nil {
		text = m[1] + "°" + m[3] + "'" + m[4] + m[2]
	}
	m := directionAtEnds.FindStringSubmatch(text)
	if m == nil || m[3] == "" || m[1] != "" && m[4] != "" {
		return a, errAngle
	}
	if a.direction, err = parseDirection(m[1] + m[4]); err != nil {
		return a, err
	}
	a.minus = m[2] == "-"
	return a, a.readSize(m[3], packed)
}

func (a *angle) readSize(text string, packed bool) error {
	if m := inParts.FindStringSubmatch(text); m != nil {
		// A spreadsheet makes 12-05-24 of 12.05, and shows 48:06:30.5 as 06:30.5.
		// And 48 1 may have lost its decimal mark.
		between, bareMinutes := strings.TrimSpace(m[2]), m[4] == "" && !strings.HasSuffix(text, "'")
		if a.direction == noDirection && (between == "-" || bareMinutes && (between == ":" || between == "" && !strings.ContainsAny(m[3], ".,"))) {
			return errAngle
		}
		return a.join(m[1], m[3], m[4])
	}
	if m := inDigits.FindStringSubmatch(text); m != nil && (packed || a.direction != noDirection && len(m[1]) >= 2) {
		return a.join(m[1], m[2], m[3])
	}
	v, err := textfile.Number(strings.TrimRight(text, " °"), anyMark)
	switch {
	case err != nil || v.Sign() < 0:
		return errAngle
	case packed && v.Sign() != 0 && !strings.HasSuffix(text, "°"):
		return errors.New(`is a bare number under a name that promises degrees, minutes and seconds: ` +
			`write it like 48°06'00"N, or rename the column`)
	}
	a.size = v
	return nil
}

// join adds up degrees, minutes and seconds, the last of which may be empty.
// Registers round 59.6 seconds to 60.
func (a *angle) join(parts ...string) error {
	a.size = new(big.Rat)
	step, fractional := big.NewRat(1, 1), false
	for i, text := range parts {
		if text == "" {
			break
		}
		v, err := textfile.Number(text, anyMark)
		switch {
		case err != nil || v.Sign() < 0:
			return errAngle
		case i > 0 && v.Cmp(big.NewRat(60, 1)) > 0:
			return errSixty
		case fractional && v.Sign() != 0:
			return errFraction
		}
		fractional, a.step = fractional || !v.IsInt(), step
		a.size.Add(a.size, v.Mul(v, step))
		step = new(big.Rat).Mul(step, big.NewRat(1, 60))
	}
	return nil
}

func parseDirection(text string) (direction, error) {
	word := strings.ToLower(text)
	switch s := directionWords[word]; {
	case word == "o":
		return noDirection, errLetterO
	case s == noDirection && word != "":
		return noDirection, errAngle
	default:
		return s, nil
	}
}

// place puts the angle in a hemisphere that was given apart from it.
func (a *angle) place(s direction) error {
	if s != noDirection && a.direction != noDirection && s != a.direction {
		return errTwoDirections
	}
	a.direction = cmp.Or(a.direction, s)
	return nil
}

// degrees is the angle with its sign. -0.3 W is west, said twice.
func (a angle) degrees(on axis) (*big.Rat, error) {
	switch {
	case a.direction != noDirection && a.direction.axis() != on:
		return nil, fmt.Errorf("has a hemisphere of %v: are lat and lon swapped?", on.partner())
	case a.minus && a.direction != noDirection && !a.direction.negative() && a.size.Sign() != 0:
		return nil, errMinusDirection
	case a.minus || a.direction.negative():
		return new(big.Rat).Neg(a.size), nil
	}
	return a.size, nil
}

// cellAngle is parseAngle for a cell, whose format may be part of what it says.
func cellAngle(row textfile.Row, column int, packed bool) (angle, error) {
	cell, err := measure(row, column)
	switch {
	case err == nil && cell.Scaled:
		return angle{}, textfile.ErrFormat
	case err == nil:
		return parseAngle(cell.Text+strings.ReplaceAll(cell.Unit, " ", ""), packed)
	}
	number, _ := row.Formatted(column)
	shown, notAngle := parseAngle(number.Shown, false)
	stored, notNumber := textfile.Number(number.Stored, textfile.Point)
	if notAngle != nil || notNumber != nil || shown.step == nil || stored.Sign() < 0 && !shown.minus && !shown.direction.negative() {
		return angle{}, err
	}
	// People keep degrees as hours, since a spreadsheet divides those by 60. It stores days.
	hours := new(big.Rat).Mul(stored.Abs(stored), big.NewRat(24, 1))
	if gap := new(big.Rat).Sub(hours, shown.size); gap.Abs(gap).Cmp(shown.step) <= 0 {
		shown.size = hours
		return shown, nil
	}
	// Or the format only puts the signs between the digits of 480600.
	digits := strings.TrimLeft(notDigit.ReplaceAllString(number.Shown, ""), "0")
	if digits == strings.TrimLeft(notDigit.ReplaceAllString(number.Stored, ""), "0") && (stored.IsInt() || stored.Cmp(big.NewRat(180, 1)) > 0) {
		return shown, nil
	}
	return angle{}, err
}

var notDigit = regexp.MustCompile(`\D`)
