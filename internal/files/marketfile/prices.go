package marketfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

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
func (r Reader) Prices(terms market.Terms, entries []market.Participant, path string) (prices []uint32, err error) {
	const colQuantity, colAuction = colCurrency + 1, colCurrency + 2
	index := make(map[string]int, len(entries))
	for i, p := range entries {
		index[strings.ToLower(p.ID)] = i
	}
	columns := slices.Concat([]textfile.Column{idColumn}, priceColumns(terms),
		[]textfile.Column{{Names: quantityWords, Optional: true}, {Names: []string{"auction", "auction id"}, Optional: true}})
	s, err := r.openByID(path, textfile.Layout{MaxRows: ddsm.MaxParticipants, Columns: columns}, func(ids []string) bool {
		return slices.ContainsFunc(ids, func(id string) bool { _, own := index[id]; return own })
	})
	if err != nil {
		return nil, err
	}
	defer func() { r.report(s, err) }()
	s.use("id", colID)
	for _, row := range s.Rows {
		if named := row.Cells[colAuction]; named != "" && !strings.EqualFold(named, terms.ID) {
			return nil, s.Errorf(row.Line, "the table is for another auction than %q, to judge by column %s: get this auction's blank table on the page, or with ddsm-bidder entries",
				terms.ID, s.Name(colAuction))
		}
	}
	cells, prices, lines := newPriceCells(s, terms), make([]uint32, len(entries)), make([]int, len(entries))
	for _, row := range s.Rows {
		id := strings.ToLower(row.Label(colID))
		i, own := index[id]
		switch first, several := index[id+"/1"]; {
		case !own && row.Cells[colOwn]+row.Cells[colBid]+row.Cells[colAsk] == "":
			continue // another key's entry, or a note
		case id == "":
			return nil, s.Errorf(row.Line, "the id is missing: fill it in, or remove the row if it holds totals or notes")
		case !own && several:
			return nil, s.Errorf(row.Line, "the site has several entries: give each a row of its own, starting with %q", entries[first].ID)
		case !own:
			return nil, s.Errorf(row.Line, "the id is not one of this key's entries%s", whyUnknown(s, id, entries))
		case lines[i] != 0:
			return nil, s.Errorf(row.Line, "%q is also on %s: keep one row", entries[i].ID, s.Where(lines[i]))
		}
		lines[i] = row.Line
		if prices[i], err = cells.read(row, entries[i].Role); err != nil && !errors.Is(err, errNoPrice) {
			return nil, s.Errorf(row.Line, "%q: %w", entries[i].ID, err)
		}
	}
	if slices.ContainsFunc(s.Rows, func(row textfile.Row) bool { return row.Cells[colQuantity] != "" && row.Cells[colQuantity] != "1" }) {
		s.warnf("column %s is not read: each entry is one channel, and the organiser's list fixes how many you have", s.Name(colQuantity))
	}
	var absent tally
	for i, line := range lines {
		if line == 0 {
			absent.add(entries[i].ID)
		}
	}
	if !slices.ContainsFunc(prices, func(p uint32) bool { return p != 0 }) {
		return nil, s.Errorf(0, "no entry has a price: fill some in, or withdraw to take all of them out")
	}
	if absent.n > 0 {
		s.warnf("what has no row stays out: %s", absent.of("entry", "entries"))
	}
	return prices, nil
}

var (
	// convertible matches the ids that a spreadsheet takes for a date, a time, or a number that it writes in another way.
	convertible = regexp.MustCompile(`^(\+?0\d+|\+\d+|\d{12,}|\d+(e[-+]?\d+|([-/.,:]\d+)+)|(\d+[-/ ]?)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/ ]?\d*)$`)
	converted   = regexp.MustCompile(`^(\pL{3,5}\W+)?\d`)
)

// whyUnknown ends the error about an id, in lower case, that is not one of the entries'.
func whyUnknown(s *sheet, id string, entries []market.Participant) string {
	ids := s.ids()
	for _, p := range entries {
		if own := strings.ToLower(p.ID); converted.MatchString(id) && convertible.MatchString(own) && !slices.Contains(ids, own) {
			return fmt.Sprintf(", and %q has no row: a spreadsheet turns such ids into dates or numbers when it opens a CSV file. "+
				"Fill in a workbook, which keeps them: ddsm-bidder entries --out prices.xlsx", p.ID)
		}
	}
	if s.Guessed {
		return ", and the text is not UTF-8: correct the id, or name the code page with --encoding"
	}
	return ": check that the key and the table belong together, then correct the id or remove the row"
}
