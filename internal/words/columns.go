package words

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode/utf8"
)

// textWidth is where [Wrap] breaks a line.
const textWidth = 68

// Columns lines up what is written to it at its tabs, once it is flushed.
func Columns(w io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0) }

// Paragraph writes a topic and, in the next of the [Columns], its wrapped text.
func Paragraph(w io.Writer, topic, text string) {
	for _, line := range Wrap(text) {
		fmt.Fprintf(w, "%s\t%s\n", topic, line)
		topic = ""
	}
}

// Wrap breaks text into at least one line that is [Safe].
func Wrap(text string) (lines []string) {
	line := ""
	for word := range strings.FieldsSeq(Safe(text)) {
		if line != "" && utf8.RuneCountInString(line+word) >= textWidth {
			lines = append(lines, line)
			line = ""
		}
		line = strings.TrimSpace(line + " " + word)
	}
	return append(lines, line)
}

// Table writes an empty line and a row for each of the first items, to [Columns].
// It leaves out the columns that are empty, and writes nothing if there are no items.
// Whole names the flag or the command that lists all items.
func Table[T any](w io.Writer, header []string, items []T, most int, whole string, row func(T) []string) {
	if len(items) == 0 {
		return
	}
	rows := [][]string{header}
	filled := make([]bool, len(header))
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
		fmt.Fprintf(w, "and %d more; %s lists them all\n", len(items)-most, whole)
	}
}
