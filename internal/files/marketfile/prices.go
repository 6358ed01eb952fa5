package marketfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// Prices reads a bidder's table with the columns id and price. It gives a price
// in ticks for each of the bidder's entries, and 0 for one that stays out: its
// price is empty, or it has no row. At least one price is not 0.
//
// A table whose auction or currency column names another is refused. No error or
// notice repeats a cell, since a slip can put a price in any column.
func (r Reader) Prices(terms market.Terms, entries []market.Participant, path string) (_ []uint32, err error) {
	t := newPriceTable(terms, entries)
	t.sheet, err = r.openByID(path, t.layout(), t.ownsAny)
	if err != nil {
		return nil, err
	}
	defer func() { r.report(t.sheet, err) }()
	if err := t.readWhole(); err != nil {
		return nil, err
	}
	return t.prices, nil
}

// The columns of a table of prices that follow colCurrency.
const (
	colQuantity = colCurrency + 1 + iota
	colAuction
)

// A priceTable is a bidder's table that is being read.
type priceTable struct {
	*sheet
	terms   market.Terms
	entries []market.Participant
	index   map[string]int // of the entries, by their ids in lower case
	prices  []uint32       // of each entry
	lines   []int          // of each entry's row, or 0
}

func newPriceTable(terms market.Terms, entries []market.Participant) *priceTable {
	t := &priceTable{terms: terms, entries: entries, index: make(map[string]int, len(entries))}
	t.prices = make([]uint32, len(entries))
	t.lines = make([]int, len(entries))
	for i, p := range entries {
		t.index[strings.ToLower(p.ID)] = i
	}
	return t
}

func (t *priceTable) layout() textfile.Layout {
	columns := slices.Concat([]textfile.Column{idColumn}, priceColumns(t.terms), []textfile.Column{
		{Names: quantityWords, Optional: true},
		{Names: []string{"auction", "auction id"}, Optional: true},
	})
	return textfile.Layout{MaxRows: ddsm.MaxParticipants, Columns: columns}
}

// ownsAny takes ids in lower case.
func (t *priceTable) ownsAny(ids []string) bool {
	return slices.ContainsFunc(ids, func(id string) bool {
		_, own := t.index[id]
		return own
	})
}

// readWhole is for a table that stands for the whole bid.
func (t *priceTable) readWhole() error {
	t.use("id", colID)
	if err := t.checkAuction(); err != nil {
		return err
	}
	if err := t.readRows(); err != nil {
		return err
	}
	t.warnOfQuantities()
	if !slices.ContainsFunc(t.prices, func(p uint32) bool { return p != 0 }) {
		return t.Errorf(0, "no entry has a price: fill some in, or withdraw to take all of them out")
	}
	t.warnOfAbsent()
	return nil
}

func (t *priceTable) checkAuction() error {
	for _, row := range t.Rows {
		named := row.Cells[colAuction]
		if named != "" && !strings.EqualFold(named, t.terms.ID) {
			return t.Errorf(row.Line, "the table is for another auction than %q, to judge by column %s: "+
				"get this auction's blank table on the page, or with ddsm-bidder entries", t.terms.ID, t.Name(colAuction))
		}
	}
	return nil
}

func (t *priceTable) readRows() error {
	cells := newPriceCells(t.sheet, t.terms)
	lost := sync.OnceValue(t.convertedID)
	return textfile.CheckAll(t.Rows, func(row textfile.Row) error {
		id := strings.ToLower(row.Label(colID))
		i, own := t.index[id]
		first, several := t.index[id+"/1"]
		switch {
		case own:
			return t.readEntry(i, row, cells)
		case row.Cells[colOwn]+row.Cells[colBid]+row.Cells[colAsk] == "":
			return nil // another key's entry, or a note
		case id == "":
			return t.Errorf(row.Line, "the id is missing: fill it in, or remove the row if it holds totals or notes")
		case several:
			return t.Errorf(row.Line, "the site has several entries: give each a row of its own, starting with %q",
				t.entries[first].ID)
		}
		return t.Errorf(row.Line, "the id is not one of this key's entries%s", t.whyUnknown(id, lost()))
	})
}

func (t *priceTable) readEntry(i int, row textfile.Row, cells *priceCells) (err error) {
	entry := t.entries[i]
	if t.lines[i] != 0 {
		return t.Errorf(row.Line, "%q is also on %s: keep one row", entry.ID, t.Where(t.lines[i]))
	}
	t.lines[i] = row.Line
	t.prices[i], err = cells.read(row, entry.Role)
	if err != nil && !errors.Is(err, errNoPrice) {
		return t.Errorf(row.Line, "%q: %w", entry.ID, err)
	}
	return nil
}

func (t *priceTable) warnOfQuantities() {
	isSeveral := func(row textfile.Row) bool { return row.Cells[colQuantity] != "" && row.Cells[colQuantity] != "1" }
	if slices.ContainsFunc(t.Rows, isSeveral) {
		t.warnf("column %s is not read: each entry is one channel, and the organiser's list fixes how many you have",
			t.Name(colQuantity))
	}
}

// AbsentWarning starts the warning about the entries for which a table of prices has no row.
const AbsentWarning = "what has no row stays out"

func (t *priceTable) warnOfAbsent() {
	var absent tally
	for i, line := range t.lines {
		if line == 0 {
			absent.add(t.entries[i].ID)
		}
	}
	if absent.n > 0 {
		t.warnf("%s: %s", AbsentWarning, absent.of("entry", "entries"))
	}
}

var (
	// convertible matches the ids that a spreadsheet takes for a date, a time, or a number that it writes in another way.
	convertible = regexp.MustCompile(`^(\+?0\d+|\+\d+|\d{12,}|\d+(e[-+]?\d+|([-/.,:]\d+)+)|(\d+[-/ ]?)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/ ]?\d*)$`)
	converted   = regexp.MustCompile(`^(\pL{3,5}\W+)?\d`)
)

// convertedID is an entry that has no row, and whose id a spreadsheet would change. It is empty if there is none.
func (t *priceTable) convertedID() string {
	ids := slices.Sorted(slices.Values(t.ids()))
	for _, p := range t.entries {
		id := strings.ToLower(p.ID)
		_, listed := slices.BinarySearch(ids, id)
		if !listed && convertible.MatchString(id) {
			return p.ID
		}
	}
	return ""
}

// whyUnknown ends the error about an id, in lower case, that is not one of the entries'.
func (t *priceTable) whyUnknown(id, convertedID string) string {
	if convertedID != "" && converted.MatchString(id) {
		return fmt.Sprintf(", and %q has no row: a spreadsheet turns such ids into dates or numbers when it opens a CSV file. "+
			"Fill in a workbook, which keeps them: ddsm-bidder entries --out prices.xlsx", convertedID)
	}
	if t.Guessed {
		return ", and the text is not UTF-8: correct the id, or name the code page with --encoding"
	}
	return ": check that the key and the table belong together, then correct the id or remove the row"
}
