package textfile

import (
	"bytes"
	"cmp"
	"errors"
	"iter"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

const (
	maxUnzippedBytes = 256 << 20
	sheetDigits      = 15 // the significant digits that a spreadsheet keeps
)

// parseWorkbook reads the one visible sheet that has the layout's header.
func parseWorkbook(name string, data []byte, layout Layout) (table *Table, err error) {
	damaged := errorAt(name, 0, "this is not an xlsx workbook, or is damaged, or unpacks to over %d MiB: "+
		"save it as CSV", maxUnzippedBytes>>20)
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
	formats := numberFormats(book)
	markHiddenZeros(book, formats)
	formatted := hasBooleans(book) || slices.ContainsFunc(formats, func(format string) bool { return format != "" })
	records := func(sheet string) iter.Seq[record] { return sheetRecords(book, sheet, formatted) }
	table, chosen, err := chooseSheet(Table{file: name, layout: layout}, visibleSheets(book), records)
	if err != nil {
		return nil, err
	}
	if err := table.fill(records(chosen)); err != nil {
		return nil, err
	}
	if hasUnsavedResults(book) {
		table.warnf("some formulas have no saved result, and count as empty cells: " +
			"open the workbook in a spreadsheet and save it")
	}
	return table, nil
}

func visibleSheets(book *excelize.File) []string {
	return slices.DeleteFunc(book.GetSheetList(), func(sheet string) bool {
		visible, err := book.GetSheetVisible(sheet)
		return err != nil || !visible
	})
}

// chooseSheet finds the header that comes closest to the layout of blank. It warns of
// the other sheets that have some of its columns, since their rows may be meant to count.
func chooseSheet(blank Table, sheets []string, records func(string) iter.Seq[record]) (*Table, string, error) {
	best, chosen := &blank, ""
	tables := make([]Table, len(sheets))
	for i, sheet := range sheets {
		tables[i] = blank
		t := &tables[i]
		t.findHeader(records(sheet))
		if t.missing() == nil && best.missing() == nil {
			return nil, "", errorAt(t.file, 0, "sheets %q and %q both hold such a table: delete or hide one",
				chosen, sheet)
		}
		if t.found() > best.found() {
			best, chosen = t, sheet
		}
	}
	for i, t := range tables {
		if sheets[i] != chosen && t.found() > 0 {
			best.warnf("sheet %q is read, and sheet %q is not, as it has no column named %s: "+
				"if its rows should count, move them over",
				chosen, sheets[i], strings.Join(t.missing(), " or "))
		}
	}
	return best, chosen, nil
}

// rawSheets yields the path and the XML of every sheet. Looking at it is many times quicker
// than parsing it.
func rawSheets(book *excelize.File) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		for key, content := range book.Pkg.Range {
			path, _ := key.(string)
			sheet, _ := content.([]byte)
			if strings.HasPrefix(path, "xl/worksheets/") && !yield(path, sheet) {
				return
			}
		}
	}
}

// hasBooleans reports whether a cell may hold TRUE or FALSE, which are stored as 1 and 0.
func hasBooleans(book *excelize.File) bool {
	for _, sheet := range rawSheets(book) {
		if bytes.Contains(sheet, []byte(`"b"`)) || bytes.Contains(sheet, []byte(`'b'`)) {
			return true
		}
	}
	return false
}

// longestSheet is at most the number of filled rows of any one sheet.
func longestSheet(book *excelize.File) (longest int) {
	for _, sheet := range rawSheets(book) {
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
	for _, sheet := range rawSheets(book) {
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
// the workbook is formatted, for what it shows.
func sheetRecords(book *excelize.File, sheet string, formatted bool) iter.Seq[record] {
	return func(yield func(record) bool) {
		stored, err1 := book.Rows(sheet)
		shown, err2 := book.Rows(sheet)
		line := 1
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
				switch {
				case cell == hiddenZero:
					cell, displayed[i] = "0", ""
					r.formatted = append(r.formatted, FormattedNumber{column: i, Stored: cell})
				case displayed[i] == "TRUE", displayed[i] == "FALSE":
					cell = displayed[i]
				case displayed[i] != "" && displayed[i] != cell && storedNumber.MatchString(cell):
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
