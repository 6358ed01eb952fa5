package marketfile

import (
	"cmp"
	"fmt"
	"math/big"
	"strings"
	"unicode"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

func (t *participantTable) readRadii() error {
	h, ok, err := t.find(aboutRadius, "a radius", `if it is how far a site's signal reaches, name it "radius (m)" or "radius (km)"`)
	if !ok {
		return err
	}
	// 1.500 must not shrink to a metre and a half on a guess.
	notation := t.ProvenNotation(h.column)
	if unitOf(h).metres.Cmp(big.NewRat(1, 1)) > 0 {
		notation = t.LikelyNotation(h.column)
	}
	var unplaced tally
	var widest int64
	for _, s := range t.sites {
		switch cell := s.row.Cell(h.column); {
		case cell == "" || s.Role == market.Seller:
		case s.Place.On == market.Nowhere:
			unplaced.add(s.ID)
		default:
			v, err := readLength(s.row, h, notation)
			if err != nil {
				return s.errorf("the radius %.20q %w", cell, err)
			}
			s.Radius, widest = market.RadiusOf(v), max(widest, v)
		}
	}
	t.use("radius in "+unitOf(h).name, h.column)
	if unplaced.n > 0 {
		t.warnf("a radius needs a place, so it has no effect for %s", unplaced.buyers())
	}
	if x := t.read[0]; h.unit == "" && widest > 0 && (x.axis.onEarth() && widest <= 100*ddsm.Metre || unitOf(x.heading).name != "metres") {
		t.warnf(`column %s is read as metres, and the largest radius is %v m: if it holds kilometres, name it "radius (km)"`, t.Name(h.column), market.RadiusOf(widest))
	}
	return nil
}

func (t *participantTable) readQuantities() error {
	h, ok, err := t.find(aboutQuantity, "a quantity", `each row counts as one channel, unless a column named "quantity" says otherwise`)
	if !ok {
		return err
	}
	for _, s := range t.sites {
		cell, err := s.row.Measure(h.column)
		if err != nil {
			return s.errorf("the quantity %w", err)
		}
		if cell.Text == "" {
			continue
		}
		// The cell is not quoted: after a stray comma it holds the end of a price.
		n, err := textfile.Number(cell.Text, 0)
		if err != nil || !n.IsInt() || n.Sign() <= 0 || n.Cmp(big.NewRat(market.MaxEntriesPerKey, 1)) > 0 || strings.HasSuffix(strings.ToLower(cell.Unit), "hz") {
			return s.errorf("the quantity must be a whole number of channels from 1 to %d: to leave a site out, remove its row", market.MaxEntriesPerKey)
		}
		s.quantity = int(n.Num().Int64())
	}
	t.use("quantity", h.column)
	return nil
}

// readNames reads the pools and the firms.
func (t *participantTable) readNames() error {
	return cmp.Or(
		t.readName(aboutPool, "pool", func(s *site) *string { return &s.Pool }),
		t.readName(aboutFirm, "firm", func(s *site) *string { return &s.Firm }))
}

func (t *participantTable) readName(about topic, kind string, field func(*site) *string) error {
	h, ok, err := t.find(about, "the "+kind, fmt.Sprintf("if it is, name it %q", kind))
	if !ok {
		return err
	}
	for _, s := range t.sites {
		if err := checkCell(t.sheet, s.row, h.column); err != nil {
			return err
		}
		*field(s) = oneLine(s.row.Label(h.column))
	}
	t.use(kind+" (public)", h.column)
	return nil
}

// oneLine puts one space for each run of spaces and control characters.
func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.In(r, unicode.Cc, unicode.Bidi_Control)
	}), " ")
}

// readDescriptions refuses no text: a description decides nothing.
func (t *participantTable) readDescriptions() error {
	h, ok, err := t.find(aboutDescription, "the description", "")
	if !ok {
		return err
	}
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
