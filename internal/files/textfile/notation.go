package textfile

import (
	"strings"
	"unicode"
)

// A Notation is what is known of how some numbers are written. It decides whether
// the mark in 1,500 or 1.500 comes before decimals or parts thousands.
type Notation uint8

// The facts of a notation, which may be combined.
const (
	Point   Notation = 1 << iota // a point comes before decimals
	Comma                        // a comma does
	Grouped                      // the other mark is seen to part thousands
	stored                       // a point with no zero at the end is how a workbook or GeoJSON stores decimals
)

// ProvenNotation is what the numbers in these columns show beyond doubt, with or
// without a unit beside them. Columns that show both decimal marks prove neither.
func (t *Table) ProvenNotation(columns ...int) Notation {
	seen := t.notationSeen(columns)
	if seen&(Point|Comma) == Point|Comma {
		return seen & stored
	}
	return seen
}

// LikelyNotation is [Table.ProvenNotation], but takes a point for granted where no
// number shows a mark, unless the file has the semicolons that go with a decimal comma.
func (t *Table) LikelyNotation(columns ...int) Notation {
	if seen := t.notationSeen(columns); seen&(Point|Comma) == 0 && t.separator != ';' {
		return seen | Point
	}
	return t.ProvenNotation(columns...)
}

func (t *Table) notationSeen(columns []int) (seen Notation) {
	if t.separator == 0 {
		seen = stored
	}
	for _, row := range t.Rows {
		for _, c := range columns {
			cell := row.Cell(c)
			points, commas := strings.Count(cell, "."), strings.Count(cell, ",")
			if points+commas == 0 || points+commas == 1 && (points == 1 && seen&Point != 0 || commas == 1 && seen&Comma != 0) {
				continue // it can show nothing new
			}
			digits := strings.TrimFunc(cell, func(r rune) bool { return !unicode.IsDigit(r) })
			// How a workbook stores its numbers says nothing of how its text was typed.
			if n, ok := parseNumeral(digits); ok && !n.ambiguous && (seen&stored == 0 || !n.mayBeStored() || !storedNumber.MatchString(cell)) {
				seen |= n.notation
			}
		}
	}
	return seen
}
