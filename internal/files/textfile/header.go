package textfile

import (
	"fmt"
	"iter"
	"slices"
	"strings"
)

const (
	maxTitleLines = 100 // above the header
	absent        = -1
)

// A Column is one that a table may have. Names are matched as by [Keyword].
type Column struct {
	Names     []string   // the usual name, then its synonyms
	Fallbacks [][]string // names that count only if none of Names is there, nor any of an earlier list
	Optional  bool
	// SplitInto are columns of the layout that may stand for this one together.
	SplitInto []int
}

// A Layout is what to look for in a table. Other columns are ignored.
type Layout struct {
	Columns []Column
	// More, if set, sees the header and picks further columns to keep.
	More func(header []string) []Pick
	// Ragged keeps all further cells in their order, even past the header's end.
	// A row then ends at its last filled cell. It excludes More.
	Ragged   bool
	MaxRows  int
	Encoding string // of text that is not Unicode, as for [CheckEncoding]; empty to guess
}

// A Pick is a column that [Layout.More] keeps.
type Pick struct {
	At      int  // in the header
	Checked bool // whether the caller would notice a piece of another cell in it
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
	for _, names := range append([][]string{c.Names}, c.Fallbacks...) {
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
	switch missing := t.missing(); {
	case missing != nil && t.features:
		return t.Errorf(0, "the features have no property named %s: add or rename one", strings.Join(missing, " or "))
	case t.found() == 0:
		return t.Errorf(0, "found no header: the table needs a first row that names the columns %s",
			strings.Join(missing, ", "))
	case missing != nil:
		return t.Errorf(t.header.line, "the header has no column named %s: add or rename one",
			strings.Join(missing, " or "))
	}
	for _, c := range t.layout.Columns {
		at := c.matches(t.header.cells)
		split := len(at) == len(c.SplitInto) && !slices.ContainsFunc(c.SplitInto, func(part int) bool { return !t.Has(part) })
		if len(at) > 1 && !split {
			return t.Errorf(t.header.line, "columns %d (%q) and %d (%q) could both be the %s: merge them or rename one",
				at[0]+1, t.header.cells[at[0]], at[1]+1, t.header.cells[at[1]], c.Names[0])
		}
	}
	return nil
}

// pickMore adds the positions of the columns beyond the layout's own.
func (t *Table) pickMore() {
	t.checked, t.samples = slices.Max(t.position), make([]string, len(t.header.cells))
	if t.layout.More == nil {
		return
	}
	for _, pick := range t.layout.More(t.header.cells) {
		if t.position = append(t.position, pick.At); pick.Checked {
			t.checked = max(t.checked, pick.At)
		}
	}
}

// reach makes the positions of a ragged table include last, and is the width of
// a row that ends there. A column of the layout is not kept a second time.
func (t *Table) reach(last int) int {
	own := t.position[:len(t.layout.Columns)]
	width := len(own)
	for at := range last + 1 {
		if slices.Contains(own, at) {
			continue
		}
		if width++; width > len(t.position) {
			t.position = append(t.position, at)
		}
	}
	return width
}

// Width is the most cells that a row has.
func (t *Table) Width() int { return len(t.position) }

// Has reports whether the file has the column of this index.
func (t *Table) Has(column int) bool { return column < len(t.position) && t.position[column] != absent }

// Position is where a column that the file has stands in it, from 0.
func (t *Table) Position(column int) int { return t.position[column] }

// Heading is what the header calls a column that the file has; it may be empty.
func (t *Table) Heading(column int) string {
	if at := t.position[column]; at < len(t.header.cells) {
		return t.header.cells[at]
	}
	return ""
}

// Name is how a message refers to a column that the file has.
func (t *Table) Name(column int) string {
	if heading := t.Heading(column); heading != "" {
		return fmt.Sprintf("%.60q", heading)
	}
	return fmt.Sprintf("no. %d", t.position[column]+1)
}
