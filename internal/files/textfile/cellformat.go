package textfile

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// A FormattedNumber is a number in a workbook that its format shows as something else.
type FormattedNumber struct {
	column        int
	Stored, Shown string
}

// Formatted is false for text, and for a number that is shown as it is stored.
func (r Row) Formatted(column int) (FormattedNumber, bool) {
	for _, f := range r.formatted {
		if f.column == column {
			return f, true
		}
	}
	return FormattedNumber{}, false
}

// ErrFormat is the error of a cell that shows one thing and stores another.
var ErrFormat = errors.New("has a cell format, such as a date or a time, " +
	"that shows another number than the cell stores: " +
	"format the cell as a number or as text, and check it")

var (
	shownNumber = regexp.MustCompile(`^(\D*?)(\d+(?:[,' ]\d{3})*|\d*\.\d+|\d+(?:[,' ]\d{3})*\.\d*)(?:[eE]([-+]?\d+))?([^\d%]*)$`)
	digitsOnly  = regexp.MustCompile(`^-?[\d.,]+$`)
	groupMarks  = strings.NewReplacer(",", "", "'", "", " ", "")
)

// A Measure is a cell that should hold one number.
type Measure struct {
	Text   string // as typed
	Unit   string // what a workbook's format shows beside it, such as "$", "km" or "°W"
	Scaled bool   // whether the format shows thousands or millions, to which Unit then belongs
}

// Measure takes a cell's format into account. Its error is [ErrFormat] or [ErrHiddenZero].
func (r Row) Measure(column int) (Measure, error) {
	typed := Measure{Text: r.Cell(column)}
	f, formatted := r.Formatted(column)
	if !formatted {
		return typed, nil
	}
	if f.Stored == "0" && !strings.ContainsAny(f.Shown, "0123456789") {
		return typed, ErrHiddenZero
	}
	m := shownNumber.FindStringSubmatch(f.Shown)
	if m == nil {
		if digitsOnly.MatchString(f.Shown) { // another country's marks
			return typed, nil
		}
		return typed, ErrFormat
	}
	typed.Unit = strings.Trim(m[1], "-+( ") + strings.Trim(m[4], "-) ")
	_, decimals, _ := strings.Cut(m[2], ".")
	exponent, _ := strconv.Atoi(m[3]) // 0 if there is none
	shown, _ := strconv.ParseFloat(groupMarks.Replace(m[2]), 64)
	stored, _ := strconv.ParseFloat(f.Stored, 64)
	for thousands := range 4 {
		v := math.Abs(stored) / math.Pow10(exponent+3*thousands)
		if math.Abs(v-shown) <= max(0.51*math.Pow10(-len(decimals)), v*1e-9) {
			typed.Scaled = thousands > 0
			return typed, nil
		}
	}
	return typed, ErrFormat
}

// Label is a cell that names something. A format that adds letters to a number,
// as in "S-007", is part of the name. A hidden zero names nothing.
func (r Row) Label(column int) string {
	m, err := r.Measure(column)
	if errors.Is(err, ErrHiddenZero) {
		return ""
	}
	if err == nil && strings.ContainsFunc(m.Unit, unicode.IsLetter) {
		f, _ := r.Formatted(column)
		return f.Shown
	}
	return r.Cell(column)
}

// These are the error values of Excel, in English, German, French and Spanish,
// of LibreOffice and of Google Sheets, and what a column too narrow shows.
var errorValue = regexp.MustCompile(`^(#(N/[AD]|NV|GETTING_DATA|#{2,}|(NAME|NOM|¿NOMBRE)\?|¡?(DIV/0|NULL?|NUM|REF|VALUE|SPILL|CALC|FIELD|` +
	`BLOCKED|CONNECT|BUSY|UNKNOWN|ERROR|WERT|BEZUG|ZAHL|VALEUR|NOMBRE|VALOR|NULO)!)|Err: ?\d{3})$`)

// IsErrorValue reports whether a cell holds what a spreadsheet shows for a failed formula.
func IsErrorValue(cell string) bool {
	return cell != "" && (cell[0] == '#' || cell[0] == 'E') && errorValue.MatchString(cell)
}
