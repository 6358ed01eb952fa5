package marketfile

import (
	"io"
	"slices"
	"strconv"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// WriteSettlement writes the [SettlementSheet] as CSV.
func WriteSettlement(w io.Writer, terms market.Terms, s *market.Settlement) error {
	return textfile.WriteCSV(w, SettlementSheet(terms, s).Rows)
}

// SettlementSheet has a row for each winning entry, key by key. A key's totals
// stand on its first row only, so every column can be summed. The last three columns
// are not in the CSV of an auction without pools or firms, which scripts may rely on.
func SettlementSheet(terms market.Terms, s *market.Settlement) textfile.Sheet {
	dues := make(map[string]market.Due, len(s.Entries))
	for _, due := range s.Entries {
		dues[due.ID] = due
	}
	rows := [][]string{{"id", "role", "channel", "pays", "receives", "currency", "description", "key", "key_pays", "key_receives", "firm", "pool", "channel_description"}}
	for _, total := range s.Keys {
		key, pays, receives := total.Key.String(), terms.Figure(total.Pays), terms.Figure(total.Receives)
		for _, id := range total.Entries {
			d := dues[id]
			rows = append(rows, []string{
				id, string(d.Role), d.Channel, terms.Figure(d.Pays), terms.Figure(d.Receives), s.Currency, d.Description, key, pays, receives,
				d.Firm, d.Pool, d.ChannelDescription,
			})
			pays, receives = "", ""
		}
	}
	sheet := textfile.Sheet{Name: "invoices", Rows: rows, Numbers: []string{"pays", "receives", "key_pays", "key_receives"}}
	if len(s.Pools) == 0 && !slices.ContainsFunc(s.Keys, func(t market.Total) bool { return t.Firm != "" }) {
		sheet.WorkbookRows, sheet.Rows = rows, nil
		for _, row := range rows {
			sheet.Rows = append(sheet.Rows, row[:len(row)-3])
		}
	}
	return sheet
}

// TotalsSheet has a row for each key that won.
func TotalsSheet(terms market.Terms, s *market.Settlement) textfile.Sheet {
	rows := [][]string{{"key", "first_id", "entries", "pays", "receives", "currency", "firm"}}
	for _, t := range s.Keys {
		rows = append(rows, []string{t.Key.String(), t.Entries[0], strconv.Itoa(len(t.Entries)), terms.Figure(t.Pays), terms.Figure(t.Receives), s.Currency, t.Firm})
	}
	return textfile.Sheet{Name: "totals", Rows: withoutEmpty(rows, "firm"), Numbers: []string{"entries", "pays", "receives"}}
}
