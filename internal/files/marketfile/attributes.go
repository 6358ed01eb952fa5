package marketfile

import (
	"errors"
	"math/big"
	"strings"
	"unicode"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

func (t *participantTable) readRadii(h heading) error {
	// 1.500 must not shrink to a metre and a half on a guess.
	notation := t.ProvenNotation(h.column)
	if unitOf(h).metres.Cmp(big.NewRat(1, 1)) > 0 {
		notation = t.LikelyNotation(h.column)
	}
	var unplaced tally
	var widest int64
	err := t.eachSite(func(s *site) error {
		cell := s.row.Cell(h.column)
		if cell == "" || s.Role == market.Seller {
			return nil
		}
		if s.Place.On == market.Nowhere {
			unplaced.add(s.ID)
			return nil
		}
		// A radius that looks empty must not shrink to nothing.
		if _, err := s.row.Measure(h.column); errors.Is(err, textfile.ErrHiddenZero) {
			return s.errorf("the radius %w", err)
		}
		v, err := readLength(s.row, h, notation)
		if err != nil {
			return s.errorf("the radius %.20q %w", cell, err)
		}
		s.Radius, widest = market.RadiusOf(v), max(widest, v)
		return nil
	})
	if err != nil {
		return err
	}
	t.use("radius in "+unitOf(h).name, h.column)
	if unplaced.n > 0 {
		t.warnf("a radius needs a place, so it has no effect for %s", unplaced.buyers())
	}
	x := t.read[0]
	mayBeKilometres := x.axis.onEarth() && widest <= 100*ddsm.Metre || unitOf(x.heading).name != "metres"
	if h.unit == "" && widest > 0 && mayBeKilometres {
		t.warnf(`column %s is read as metres, and the largest radius is %v m: if it holds kilometres, `+
			`name it "radius (km)"`,
			t.Name(h.column), market.RadiusOf(widest))
	}
	return nil
}

func (t *participantTable) readQuantities(h heading) error {
	t.use("quantity", h.column)
	return t.eachSite(func(s *site) error {
		cell, err := s.row.Measure(h.column)
		if err != nil {
			return s.errorf("the quantity %w", err)
		}
		if cell.Text == "" {
			return nil
		}
		// The cell is not quoted: after a stray comma it holds the end of a price.
		n, ok := wholeNumber(cell, market.MaxEntriesPerKey)
		if !ok {
			return s.errorf("the quantity must be a whole number of channels from 1 to %d: to leave a site out, "+
				"remove its row",
				market.MaxEntriesPerKey)
		}
		s.quantity = n
		return nil
	})
}

// wholeNumber reads a number from 1 to most that is no frequency.
func wholeNumber(cell textfile.Measure, most int) (n int, ok bool) {
	v, err := textfile.Number(cell.Text, 0)
	if err != nil || strings.HasSuffix(strings.ToLower(cell.Unit), "hz") {
		return 0, false
	}
	if !v.IsInt() || v.Sign() <= 0 || v.Cmp(big.NewRat(int64(most), 1)) > 0 {
		return 0, false
	}
	return int(v.Num().Int64()), true
}

// readName is the reading of a column of names, into this field.
func readName(field func(*site) *string) func(*participantTable, heading) error {
	return func(t *participantTable, h heading) error {
		t.use(h.of.name()+" (public)", h.column)
		return t.eachSite(func(s *site) error {
			*field(s) = oneLine(s.row.Label(h.column))
			return checkCell(t.sheet, s.row, h.column)
		})
	}
}

// oneLine puts one space for each run of spaces and control characters.
func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.In(r, unicode.Cc, unicode.Bidi_Control)
	}), " ")
}

// readDescriptions refuses no text: a description decides nothing.
func (t *participantTable) readDescriptions(h heading) error {
	var cut, failed tally
	for _, s := range t.sites {
		text := oneLine(s.row.Label(h.column))
		if textfile.IsErrorValue(text) {
			failed.add(s.ID)
			continue
		}
		if len(text) > market.MaxEntryDescriptionBytes {
			cut.add(s.ID)
			text = strings.ToValidUTF8(text[:market.MaxEntryDescriptionBytes-len("…")], "") + "…"
		}
		s.Description = text
	}
	t.use("description (public)", h.column)
	if cut.n > 0 {
		t.warnf("the description is cut to %d bytes in %s", market.MaxEntryDescriptionBytes, cut.rows())
	}
	if failed.n > 0 {
		t.warnf("the description is a spreadsheet error, and is left out, in %s", failed.rows())
	}
	return nil
}
