package textfile

import (
	"bufio"
	"errors"
	"io"
	"iter"
	"regexp"
	"strings"
)

const maxCells = 1 << 14 // in a row, as in a spreadsheet

var (
	errQuote = errors.New(`a quote is not closed, or text follows it: write a quote inside a quoted cell as ""`)
	errWide  = errors.New("the row has too many cells: is this a table?")
)

// splitCSV yields every record of text, and goes on at the next line after a
// faulty one. Package encoding/csv would either refuse spaces around quotes or
// let an open quote swallow the rows below it.
func splitCSV(text string, separator byte) iter.Seq[record] {
	return func(yield func(record) bool) {
		for rest, line := text, 1; rest != ""; {
			if rest[0] == '\n' {
				rest, line = rest[1:], line+1
				continue
			}
			cells, after, err := cutRecord(rest, separator)
			if err != nil {
				_, after, _ = strings.Cut(rest, "\n")
			}
			if !yield(record{line: line, cells: cells, err: err}) {
				return
			}
			rest, line = after, line+strings.Count(rest[:len(rest)-len(after)], "\n")
		}
	}
}

func cutRecord(text string, separator byte) (cells []string, rest string, err error) {
	ends := string(separator) + "\n"
	for cells = make([]string, 0, 8); len(cells) < maxCells; text = text[1:] {
		quoted, isQuoted := "", false
		if inside, ok := strings.CutPrefix(strings.TrimLeft(text, " "), `"`); ok {
			if quoted, text, isQuoted = cutQuoted(inside); !isQuoted {
				return nil, "", errQuote
			}
		}
		end := strings.IndexAny(text, ends)
		if end < 0 {
			end = len(text)
		}
		cell := tidy(text[:end])
		if isQuoted {
			if cell != "" {
				return nil, "", errQuote
			}
			cell = tidy(quoted)
		}
		if cells, text = append(cells, cell), text[end:]; text == "" || text[0] == '\n' {
			return cells, strings.TrimPrefix(text, "\n"), nil
		}
	}
	return nil, "", errWide
}

// cutQuoted reads up to the closing quote.
func cutQuoted(text string) (cell, rest string, closed bool) {
	for i := 0; i < len(text); i++ {
		switch {
		case strings.HasPrefix(text[i:], `""`):
			i++
		case text[i] == '"':
			return strings.ReplaceAll(text[:i], `""`, `"`), text[i+1:], true
		}
	}
	return "", "", false
}

var (
	formulaStart   = regexp.MustCompile(`^[ "']*[-+=@\t\r\n－＋＝＠]`)
	negativeNumber = regexp.MustCompile(`^-\d+(\.\d+)?$`)
	// A spreadsheet that splits at semicolons or tabs heeds no quote that follows
	// a comma, so each of these pieces may start a cell.
	cellPiece = regexp.MustCompile(`[^;\t\r\n]*[;\t\r\n]?`)
)

// WriteCSV writes rows with commas between the cells. Whatever a spreadsheet would
// run as a formula, at any separator, gets an apostrophe in front, which
// [ReadTable] takes off again.
func WriteCSV(w io.Writer, rows [][]string) error {
	out := bufio.NewWriter(w)
	for _, row := range rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			if i == 0 || !negativeNumber.MatchString(cell) { // the first cell may be read as one with the rest
				cell = guard(cell)
			}
			if strings.ContainsAny(cell, ",;\t\"\r\n") {
				cell = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
			}
			cells[i] = cell
		}
		if _, err := out.WriteString(strings.Join(cells, ",") + "\n"); err != nil {
			return err
		}
	}
	return out.Flush()
}

func guard(cell string) string {
	return cellPiece.ReplaceAllStringFunc(cell, func(piece string) string {
		if formulaStart.MatchString(piece) {
			return "'" + piece
		}
		return piece
	})
}

func unguard(cell string) string {
	if !strings.Contains(cell, "'") {
		return cell
	}
	return cellPiece.ReplaceAllStringFunc(cell, func(piece string) string {
		if formulaStart.MatchString(piece) {
			return strings.TrimPrefix(piece, "'")
		}
		return piece
	})
}
