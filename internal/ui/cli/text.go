package cli

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
)

// Safe makes users' text fit for one line of a terminal: control characters
// and those that reorder text are written as Go escapes.
func Safe(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// safeLines is Safe for a message. Further lines are indented, so that none
// passes for a message of its own.
func safeLines(s string) string {
	lines := strings.Split(s, "\n")
	for i, line := range lines {
		lines[i] = Safe(strings.ReplaceAll(line, "\t", "  "))
	}
	return strings.Join(lines, "\n  ")
}

// shortTable writes an empty line and a row for each of the first items, to a tabwriter.
// It leaves out the columns that are empty, and writes nothing if there are no items.
func shortTable[T any](w io.Writer, header []string, items []T, most int, row func(T) []string) {
	if len(items) == 0 {
		return
	}
	rows, filled := [][]string{header}, make([]bool, len(header))
	for _, item := range items[:min(len(items), most)] {
		rows = append(rows, row(item))
		for c, cell := range rows[len(rows)-1] {
			filled[c] = filled[c] || cell != ""
		}
	}
	fmt.Fprintln(w)
	for _, row := range rows {
		var cells []string
		for c, cell := range row {
			if filled[c] {
				cells = append(cells, Safe(cell))
			}
		}
		fmt.Fprintln(w, strings.Join(cells, "\t"))
	}
	if len(items) > most {
		fmt.Fprintf(w, "and %d more; --json lists them all\n", len(items)-most)
	}
}

// Count is "1 trade" or "2 trades".
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Bytes writes a size in decimal units, such as "1.2 MB".
func Bytes(n int64) string {
	if n < 1000 {
		return fmt.Sprintf("%d B", n)
	}
	size, units := float64(n)/1000, "kMGT"
	for size >= 999.95 && len(units) > 1 {
		size, units = size/1000, units[1:]
	}
	return fmt.Sprintf("%.1f %cB", size, units[0])
}
