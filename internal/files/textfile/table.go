package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
)

const maxTableBytes = 128 << 20

// A Table is the rows of a file below its header, without the empty ones.
type Table struct {
	Rows     []Row
	Warnings []string // about the file as a whole; they quote no value
	Guessed  bool     // whether the text was taken for Windows-1252 without being told so

	file      string
	layout    Layout
	header    record
	position  []int    // in the file, of each cell of a row; absent if the file has no such column
	checked   int      // the last position whose content is checked
	samples   []string // the first filled cell below each cell of the header
	separator byte     // 0 unless the file is CSV
	features  bool     // whether the rows are the features of a GeoJSON file
}

// A Row has one trimmed cell for each column of the layout, then one for each
// column that [Layout.More] picked.
type Row struct {
	Line      int
	Cells     []string
	formatted []FormattedNumber
}

// Cell is empty where the row has no such cell.
func (r Row) Cell(column int) string {
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

// A record is a row as it stands in the file.
type record struct {
	line      int
	cells     []string
	formatted []FormattedNumber
	hidden    bool
	err       error
}

// ReadTable reads an xlsx workbook, GeoJSON points, or text with commas,
// semicolons, tabs or bars between the cells. Titles above the header are skipped.
func ReadTable(path string, layout Layout) (*Table, error) {
	data, err := readBytes(path, maxTableBytes)
	if err != nil {
		return nil, err
	}
	return ParseTable(path, data, layout)
}

// otherFormats are those that people bring for a table, by how they start.
var otherFormats = []struct {
	start  *regexp.Regexp
	advice string
}{
	{regexp.MustCompile(`^ÐÏ\x11à`), "this is an old .xls file or has a password: save it as CSV, or as .xlsx with no password"},
	{regexp.MustCompile(`(?s)^\s*<(.*<)?kml\b|^PK\x03\x04.*\.kml`), "this is KML or KMZ, which is not read: export the layer as GeoJSON"},
	{regexp.MustCompile(`(?s)^\s*<.*(\bgpx|opengis)|^SQLite format|^\x00\x00'|^PK\x03\x04.*\.(shp|shx|dbf|prj|cpg)`),
		"this is a shapefile, a GeoPackage, GPX or GML, which are not read: export the layer as GeoJSON"},
	{regexp.MustCompile(`(?s)^\s*<(\?xml|(?i:!doctype|html|table))|^%PDF|^PK\x03\x04.*opendocument`), "this is XML, HTML, PDF or OpenDocument, which are not read: save the table as CSV or .xlsx"},
}

// checkFormat refuses the otherFormats.
func checkFormat(name string, data []byte) error {
	start := data[:min(len(data), 256)]
	for _, format := range otherFormats {
		if format.start.Match(start) || format.start.MatchString(Decode(start)) {
			return errorAt(name, 0, "%s", format.advice)
		}
	}
	return nil
}

// ParseTable is [ReadTable] for a file's bytes.
func ParseTable(name string, data []byte, layout Layout) (*Table, error) {
	if err := checkFormat(name, data); err != nil {
		return nil, err
	}
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return parseWorkbook(name, data, layout)
	}
	text, guessed, err := decodeAs(data, layout.Encoding)
	if err != nil {
		return nil, &Error{File: name, Err: err}
	}
	if jsonStart.MatchString(text) {
		return parseGeoJSON(&Table{file: name, layout: layout, Guessed: guessed, features: true}, text)
	}
	best := &Table{file: name, layout: layout}
	for _, separator := range []byte(",;\t|") {
		t := &Table{file: name, layout: layout, separator: separator, Guessed: guessed}
		if t.findHeader(splitCSV(text, separator)); t.found() > best.found() {
			best = t
		}
	}
	if best.missing() != nil && strings.Contains(text, `"FeatureCollection"`) {
		return nil, errorAt(name, 0, "this looks like GeoJSON, but does not start with {: remove the text around it")
	}
	if err := best.fill(splitCSV(text, best.separator)); err != nil {
		return nil, err
	}
	return best, nil
}

func (t *Table) fill(records iter.Seq[record]) error {
	if err := t.checkHeader(); err != nil {
		return err
	}
	t.pickMore()
	hidden := 0
	for r := range records {
		if r.line <= t.header.line || r.err == nil && lastFilled(r.cells) == absent {
			continue
		}
		if err := t.add(r); err != nil {
			return t.Errorf(r.line, "%w", err)
		}
		if r.hidden {
			hidden++
		}
	}
	if hidden > 0 {
		t.warnf("rows that are hidden or filtered out count like the others (%d of %d): delete them to leave them out",
			hidden, len(t.Rows))
	}
	return nil
}

func (t *Table) add(r record) error {
	switch {
	case r.err != nil:
		return r.err
	case len(t.Rows) == t.layout.MaxRows:
		return fmt.Errorf("the table is over the limit of %d rows", t.layout.MaxRows)
	case t.separator == ',' && !t.layout.Ragged && t.shifted(r.cells):
		return errors.New("the row has more cells than the header, so a comma in a value is ambiguous: " +
			"write numbers like 1000.5, and put text with a comma in quotes")
	}
	width := len(t.position)
	if t.layout.Ragged {
		width = t.reach(lastFilled(r.cells))
	}
	row := Row{Line: r.line, Cells: make([]string, width)}
	for i, at := range t.position[:width] {
		if at != absent && at < len(r.cells) {
			row.Cells[i] = unguard(r.cells[at])
		}
		if t.Guessed && i < len(t.layout.Columns) && !looksWestern(row.Cells[i]) {
			return fmt.Errorf("%w, or name its code page with --encoding", errCodePage)
		}
		if f := slices.IndexFunc(r.formatted, func(f FormattedNumber) bool { return f.column == at }); f >= 0 {
			row.formatted = append(row.formatted, FormattedNumber{i, r.formatted[f].Stored, r.formatted[f].Shown})
		}
	}
	for at, cell := range r.cells[:min(len(r.cells), len(t.samples))] {
		if t.samples[at] == "" {
			t.samples[at] = cell
		}
	}
	t.Rows = append(t.Rows, row)
	return nil
}

// shifted reports whether an unquoted comma may have pushed cells to the right:
// past the last named column, or into one whose content nobody checks.
func (t *Table) shifted(cells []string) bool {
	last := lastFilled(cells)
	return last > lastFilled(t.header.cells) || len(cells) > len(t.header.cells) && last > t.checked
}

func lastFilled(cells []string) int {
	last := len(cells) - 1
	for last >= 0 && cells[last] == "" {
		last--
	}
	return last
}

// Samples yields each name in the header with the first filled cell below it.
func (t *Table) Samples(yield func(name, cell string) bool) {
	for at, cell := range t.samples {
		if !yield(t.header.cells[at], cell) {
			return
		}
	}
}

// File is the name of the table's file.
func (t *Table) File() string { return t.file }

// Where is "line 3", or "feature 3" in a GeoJSON file.
func (t *Table) Where(line int) string {
	if t.features {
		return fmt.Sprintf("feature %d", line)
	}
	return fmt.Sprintf("line %d", line)
}

// Errorf is an [*Error] at a row of the table's file, or for line 0 in the file as a whole.
func (t *Table) Errorf(line int, format string, args ...any) error {
	if t.features && line != 0 {
		return errorAt(t.file, 0, "%s: %w", t.Where(line), fmt.Errorf(format, args...))
	}
	return errorAt(t.file, line, format, args...)
}

func (t *Table) warnf(format string, args ...any) {
	t.Warnings = append(t.Warnings, fmt.Sprintf(format, args...))
}
