package marketfile

import (
	"errors"
	"math/big"
	"strings"
	"unicode"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

var hertzPerUnit = map[string]int64{"": 1e6, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}

// readFrequencies is the reading of a column of megahertz, into this field.
func readFrequencies(field func(*limits) *int64) func(*participantTable, heading) error {
	return func(t *participantTable, h heading) error {
		notation := t.ProvenNotation(h.column)
		return t.eachCell(h, market.Buyer, func(s *site) error {
			if t.terms != nil && len(t.terms.Bands) == 0 {
				return errors.New("cannot be honoured, since the terms give the channels no frequencies: " +
					`add [[bands]] to the terms, or list the numbers under "channels"`)
			}
			hertz, err := t.readHertz(s.row, h.column, notation)
			*field(&s.limits) = hertz
			return err
		})
	}
}

// readHertz reads megahertz, unless the cell or its format names another unit.
func (t *participantTable) readHertz(row textfile.Row, column int, known textfile.Notation) (int64, error) {
	const whereRadioEnds = 3e12
	cell, err := measure(row, column)
	if err != nil {
		return 0, err
	}
	number := strings.TrimRightFunc(cell.Text, unicode.IsLetter)
	unit := cell.Text[len(number):]
	if unit == "" && !cell.Scaled {
		unit = cell.Unit
	}
	perUnit := big.NewRat(hertzPerUnit[strings.ToLower(unit)], 1)
	v, err := textfile.Number(number, known)
	ambiguous := errors.Is(err, textfile.ErrAmbiguous)
	if ambiguous {
		v, err = textfile.Number(number, anyMark)
	}
	if err != nil {
		return 0, err
	}
	v.Mul(v, perUnit)
	if ambiguous && t.farBelowTheBands(v) {
		v.Mul(v, big.NewRat(1000, 1))
	}
	if v.Cmp(big.NewRat(1, 1)) < 0 || v.Cmp(big.NewRat(whereRadioEnds, 1)) > 0 {
		return 0, errors.New("is no frequency in megahertz: write it like 3550, or leave the cell empty")
	}
	return rounded(v, 0), nil
}

// farBelowTheBands settles whether 3,550 has thousands. It has if that brings it nearer to the lowest band.
func (t *participantTable) farBelowTheBands(hertz *big.Rat) bool {
	const halfway = 32 // between 1 and 1000, as a ratio
	if t.terms == nil {
		return false
	}
	lowest := t.terms.Bands[0].LowHz
	for _, band := range t.terms.Bands {
		lowest = min(lowest, band.LowHz)
	}
	return hertz.Cmp(big.NewRat(lowest, halfway)) < 0
}

// tunable is the channels that lie wholly within a tuning range.
func (l limits) tunable(bands []market.Band) (ranges []market.ChannelRange) {
	for _, band := range bands {
		count := int64(band.Last - band.First + 1)
		below := (max(l.minHz-band.LowHz, 0) + band.WidthHz - 1) / band.WidthHz
		upTo := count
		if l.maxHz != 0 {
			upTo = min(count, (l.maxHz-band.LowHz)/band.WidthHz)
		}
		if below < upTo {
			first, last := band.First+int(below), band.First+int(upTo)-1
			ranges = append(ranges, market.ChannelRange{First: first, Last: last})
		}
	}
	return ranges
}
