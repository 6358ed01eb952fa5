package marketfile

import (
	"io"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// WriteMarket writes a generated market as [ReadMarket] reads it.
func WriteMarket(w io.Writer, m *market.Market) error {
	table := [][]string{{"id", "role", "price", "x", "y"}}
	for _, r := range m.Rows() {
		table = append(table, []string{r.ID, string(r.Role), r.Price, r.X, r.Y})
	}
	return textfile.WriteCSV(w, table)
}
