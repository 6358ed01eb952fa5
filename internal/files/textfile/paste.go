package textfile

import (
	"slices"
	"strings"
)

// PastedRows splits cells that were copied from a spreadsheet, with any line ends. An empty line is a row without cells.
func PastedRows(name, text string, most int) ([][]string, error) {
	text = strings.TrimSuffix(Decode([]byte(text)), "\n")
	lines := 1 + strings.Count(text, "\n")
	if lines > most {
		return nil, errorAt(name, 0, "the table is over the limit of %d rows", most)
	}
	rows := make([][]string, lines)
	for r := range splitCSV(text, '\t') {
		if r.err != nil {
			return nil, &Error{name, r.line, r.err}
		}
		rows[r.line-1] = r.cells
	}
	return rows, nil
}

// TableOf is a table of text cells whose header is not among its lines.
func TableOf(name string, header []string, rows [][]string, layout Layout) (*Table, error) {
	records := make([]record, len(rows))
	for i, cells := range rows {
		records[i] = record{line: i + 1, cells: cells}
	}
	t := &Table{file: name, layout: layout, separator: '\t'}
	t.findHeader(slices.Values([]record{{cells: header}}))
	if err := t.fill(slices.Values(records)); err != nil {
		return nil, err
	}
	return t, nil
}
