package results

import (
	"slices"
	"strconv"

	"auctioneer/internal/files/textfile"
)

// A column says how one cell of each row is written.
type column[Row any] struct {
	name   string
	number bool
	cell   func(Row) string
}

func text[Row any](name string, cell func(Row) string) column[Row] {
	return column[Row]{name: name, cell: cell}
}

func number[Row any](name string, cell func(Row) string) column[Row] {
	return column[Row]{name: name, number: true, cell: cell}
}

// fixed is a column with the same text in each row.
func fixed[Row any](name, value string) column[Row] {
	return text(name, func(Row) string { return value })
}

// sheetOf has a header, and a line for each row.
func sheetOf[Row any](name string, rows []Row, columns []column[Row]) textfile.Sheet {
	sheet := textfile.Sheet{Name: name, Rows: make([][]string, 1+len(rows))}
	for i := range sheet.Rows {
		sheet.Rows[i] = make([]string, len(columns))
	}
	for c, column := range columns {
		sheet.Rows[0][c] = column.name
		if column.number {
			sheet.Numbers = append(sheet.Numbers, column.name)
		}
		for i, row := range rows {
			sheet.Rows[1+i][c] = column.cell(row)
		}
	}
	return sheet
}

// unlessZero writes a number, and nothing for 0.
func unlessZero(n int) string {
	if n == 0 {
		return ""
	}
	return strconv.Itoa(n)
}

// anyEntry reports whether an entry that took part passes the test.
func (v *View) anyEntry(test func(Entry) bool) bool { return slices.ContainsFunc(v.Entries, test) }
