package marketfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"
	"unicode"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// A lengthUnit is known by each of its names.
type lengthUnit struct {
	name   string
	metres *big.Rat
}

var lengthUnits = func() map[string]lengthUnit {
	units := map[string]lengthUnit{}
	for names, metres := range map[string]*big.Rat{
		"metres metre meters meter mètres m":           big.NewRat(1, 1),
		"kilometres kilometre kilometers kilometer km": big.NewRat(1000, 1),
		"centimetres centimeters cm":                   big.NewRat(1, 100),
		"millimetres millimeters mm":                   big.NewRat(1, 1000),
		"feet foot ft":                                 big.NewRat(3048, 10_000),
		"miles mile mi":                                big.NewRat(1_609_344, 1000),
	} {
		for _, name := range wordsIn(names) {
			units[name] = lengthUnit{wordsIn(names)[0], metres}
		}
	}
	return units
}()

var unitNames = wordSet(slices.Sorted(maps.Keys(lengthUnits)))

// unitOf is the unit that a heading names, or else metres.
func unitOf(h heading) lengthUnit { return lengthUnits[cmp.Or(h.unit, "m")] }

// measure is a cell that holds no money, even if a money format has spread to it.
// Such a format shows 0 as a dash, which is a plain 0 in a coordinate.
func measure(row textfile.Row, column int) (textfile.Measure, error) {
	cell, err := row.Measure(column)
	if errors.Is(err, textfile.ErrHiddenZero) {
		return cell, nil
	}
	if hasCurrencySign(cell.Unit) {
		cell.Unit = ""
	}
	return cell, err
}

// readLength reads a cell into millimetres. A unit in the cell, or in its
// format, goes before that of the heading.
func readLength(row textfile.Row, h heading, known textfile.Notation) (int64, error) {
	cell, err := measure(row, h.column)
	if err != nil {
		return 0, err
	}
	number := strings.TrimRightFunc(cell.Text, unicode.IsLetter)
	name, unit := cell.Text[len(number):], unitOf(h)
	if cell.Scaled {
		if cell.Unit != "" && (h.unit != "" || !strings.EqualFold(cell.Unit, "km")) {
			return 0, textfile.ErrFormat
		}
	} else if name == "" {
		name = cell.Unit
	}
	v, err := textfile.Number(number, known)
	if err != nil {
		return 0, err
	}
	if name != "" {
		if unit = lengthUnits[strings.ToLower(name)]; unit.metres == nil {
			return 0, fmt.Errorf("has the unit %.20q: write a length in m, km, ft or mi, and degrees under lat and lon",
				name)
		}
	}
	return rounded(v.Mul(v, unit.metres), market.MetrePlaces), nil
}
