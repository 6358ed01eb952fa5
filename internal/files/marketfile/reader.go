package marketfile

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
)

// A Reader reads users' tables. It reads what has one reading, refuses where a
// wrong guess could let two buyers interfere, and warns where the file may be
// right. The zero Reader is ready to use, and keeps its notices to itself.
type Reader struct {
	// Encoding is the code page of text files that are not Unicode, such as
	// "windows-1250". If it is empty, Windows-1252 is guessed, with a warning.
	Encoding string
	// EncodingOf overrides Encoding for single files, by path or by base name.
	EncodingOf map[string]string
	// Areas, if set, is a GeoJSON file of polygons that give the sites their pools.
	Areas string
	// AreaProperty is the property of the areas that names their pools. It is "pool" if empty,
	// and "id" is the feature's own id.
	AreaProperty string
	// PublishAreas puts a simplified drawing of the pools' borders into a listing.
	PublishAreas bool
	// Notify, if set, gets the notices. Of a file that is refused, it gets the warnings.
	Notify func(Notice)
	// Content, unless it is nil, is read in place of the file, whose path then only names it.
	Content []byte
}

// A Notice says which of a table's columns were used, or warns of something in
// it that may be wrong. It never holds a price.
type Notice struct {
	File    string // empty for a warning about several files together
	Warning bool
	Text    string
}

func (n Notice) String() string {
	if n.File == "" {
		return n.Text
	}
	return n.File + ": " + n.Text
}

func (r Reader) notify(n Notice) {
	if r.Notify != nil {
		r.Notify(n)
	}
}

func (r Reader) warnf(file, format string, args ...any) {
	r.notify(Notice{File: file, Warning: true, Text: fmt.Sprintf(format, args...)})
}

func (r Reader) encodingOf(path string) string {
	return cmp.Or(r.EncodingOf[filepath.Clean(path)], r.EncodingOf[filepath.Base(path)], r.Encoding)
}

func (r Reader) open(path string, layout textfile.Layout) (*sheet, error) {
	layout.Encoding = r.encodingOf(path)
	read := textfile.ReadTable
	if r.Content != nil {
		read = func(name string, layout textfile.Layout) (*textfile.Table, error) {
			return textfile.ParseTable(name, r.Content, layout)
		}
	}
	table, err := read(path, layout)
	if err != nil {
		return nil, err
	}
	return &sheet{Table: table}, nil
}

// openByID is open for a layout that starts with idColumn. If the column that goes
// first by its name has ids that are not usable, a later fallback that has is taken.
func (r Reader) openByID(path string, layout textfile.Layout, usable func(ids []string) bool) (*sheet, error) {
	first, err := r.open(path, layout)
	if err != nil || usable(first.ids()) {
		return first, err
	}
	layout.Columns = slices.Clone(layout.Columns)
	for id := &layout.Columns[colID]; len(id.Fallbacks) > 1; {
		id.Fallbacks = id.Fallbacks[1:]
		if s, err := r.open(path, layout); err == nil && usable(s.ids()) {
			return s, nil
		}
	}
	return first, nil
}

// report passes on what reading s has shown. After an error that is only the
// warnings, which may explain it.
func (r Reader) report(s *sheet, err error) {
	if err == nil {
		r.notify(Notice{File: s.File(), Text: "read " + strings.Join(s.uses, "; ")})
	}
	for _, text := range s.Warnings {
		r.warnf(s.File(), "%s", text)
	}
}

// A sheet is a table that is being read.
type sheet struct {
	*textfile.Table
	uses []string
}

// ids are the cells of colID, in lower case.
func (s *sheet) ids() []string {
	ids := make([]string, len(s.Rows))
	for i, row := range s.Rows {
		ids[i] = strings.ToLower(row.Label(colID))
	}
	return ids
}

// use notes what some columns were read as, unless the file has none of them.
func (s *sheet) use(as string, columns ...int) {
	if names := s.names(columns...); names != "" {
		s.uses = append(s.uses, names+" as "+as)
	}
}

func (s *sheet) names(columns ...int) string {
	const most = 8
	var names []string
	for _, c := range columns {
		if c != none && s.Has(c) {
			names = append(names, s.Name(c))
		}
	}
	return firstOf(names, most)
}

// firstOf lists the first items, and counts the rest.
func firstOf(items []string, most int) string {
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}

func (s *sheet) warnf(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}

// sample is the first filled cell of a column, if there is one.
func (s *sheet) sample(column int) string {
	for _, row := range s.Rows {
		if cell := row.Cell(column); cell != "" {
			return cell
		}
	}
	return ""
}

// none stands for a column that a table does not have.
const none = -1

// A tally counts the rows that one warning is about.
type tally struct {
	n     int
	first string
}

func (t *tally) add(id string) {
	if t.n++; t.n == 1 {
		t.first = id
	}
}

// of is `1 buyer ("b3")` or `2 buyers (the first is "b3")`.
func (t tally) of(one, many string) string {
	if t.n == 1 {
		return fmt.Sprintf("1 %s (%.80q)", one, t.first)
	}
	return fmt.Sprintf("%d %s (the first is %.80q)", t.n, many, t.first)
}

func (t tally) buyers() string { return t.of("buyer", "buyers") }
func (t tally) rows() string   { return t.of("row", "rows") }
