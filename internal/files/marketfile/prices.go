package marketfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// Prices reads a bidder's table with the columns id and price. It gives a price
// in ticks for each of the bidder's entries, and 0 for one that stays out: its
// price is empty, or it has no row. At least one price is not 0. The id of a row of the
// organiser's table, such as "harbour", stands for all of its entries.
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
	index   map[string][]int // the entries that an id in lower case stands for
	listed  []string         // the ids of the rows, in lower case and in order, once hasRow has needed them
	limits  []heading        // the columns that ask for more than a price
	prices  []uint32         // of each entry
	lines   []int            // of each entry's row, or 0
}

func newPriceTable(terms market.Terms, entries []market.Participant) *priceTable {
	t := &priceTable{terms: terms, entries: entries, index: indexByID(entries)}
	t.prices = make([]uint32, len(entries))
	t.lines = make([]int, len(entries))
	for _, p := range entries {
		row, numbered := numberedRow(entries, t.index, p)
		if numbered != nil {
			t.index[strings.ToLower(row)] = numbered
		}
	}
	return t
}

// nouns are what one entry and several are called. A frequency plan speaks only of channels.
func (t *priceTable) nouns() (one, many string) {
	if t.terms.PerSite() {
		return "channel", "channels"
	}
	return "entry", "entries"
}

func (t *priceTable) layout() textfile.Layout {
	own := slices.Concat([]textfile.Column{idColumn}, priceColumns(t.terms), []textfile.Column{
		{Names: quantityWords, Optional: true},
		{Names: []string{"auction", "auction id"}, Optional: true},
	})
	more := func(header []string) []textfile.Pick {
		t.limits = slices.DeleteFunc(readHeadings(header), func(h heading) bool {
			return h.topic != aboutWish && (h.of == nil || !h.of.perSite)
		})
		return picks(t.limits, len(own))
	}
	return textfile.Layout{MaxRows: ddsm.MaxParticipants, Columns: own, More: more}
}

// ownsAny takes ids in lower case.
func (t *priceTable) ownsAny(ids []string) bool {
	return slices.ContainsFunc(ids, func(id string) bool { return t.index[id] != nil })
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
	t.warnOfLimits()
	if err := t.checkLeastBlocks(); err != nil {
		return err
	}
	if !slices.ContainsFunc(t.prices, func(p uint32) bool { return p != 0 }) {
		entry, _ := t.nouns()
		return t.Errorf(0, "no %s has a price: fill some in, or withdraw to take all of them out", entry)
	}
	t.warnOfAbsent()
	return nil
}

func (t *priceTable) checkAuction() error {
	for _, row := range t.Rows {
		named := row.Cells[colAuction]
		if named != "" && !strings.EqualFold(named, t.terms.ID) {
			return t.Errorf(row.Line, "the table is for another auction than %q, to judge by column %s: "+
				"get this auction's blank table on the page, or with ddsm-bidder entries",
				t.terms.ID, t.Name(colAuction))
		}
	}
	return nil
}

func (t *priceTable) readRows() error {
	cells := newPriceCells(t.sheet, t.terms)
	lost := sync.OnceValue(t.convertedID)
	return textfile.CheckAll(t.Rows, func(row textfile.Row) error {
		id := strings.ToLower(row.Label(colID))
		named := t.index[id]
		unpriced := row.Cells[colOwn]+row.Cells[colBid]+row.Cells[colAsk] == ""
		isEntry := len(named) == 1 && strings.EqualFold(t.entries[named[0]].ID, id)
		switch {
		case unpriced && !isEntry && (named == nil || t.hasRowFor(named)):
			return nil // another key's entry, a note, or a heading above a site's entries
		case named != nil:
			return t.readEntries(named, row, cells)
		case id == "":
			return t.Errorf(row.Line, "the id is missing: fill it in, or remove the row if it holds totals or notes")
		}
		owned := "entries"
		if t.terms.PerSite() {
			owned = "sites or channels"
		}
		return t.Errorf(row.Line, "the id is not one of this key's %s%s", owned, t.whyUnknown(id, lost()))
	})
}

// hasRowFor reports whether one of these entries has a row of its own.
func (t *priceTable) hasRowFor(entries []int) bool {
	return slices.ContainsFunc(entries, func(i int) bool { return t.hasRow(t.entries[i].ID) })
}

