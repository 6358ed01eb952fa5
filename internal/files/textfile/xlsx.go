package textfile

import (
	"bytes"
	"cmp"
	"errors"
	"iter"
	"math/big"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"
)

const (
	maxUnzippedBytes = 256 << 20
	sheetDigits      = 15 // the significant digits that a spreadsheet keeps
)

// parseWorkbook reads the one visible sheet that has the layout's header.
func parseWorkbook(name string, data []byte, layout Layout) (table *Table, err error) {
	damaged := errorAt(name, 0, "this is not an xlsx workbook, or is damaged, or unpacks to over %d MiB: save it as CSV", maxUnzippedBytes>>20)
	defer func() {
		if recover() != nil { // excelize trusts some indices that it finds in the file
			table, err = nil, damaged
		}
	}()
	// With equal limits nothing is unpacked to a temporary file.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnzippedBytes, UnzipXMLSizeLimit: maxUnzippedBytes})
	if err != nil {
		return nil, damaged
	}
	defer book.Close() //nolint:errcheck // nothing was written
	if len(book.GetSheetList()) == 0 {
		return nil, damaged
	}
	if longestSheet(book) > layout.MaxRows+maxTitleLines {
		return nil, errorAt(name, 0, "a sheet is over the limit of %d rows", layout.MaxRows)
	}
	table, chosen := &Table{file: name, layout: layout}, ""
	for _, sheet := range book.GetSheetList() {
		if visible, err := book.GetSheetVisible(sheet); err != nil || !visible {
			continue
		}
		t := &Table{file: name, layout: layout}
		t.findHeader(sheetRecords(book, sheet))
		if t.missing() == nil && table.missing() == nil {
			return nil, errorAt(name, 0, "sheets %q and %q both hold such a table: delete or hide one", chosen, sheet)
		}
		if t.found() > table.found() {
			table, chosen = t, sheet
		}
	}
	if err := table.fill(sheetRecords(book, chosen)); err != nil {
		return nil, err
	}
	if hasUnsavedResults(book) {
		table.warnf("some formulas have no saved result, and count as empty cells: open the workbook in a spreadsheet and save it")
	}
	return table, nil
}

// rawSheets yields the XML of every sheet. Looking at it is many times quicker
// than parsing it.
func rawSheets(book *excelize.File) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for path, content := range book.Pkg.Range {
			name, _ := path.(string)
			if sheet, _ := content.([]byte); strings.HasPrefix(name, "xl/worksheets/") && !yield(sheet) {
				return
			}
		}
	}
}

// longestSheet is at most the number of filled rows of any one sheet.
func longestSheet(book *excelize.File) (longest int) {
	for sheet := range rawSheets(book) {
		filled := 0
		for row := range bytes.SplitSeq(sheet, []byte("</row>")) {
			if bytes.Count(row, []byte("</v>")) > bytes.Count(row, []byte("<v></v>")) || bytes.Contains(row, []byte("</is>")) {
				filled++
			}
		}
		longest = max(longest, filled)
	}
	return longest
}

var emptyValue = regexp.MustCompile(`^<v ?/>|^<v></v>`)

// hasUnsavedResults reports whether a program wrote formulas and never worked
// them out. A formula whose result is empty text has the type "str".
func hasUnsavedResults(book *excelize.File) bool {
	for sheet := range rawSheets(book) {
		for cell := range bytes.SplitSeq(sheet, []byte("</c>")) {
			before, value, isFormula := bytes.Cut(cell, []byte("</f>"))
			if isFormula && (len(value) == 0 || emptyValue.Match(value) && !bytes.Contains(before, []byte(`t="str"`))) {
				return true
			}
		}
	}
	return false
}

var errSheet = errors.New("the sheet is damaged here: save it again, or as CSV")

// sheetRecords walks a sheet twice in step, for what each cell stores and, if
// that can differ, for what it shows.
func sheetRecords(book *excelize.File, sheet string) iter.Seq[record] {
	return func(yield func(record) bool) {
		stored, err1 := book.Rows(sheet)
		shown, err2 := book.Rows(sheet)
		line, formatted := 1, hasNumberFormats(book)
		for ; err1 == nil && err2 == nil && stored.Next(); line++ {
			r := record{line: line, hidden: stored.GetRowOpts().Hidden}
			var cells, displayed []string
			cells, err1 = stored.Columns(excelize.Options{RawCellValue: true})
			if formatted && shown.Next() {
				displayed, err2 = shown.Columns()
			}
			if cmp.Or(err1, err2) != nil {
				break
			}
			displayed = append(displayed, make([]string, max(0, len(cells)-len(displayed)))...)
			for i, cell := range cells {
				if displayed[i] != "" && displayed[i] != cell && storedNumber.MatchString(cell) {
					r.formatted = append(r.formatted, FormattedNumber{i, cellText(cell, ""), tidy(displayed[i])})
				}
				cells[i] = tidy(cellText(cell, displayed[i]))
			}
			if r.cells = cells; !yield(r) {
				return
			}
		}
		if cmp.Or(err1, err2) != nil || stored.Error() != nil {
			yield(record{line: line, err: errSheet})
		}
	}
}

func hasNumberFormats(book *excelize.File) bool {
	for id := 0; ; id++ {
		style, err := book.GetStyle(id)
		if err != nil { // past the last style
			return false
		}
		if style.NumFmt != 0 || style.CustomNumFmt != nil {
			return true
		}
	}
}

var (
	dateOrPercent = regexp.MustCompile(`\d[-/:]|[a-z]-\d|%|^\d\d?\.( |\d\d?\.)`)
	storedNumber  = regexp.MustCompile(`^-?\d+(\.\d+)?([eE][-+]?\d{1,2})?$`)
	storedFloat   = regexp.MustCompile(`^-?(\d+)\.(\d+)(?:[eE]-?\d{1,2})?$`)
)

// cellText is what the user typed, as far as can be told. That is the stored
// value, since a format may round it, without the noise of its binary fraction.
// But 007 stays 007, and a date must not pass for the number that stores it.
func cellText(stored, shown string) string {
	if dateOrPercent.MatchString(shown) || stored != "" && strings.TrimLeft(shown, "0") == stored {
		return shown
	}
	m := storedFloat.FindStringSubmatch(stored)
	if m == nil || len(stored) > maxNumberBytes || len(strings.TrimLeft(m[1]+m[2], "0")) <= sheetDigits {
		return stored
	}
	n, _ := parseNumeral(stored)
	places := len(n.fraction) - n.exponent - (len(strings.TrimLeft(m[1]+m[2], "0")) - sheetDigits)
	rounded, _ := new(big.Rat).SetString(n.value().FloatString(max(places, 0)))
	needed, _ := rounded.FloatPrec()
	return rounded.FloatString(needed)
}
