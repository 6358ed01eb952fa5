package textfile

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"
)

// A Sheet is a table to be written for a spreadsheet.
type Sheet struct {
	Name    string     // of its tab in a workbook
	Rows    [][]string // the header first
	Numbers []string   // the names of the columns that hold numbers; all others hold text
	// WorkbookRows, if set, are what a workbook has in place of Rows.
	WorkbookRows [][]string
	// Points lets [Sheet.Save] write GeoJSON if the path ends in .geojson.
	Points bool
}

// IsWorkbook reports whether [Sheet.Save] writes a workbook to this path.
func IsWorkbook(path string) bool { return strings.EqualFold(filepath.Ext(path), ".xlsx") }

// Save writes a workbook if the path ends in .xlsx, and CSV otherwise. Only its
// owner can read the file. If the path exists, the error is [os.ErrExist].
func (s Sheet) Save(path string) error {
	var data bytes.Buffer
	write := s.writeMarkedCSV
	if IsWorkbook(path) {
		write = s.WriteWorkbook
	} else if s.Points && isGeoJSON(path) {
		write = s.writePoints
	}
	if err := write(&data); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return fileError(path, err)
	}
	_, err = data.WriteTo(f)
	if err = errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}

// writeMarkedCSV starts with a byte-order mark where Excel would otherwise take
// UTF-8 for its own code page.
func (s Sheet) writeMarkedCSV(w io.Writer) error {
	if !isASCII(strings.Join(slices.Concat(s.Rows...), "")) {
		if _, err := io.WriteString(w, "\ufeff"); err != nil {
			return err
		}
	}
	return WriteCSV(w, s.Rows)
}

// WriteWorkbook writes an xlsx workbook. Its text is stored and formatted as
// text, so that no spreadsheet makes a number, a date or a formula of it.
func (s Sheet) WriteWorkbook(w io.Writer) error {
	if s.WorkbookRows != nil {
		s.Rows = s.WorkbookRows
	}
	book := excelize.NewFile()
	defer book.Close() //nolint:errcheck // it has no file of its own
	header := &excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}
	last, err := excelize.CoordinatesToCellName(len(s.Rows[0]), len(s.Rows))
	if err = errors.Join(err, book.SetSheetName(book.GetSheetName(0), s.Name), book.SetSheetDimension(s.Name, "A1:"+last), book.SetPanes(s.Name, header)); err != nil {
		return err
	}
	out := sheetWriter{Sheet: s, book: book, styles: map[string]int{}}
	for column := range s.Rows[0] {
		if err := out.writeColumn(column); err != nil {
			return err
		}
	}
	return book.Write(w)
}

type sheetWriter struct {
	Sheet
	book   *excelize.File
	styles map[string]int // by number format
}

const maxColumnWidth = 70 // characters; a key fits

var (
	plainDecimal = regexp.MustCompile(`^-?(\d+)(?:\.(\d+))?$`)
	escapeLike   = regexp.MustCompile(`_x[[:xdigit:]]{4}`) // a workbook reads _x0041_ as A
)

func (w sheetWriter) writeColumn(column int) error {
	letters, err := excelize.ColumnNumberToName(column + 1)
	if err != nil {
		return err
	}
	numeric, width := slices.Contains(w.Numbers, w.Rows[0][column]), 10
	for i, row := range w.Rows {
		text := row[column]
		if text == "" {
			continue
		}
		width = max(width, utf8.RuneCountInString(text))
		set, format := w.book.SetCellStr, "@"
		// A number with more digits than a spreadsheet keeps stays text, and so stays exact.
		if m := plainDecimal.FindStringSubmatch(text); numeric && m != nil && len(m[1]+m[2]) <= sheetDigits {
			set, format = w.book.SetCellDefault, strings.TrimSuffix("0."+strings.Repeat("0", len(m[2])), ".")
		}
		cell, err := excelize.JoinCellName(letters, i+1)
		if err = errors.Join(err, set(w.Name, cell, escapeLike.ReplaceAllString(text, "_x005F$0")), w.setFormat(cell, format)); err != nil {
			return err
		}
	}
	return w.book.SetColWidth(w.Name, letters, letters, float64(min(width, maxColumnWidth)+2))
}

func (w sheetWriter) setFormat(cell, format string) (err error) {
	if _, known := w.styles[format]; !known {
		if w.styles[format], err = w.book.NewStyle(&excelize.Style{CustomNumFmt: &format}); err != nil {
			return err
		}
	}
	return w.book.SetCellStyle(w.Name, cell, cell, w.styles[format])
}
