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

// WriteMarket writes a generated market as [Reader.Market] reads it.
func WriteMarket(w io.Writer, m *market.Market) error {
	table := [][]string{{"id", "role", "price", "x", "y", "pool", "firm"}}
	for _, r := range m.Rows() {
		table = append(table, []string{r.ID, string(r.Role), r.Price, r.X, r.Y, r.Pool, r.Firm})
	}
	return textfile.WriteCSV(w, withoutEmpty(table, "pool", "firm"))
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
func WritePrices(w io.Writer, entries []market.Participant) error {
	return textfile.WriteCSV(w, priceSheet(entries, "", "").Rows)
}

// SavePrices is [WritePrices] to a new file, as by [textfile.Sheet.Save]. A workbook
// also names the auction and its currency, and [Reader.Prices] refuses it in another.
func SavePrices(path string, terms market.Terms, entries []market.Participant) error {
	sheet := priceSheet(entries, "", "")
	if textfile.IsWorkbook(path) {
		sheet = priceSheet(entries, terms.Currency, terms.ID)
	}
	err := sheet.Save(path)
	if errors.Is(err, os.ErrExist) {
		return fmt.Errorf("%s exists, and may hold your prices: name another file, or remove it", path)
	}
	return err
}

// priceSheet has the price, and those other columns that say something.
func priceSheet(entries []market.Participant, currency, auction string) textfile.Sheet {
	rows := [][]string{{"id", "role", "pool", "description", "lat", "lon", "x", "y", "price", "currency", "auction"}}
	for _, p := range entries {
		var lat, lon string
		x, y := p.Place.Coordinates()
		if p.Place.On == market.Earth {
			lat, lon, x, y = y, x, "", ""
		}
		rows = append(rows, []string{p.ID, string(p.Role), p.Pool, p.Description, lat, lon, x, y, "", currency, auction})
	}
	rows = withoutEmpty(rows, "pool", "description", "lat", "lon", "x", "y", "currency", "auction")
	return textfile.Sheet{Name: "prices", Rows: rows, Numbers: []string{"lat", "lon", "x", "y", "price"}}
}
