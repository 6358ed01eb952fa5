package main

import (
	"fmt"
	"io"
	"strings"

	"auctioneer/internal/words"
)

// shownRows is the most rows that a table has, unless more are asked for.
const shownRows = 50

// A table is text in columns, below a row of headings. Columns that are empty in every row are left out.
type table [][]string

func (t *table) add(cells ...string) { *t = append(*t, cells) }

// print writes an empty line and then the table, unless it has no rows.
func (t table) print(w io.Writer) error {
	if len(t) < 2 {
		return nil
	}
	var text strings.Builder
	tw := words.Columns(&text)
	words.Table(tw, t[0], t[1:], len(t), "", func(row []string) []string { return row })
	_ = tw.Flush() // a Builder takes everything
	var lines []string
	for line := range strings.Lines(text.String()) {
		lines = append(lines, strings.TrimRight(line, " \n"))
	}
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}

// printFirst is print that ends a long table after shownRows, and says how to see the rest.
func (t table) printFirst(w io.Writer, hint string) error {
	more := len(t) - 1 - shownRows
	if more <= 0 {
		return t.print(w)
	}
	if err := t[:1+shownRows].print(w); err != nil {
		return err
	}
	return printLines(w, fmt.Sprintf("and %d more; %s", more, hint))
}
