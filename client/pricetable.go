package client

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/files/textfile"
)

// WritePrices writes a CSV table with the prices left to fill in. It has a line for each
// of [Form.Rows] under [Terms.PerSite], and otherwise for each entry.
func (f *Form) WritePrices(w io.Writer) error {
	return marketfile.WritePrices(w, f.terms(), f.sender.Entries)
}

// SavePrices is [Form.WritePrices] to a new file that only its owner can read. If the
// name ends in .xlsx it is a workbook, which names the auction and its currency, so
// that [Files.LoadPrices] refuses it in any other.
func (f *Form) SavePrices(path string) error {
	return marketfile.SavePrices(path, f.terms(), f.sender.Entries)
}

// LoadPrices reads a table with the columns id and price, as "ddsm-bidder submit
// --prices" does, for [Form.Submit]. An entry whose price is empty is left out. So
// is one that has no row, with a warning to [Options.Warn]. That is also told of a
// CSV file that has not changed since the key bid in another auction.
func (f Files) LoadPrices(form *Form, path string) ([]Price, error) {
	table := Table{Name: path}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		table.Modified = info.ModTime()
	}
	return f.prices(form, table, func(warning string) { form.bidder.client.options.Warn(errors.New(warning)) })
}

// A Table is a file that is in memory.
type Table struct {
	_        extensible
	Name     string
	Content  []byte
	Modified time.Time // zero if it is not known
}

// ParsePrices is [Files.LoadPrices] for a table in memory, and returns its warnings.
func (f Files) ParsePrices(form *Form, table Table) (prices []Price, warnings []string, err error) {
	if len(table.Content) == 0 {
		return nil, nil, fmt.Errorf("%s is empty", table.Name)
	}
	prices, err = f.prices(form, table, func(warning string) { warnings = append(warnings, warning) })
	return prices, warnings, err
}

// ParsePaste reads cells that were copied from a spreadsheet, by the rules of [Files.ParsePrices].
// A single column goes to the given entries or rows, from the first. Two columns are ids and prices. A table
// with a header stands for the whole bid. The result has a price for each entry that the text speaks
// for, whose Amount is empty if that entry is to stay out.
func (f *Form) ParsePaste(text string, entries []string) (prices []Price, warnings []string, err error) {
	terms := f.terms()
	reader := Files{}.reader(func(warning string) { warnings = append(warnings, warning) })
	pasted, err := reader.PastedPrices(terms, f.sender.Entries, text, entries)
	for _, p := range pasted {
		price := Price{Entry: p.ID}
		if p.Ticks != 0 {
			price.Amount = terms.Amount(uint64(p.Ticks))
		}
		prices = append(prices, price)
	}
	return prices, warnings, err
}

// prices reads the named file if the table has no content.
func (f Files) prices(form *Form, table Table, warn func(string)) (prices []Price, _ error) {
	reader, terms, entries := f.reader(warn), form.terms(), form.sender.Entries
	reader.Content = table.Content
	ticks, err := reader.Prices(terms, entries, table.Name)
	if err != nil {
		return nil, err
	}
	for i, price := range ticks {
		if price != 0 {
			prices = append(prices, Price{Entry: entries[i].ID, Amount: terms.Amount(uint64(price))})
		}
	}
	// A CSV file names neither its auction nor its currency, so only its age can give it away.
	if !textfile.IsWorkbook(table.Name) && !table.Modified.IsZero() {
		if other := form.bidder.record().BidSince(table.Modified, terms.ID); other != "" {
			warn(fmt.Sprintf("%s has not changed since your bid in auction %s, so it may be that auction's table. Its prices count here as %s",
				table.Name, other, cmp.Or(terms.Currency, "this auction's money")))
		}
	}
	return prices, nil
}
