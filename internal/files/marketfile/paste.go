package marketfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

const pasteName = "The pasted text"

// A PastedPrice is what a paste says of one entry.
type PastedPrice struct {
	ID    string
	Ticks uint32 // 0 if the entry is to stay out
}

// PastedPrices reads cells from a spreadsheet as [Reader.Prices] reads a file. A table with a header speaks
// for all entries. Without one, two columns are ids and prices, and a single column goes to the entries
// in downwards, from the first.
func (r Reader) PastedPrices(
	terms market.Terms, entries []market.Participant, text string, downwards []string,
) (pasted []PastedPrice, err error) {
	t := newPriceTable(terms, entries)
	r.Content = append([]byte{}, text...)
	t.sheet, err = r.openByID(pasteName, t.layout(), t.ownsAny)
	whole := err == nil
	if !whole {
		t.sheet, err = t.openWithoutHeader(text, downwards, err)
	}
	if err != nil {
		return nil, err
	}
	defer func() { r.report(t.sheet, err) }()
	read := t.readPart
	if whole {
		read = t.readWhole
	}
	if err := read(); err != nil {
		return nil, err
	}
	for i, entry := range entries {
		if whole || t.lines[i] != 0 {
			pasted = append(pasted, PastedPrice{entry.ID, t.prices[i]})
		}
	}
	return pasted, nil
}

// readPart is for lines that speak for some entries only.
func (t *priceTable) readPart() error {
	err := t.readRows()
	if err != nil {
		return err
	}
	return t.checkLeastBlocks()
}

// columnIDs are where a column of so many lines goes. The older mechanisms' blank table has a line
// for each entry, so its whole column is taken in that order, although the fields are for rows.
func (t *priceTable) columnIDs(lines int, downwards []string) (ids []string) {
	entries := 0
	for _, id := range downwards {
		entries += len(t.index[strings.ToLower(id)])
	}
	if t.terms.PerSite() || lines <= len(downwards) || lines != entries || lines != len(t.entries) {
		return downwards
	}
	for _, p := range t.entries {
		ids = append(ids, p.ID)
	}
	return ids
}

// csvHeader matches a cell that is rather the header of a table in CSV.
var csvHeader = regexp.MustCompile(`\pL\pL.*[,;|][ "]*\pL\pL`)

// openWithoutHeader gives the error asTable if the text is neither a column nor pairs.
func (t *priceTable) openWithoutHeader(text string, downwards []string, asTable error) (*sheet, error) {
	rows, err := textfile.PastedRows(pasteName, text, ddsm.MaxParticipants)
	if err != nil {
		return nil, asTable
	}
	width := 0
	var firstCells []string
	for _, cells := range rows {
		width = max(width, len(cells))
		if cells != nil {
			firstCells = append(firstCells, strings.ToLower(cells[0]))
		}
	}
	downwards = t.columnIDs(len(rows), downwards)
	switch {
	case width == 2 && t.ownsAny(firstCells):
	case width > 1, slices.ContainsFunc(firstCells, csvHeader.MatchString):
		return nil, asTable
	case len(rows) > len(downwards):
		return nil, fmt.Errorf("%s: there are %d lines, and only %d can go into the fields from here on",
			pasteName, len(rows), len(downwards))
	default:
		for i := range rows {
			rows[i] = append([]string{downwards[i]}, rows[i]...)
		}
	}
	table, err := textfile.TableOf(pasteName, []string{"id", "price"}, rows, t.layout())
	if err != nil {
		return nil, err
	}
	return &sheet{Table: table}, nil
}
