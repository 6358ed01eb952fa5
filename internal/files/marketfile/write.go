package marketfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// WriteMarket writes a generated market as [Reader.Market] reads it. A site has one price.
func WriteMarket(w io.Writer, m *market.Market) error {
	rows, rowOf := listRows(m.Participants)
	for i, price := range m.Prices {
		rows[rowOf[i]].price = m.Terms.Amount(uint64(price))
	}
	return textfile.WriteCSV(w, sheetOf("market", rows, columns, xColumn, yColumn).Rows)
}

// unambiguous adds a zero to a number such as 1.125, which could be read as 1125.
func unambiguous(number string) string {
	_, err := textfile.Number(number, 0)
	if errors.Is(err, textfile.ErrAmbiguous) {
		return number + "0"
	}
	return number
}

// withoutEmpty drops those of the named columns that have nothing below the header.
func withoutEmpty(rows [][]string, optional ...string) [][]string {
	for _, name := range optional {
		c := slices.Index(rows[0], name)
		if !slices.ContainsFunc(rows[1:], func(row []string) bool { return row[c] != "" }) {
			for i := range rows {
				rows[i] = slices.Delete(rows[i], c, c+1)
			}
		}
	}
	return rows
}

// WritePrices writes a CSV table of a bidder's entries, with the prices left to fill in.
func WritePrices(w io.Writer, terms market.Terms, entries []market.Participant) error {
	return textfile.WriteCSV(w, priceSheet(blankRows(terms, entries), "", "").Rows)
}

// SavePrices is [WritePrices] to a new file, as by [textfile.Sheet.Save]. A workbook
// also names the auction and its currency, and [Reader.Prices] refuses it in another.
func SavePrices(path string, terms market.Terms, entries []market.Participant) error {
	rows := blankRows(terms, entries)
	sheet := priceSheet(rows, "", "")
	if textfile.IsWorkbook(path) {
		sheet = priceSheet(rows, terms.Currency, terms.ID)
	}
	err := sheet.Save(path)
	if errors.Is(err, os.ErrExist) {
		return fmt.Errorf("%s exists, and may hold your prices: name another file, or remove it", path)
	}
	return err
}

// blankRows are the organiser's rows under per-site. Programs rely on the older mechanisms'
// having one for each entry.
func blankRows(terms market.Terms, entries []market.Participant) (rows []listRow) {
	if !terms.PerSite() {
		for _, p := range entries {
			rows = append(rows, listRow{Cells: p.Cells()})
		}
		return rows
	}
	for _, own := range PriceRows(entries) {
		row := listRow{Cells: entries[own.Entries[0]].Cells()}
		row.ID = own.ID
		if len(own.Entries) > 1 {
			row.quantity = len(own.Entries)
		}
		rows = append(rows, row)
	}
	return rows
}

// priceSheet has the price, and those other columns that say something.
func priceSheet(rows []listRow, currency, auction string) textfile.Sheet {
	fixed := func(name, cell string) *column {
		return &column{names: []string{name}, write: func(listRow) string { return cell }}
	}
	chosen := []*column{
		identityColumn, roleColumn, poolColumn, descriptionColumn,
		channelColumn, quantityColumn, channelsColumn, leastColumn,
		latColumn, lonColumn, xColumn, yColumn,
		priceColumn, fixed("currency", currency), fixed("auction", auction),
	}
	return sheetOf("prices", rows, chosen, identityColumn, roleColumn, priceColumn)
}