func (t *priceTable) hasRow(id string) bool {
	if t.listed == nil {
		t.listed = slices.Sorted(slices.Values(t.ids()))
	}
	_, found := slices.BinarySearch(t.listed, strings.ToLower(id))
	return found
}

func (t *priceTable) readEntries(named []int, row textfile.Row, cells *priceCells) error {
	for _, i := range named {
		if t.lines[i] != 0 {
			return t.Errorf(row.Line, "%q is also on %s: keep one row", t.entries[i].ID, t.Where(t.lines[i]))
		}
		t.lines[i] = row.Line
	}
	first := t.entries[named[0]]
	price, err := cells.read(row, first.Role)
	if err != nil && !errors.Is(err, errNoPrice) {
		return t.Errorf(row.Line, "%q: %w", t.nameOf(named), err)
	}
	for _, i := range named {
		t.prices[i] = price
	}
	return nil
}

// nameOf is the id of one entry, or of a row of several.
func (t *priceTable) nameOf(named []int) string {
	id := t.entries[named[0]].ID
	if len(named) > 1 {
		return strings.TrimSuffix(id, "/1")
	}
	return id
}

// checkLeastBlocks holds a site with a least block to one price.
func (t *priceTable) checkLeastBlocks() error {
	var faults textfile.Faults
	for _, i := range UnevenBlocks(t.entries, t.prices) {
		p := t.entries[i]
		faults.Add(t.Errorf(t.lines[i], "%q takes a block of at least %d channels, so all its channels need "+
			"one price: give it in one row, with that id", p.Site, p.Least))
	}
	return faults.Err()
}

func (t *priceTable) warnOfQuantities() {
	disagrees := func(row textfile.Row) bool {
		cell, named := row.Cells[colQuantity], t.index[strings.ToLower(row.Label(colID))]
		return cell != "" && cell != strconv.Itoa(max(1, len(named)))
	}
	if slices.ContainsFunc(t.Rows, disagrees) {
		t.warnf("column %s is not read: a price is for one channel, and the organiser's list fixes how many you have",
			t.Name(colQuantity))
	}
}

// warnOfLimits names the columns that ask for what only the organiser's list can give, unless they repeat that list.
func (t *priceTable) warnOfLimits() {
	for _, h := range t.limits {
		adds := func(row textfile.Row) bool {
			cell, named := row.Cell(h.column), t.index[strings.ToLower(row.Label(colID))]
			if cell == "" || named == nil {
				return false
			}
			return h.of == nil || h.of.write == nil || cell != h.of.write(listRow{Cells: t.entries[named[0]].Cells()})
		}
		if t.saysSomething(h) && slices.ContainsFunc(t.Rows, adds) {
			t.warnf("column %s is not read, and these rules will not honour it: a bid is only its prices, "+
				"and the organiser's list says which channels you may get", t.Name(h.column))
		}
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
		t.warnf("%s: %s", AbsentWarning, absent.of(t.nouns()))
	}
}

var (
	// convertible matches the ids that a spreadsheet takes for a date, a time, or a number that it writes in another way.
	convertible = regexp.MustCompile(`^(\+?0\d+|\+\d+|\d{12,}|\d+(e[-+]?\d+|([-/.,:]\d+)+)|(\d+[-/ ]?)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/ ]?\d*)$`)
	converted   = regexp.MustCompile(`^(\pL{3,5}\W+)?\d`)
)

// convertedID is an id of the blank table that has no row, and that a spreadsheet would change.
// It is empty if there is none.
func (t *priceTable) convertedID() string {
	for _, row := range blankRows(t.terms, t.entries) {
		if !t.hasRow(row.ID) && convertible.MatchString(strings.ToLower(row.ID)) {
			return row.ID
		}
	}
	return ""
}

// whyUnknown ends the error about an id, in lower case, that is not one of the entries'.
func (t *priceTable) whyUnknown(id, convertedID string) string {
	if convertedID != "" && converted.MatchString(id) {
		return fmt.Sprintf(", and %q has no row: "+
			"a spreadsheet turns such ids into dates or numbers when it opens a CSV file. "+
			"Fill in a workbook, which keeps them: ddsm-bidder entries --out prices.xlsx", convertedID)
	}
	if t.Guessed {
		return ", and the text is not UTF-8: correct the id, or name the code page with --encoding"
	}
	return ": check that the key and the table belong together, then correct the id or remove the row"
}
