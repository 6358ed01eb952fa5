package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
)

const (
	maxTableBytes = 128 << 20
	maxTitleLines = 100 // above the header
)

// A Column is one that a table may have. Names are matched as by [Keyword].
type Column struct {
	Names    []string // the usual name, then its synonyms
	Vague    []string // names that count only if none of Names is there
	Optional bool
}

// A Layout is what to look for in a table. Other columns are ignored.
type Layout struct {
	Columns []Column
	MaxRows int
}

// A Table is the rows of a file below its header, without the empty ones.
type Table struct {
	Rows []Row

	file      string
	layout    Layout
	header    record
	position  []int // of each of the layout's columns in the file; absent if it has none
	separator byte  // 0 in a workbook
	guessed   bool  // whether the code page is a guess
}

// A Row has one trimmed cell for each column of the layout.
type Row struct {
	Line  int
	Cells []string
}

const absent = -1

// A record is a row as it stands in the file.
type record struct {
	line  int
	cells []string
	err   error
}

// ReadTable reads an xlsx workbook, or text as by [Decode] with commas,
// semicolons, tabs or bars between the cells. Titles above the header are skipped.
func ReadTable(path string, layout Layout) (*Table, error) {
	data, err := readBytes(path, maxTableBytes)
	if err != nil {
		return nil, err
	}
	return ParseTable(path, data, layout)
}

// ParseTable is [ReadTable] for a file's bytes.
func ParseTable(name string, data []byte, layout Layout) (*Table, error) {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return parseWorkbook(name, data, layout)
	case bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")):
		return nil, errorAt(name, 0, "this is an old .xls file or has a password: save it as CSV, or as .xlsx with no password")
	}
	text, guessed := decode(data)
	best := &Table{file: name, layout: layout}
	for _, separator := range []byte(",;\t|") {
		t := &Table{file: name, layout: layout, separator: separator, guessed: guessed}
		if t.findHeader(splitCSV(text, separator)); t.found() > best.found() {
			best = t
		}
	}
	if err := best.fill(splitCSV(text, best.separator)); err != nil {
		return nil, err
	}
	return best, nil
}

// findHeader settles on the first record that has all the required columns, or
// else on the one that comes closest.
func (t *Table) findHeader(records iter.Seq[record]) {
	for r := range records {
		if r.line > maxTitleLines {
			return
		}
		candidate := *t
		candidate.header, candidate.position = r, nil
		for _, c := range t.layout.Columns {
			candidate.position = append(candidate.position, append(c.matches(r.cells), absent)[0])
		}
		if candidate.found() > t.found() {
			*t = candidate
		}
		if t.missing() == nil {
			return
		}
	}
}

// matches is the positions of the cells that name c.
func (c Column) matches(cells []string) (positions []int) {
	for _, names := range [][]string{c.Names, c.Vague} {
		keywords := make([]string, len(names))
		for i, name := range names {
			keywords[i] = Keyword(name)
		}
		for i, cell := range cells {
			if cell != "" && len(cell) < 100 && slices.Contains(keywords, Keyword(cell)) {
				positions = append(positions, i)
			}
		}
		if positions != nil {
			break
		}
	}
	return positions
}

// found counts the required columns that the header has.
func (t *Table) found() (n int) {
	for i, c := range t.layout.Columns {
		if !c.Optional && t.Has(i) {
			n++
		}
	}
	return n
}

func (t *Table) missing() (names []string) {
	for i, c := range t.layout.Columns {
		if !c.Optional && !t.Has(i) {
			names = append(names, c.Names[0])
		}
	}
	return names
}

func (t *Table) checkHeader() error {
	missing := t.missing()
	switch {
	case t.found() == 0:
		return t.Errorf(0, "found no header: the table needs a first row that names the columns %s", strings.Join(missing, ", "))
	case missing != nil:
		return t.Errorf(t.header.line, "the header has no column named %s: add or rename one", strings.Join(missing, " or "))
	}
	for _, c := range t.layout.Columns {
		if at := c.matches(t.header.cells); len(at) > 1 {
			return t.Errorf(t.header.line, "columns %d (%q) and %d (%q) could both be the %s: merge them or rename one",
				at[0]+1, t.header.cells[at[0]], at[1]+1, t.header.cells[at[1]], c.Names[0])
		}
	}
	return nil
}

func (t *Table) fill(records iter.Seq[record]) error {
	if err := t.checkHeader(); err != nil {
		return err
	}
	for r := range records {
		if r.line <= t.header.line || r.err == nil && lastFilled(r.cells) == absent {
			continue
		}
		if err := t.add(r); err != nil {
			return &Error{t.file, r.line, err}
		}
	}
	return nil
}

func (t *Table) add(r record) error {
	switch {
	case r.err != nil:
		return r.err
	case len(t.Rows) == t.layout.MaxRows:
		return fmt.Errorf("the table is over the limit of %d rows", t.layout.MaxRows)
	case t.separator == ',' && t.shifted(r.cells):
		return errors.New("the row has more cells than the header, so a comma in a value is ambiguous: " +
			"write numbers like 1000.5, and put text with a comma in quotes")
	}
	row := Row{r.line, make([]string, len(t.position))}
	for i, at := range t.position {
		if at != absent && at < len(r.cells) {
			row.Cells[i] = unguard(r.cells[at])
		}
		if t.guessed && !looksWestern(row.Cells[i]) {
			return errCodePage
		}
	}
	t.Rows = append(t.Rows, row)
	return nil
}

// shifted reports whether an unquoted comma may have pushed cells to the right:
// past the last named column, or into one whose content nobody checks.
func (t *Table) shifted(cells []string) bool {
	last := lastFilled(cells)
	return last > lastFilled(t.header.cells) || len(cells) > len(t.header.cells) && last > slices.Max(t.position)
}

func lastFilled(cells []string) int {
	last := len(cells) - 1
	for last >= 0 && cells[last] == "" {
		last--
	}
	return last
}

// Has reports whether the file has the layout's column of this index.
func (t *Table) Has(column int) bool { return column < len(t.position) && t.position[column] != absent }

// Errorf is an [*Error] at a line of the table's file.
func (t *Table) Errorf(line int, format string, args ...any) error {
	return errorAt(t.file, line, format, args...)
}

// ProvenMark is the decimal mark that the numbers in these columns show beyond
// doubt. It is empty if they show none, or both.
func (t *Table) ProvenMark(columns ...int) Marks {
	if seen := t.marksSeen(columns); seen != Point|Comma {
		return seen
	}
	return 0
}

// LikelyMark is [Table.ProvenMark], but takes a point for granted where no
// number shows a mark, unless the file has the semicolons that go with a
// decimal comma.
func (t *Table) LikelyMark(columns ...int) Marks {
	switch seen := t.marksSeen(columns); {
	case seen == 0 && t.separator != ';':
		return Point
	case seen == Point|Comma:
		return 0
	default:
		return seen
	}
}

func (t *Table) marksSeen(columns []int) (seen Marks) {
	for _, row := range t.Rows {
		for _, c := range columns {
			cell := row.Cells[c]
			if (seen&Point != 0 || !strings.Contains(cell, ".")) && (seen&Comma != 0 || !strings.Contains(cell, ",")) {
				continue
			}
			n, ok := parseNumeral(cell)
			// A workbook stores numbers with a point and no trailing zero.
			stored := t.separator == 0 && n.mark == Point && !strings.HasSuffix(cell, "0")
			if ok && (!n.ambiguous || stored) {
				seen |= n.mark
			}
		}
	}
	return seen
}
