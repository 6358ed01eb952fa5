package textfile

import (
	"bytes"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// ErrHiddenZero is the error of a cell that looks empty and is not.
var ErrHiddenZero = errors.New("is not what the workbook shows, " +
	"since a format hides the number or puts a dash for it: " +
	"empty the cell, or format it so that its digits show")

// hiddenZero is how [markHiddenZeros] spells a 0 that a spreadsheet does not show.
const hiddenZero = "0.0E-99"

var (
	// zeroCell matches a cell up to the end of its value. Its groups are the start, the attributes and the value.
	zeroCell = regexp.MustCompile(`(<(?:\w+:)?c\b([^>]*)>\s*` +
		`(?:<(?:\w+:)?f\b[^>]*>(?:[^<]*</(?:\w+:)?f>)?\s*)?<(?:\w+:)?v>)(-?0(?:\.0*)?)<`)
	cellStyle   = regexp.MustCompile(`\bs=["'](\d+)`)
	notNumeric  = regexp.MustCompile(`\bt=["'][^n]`)
	noZeroShown = regexp.MustCompile(`^=["'](0|false)`)
)

// markHiddenZeros respells, in memory, every 0 that its format or its sheet hides. That is the
// only way to know them: excelize streams no styles, and formats 0 as it does a positive number.
func markHiddenZeros(book *excelize.File, formats []string) {
	hiding := make([]bool, len(formats))
	for style, format := range formats {
		hiding[style] = hidesZero(format)
	}
	for path, sheet := range rawSheets(book) {
		_, option, _ := bytes.Cut(sheet, []byte("showZeros"))
		hidesAll := noZeroShown.Match(option)
		if !hidesAll && !slices.Contains(hiding, true) {
			continue
		}
		marked := zeroCell.ReplaceAllFunc(sheet, func(cell []byte) []byte {
			parts := zeroCell.FindSubmatch(cell)
			style := styleOf(parts[2])
			hidden := hidesAll || style < len(hiding) && hiding[style]
			if !hidden || notNumeric.Match(parts[2]) {
				return cell
			}
			return slices.Concat(parts[1], []byte(hiddenZero+"<"))
		})
		book.Pkg.Store(path, marked)
	}
}

func styleOf(attributes []byte) int {
	m := cellStyle.FindSubmatch(attributes)
	if m == nil {
		return 0
	}
	style, _ := strconv.Atoi(string(m[1])) // too large a number gives the largest
	return style
}

var (
	formatSection = regexp.MustCompile(`(?:"[^"]*"|\\.|[^;])*;`)
	bracketed     = regexp.MustCompile(`\[[^\]]*\]`)
	literal       = regexp.MustCompile(`"[^"]*"|[\\_*].`)
	condition     = regexp.MustCompile(`\[[<>=]`)
	showsAnyValue = regexp.MustCompile(`(?i)general|standard|[@dmyhs]`)
)

// hidesZero reports whether a number format shows 0 with no digit. Its sections are
// for positive numbers, negative ones, zero and text, unless they have conditions.
func hidesZero(format string) bool {
	sections := formatSection.FindAllString(format+";", 3)
	switch {
	case format == "":
		return false
	case condition.MatchString(format):
		return slices.ContainsFunc(sections, lacksDigits)
	case len(sections) == 3:
		return lacksDigits(sections[2])
	}
	return lacksDigits(sections[0])
}

func lacksDigits(section string) bool {
	section = bracketed.ReplaceAllString(section, "")
	return !strings.Contains(section, "0") && !showsAnyValue.MatchString(literal.ReplaceAllString(section, ""))
}

// numberFormats has the format of each style. It is empty for the general one.
func numberFormats(book *excelize.File) (formats []string) {
	const firstAccounting, lastAccounting = 41, 44
	for id := 0; ; id++ {
		style, err := book.GetStyle(id)
		switch {
		case err != nil: // past the last style
			return formats
		case style.CustomNumFmt != nil:
			formats = append(formats, *style.CustomNumFmt)
		case style.NumFmt >= firstAccounting && style.NumFmt <= lastAccounting:
			formats = append(formats, `0;(0);"-"`)
		case style.NumFmt != 0:
			formats = append(formats, "0") // the other built-in formats all show a digit
		default:
			formats = append(formats, "")
		}
	}
}
