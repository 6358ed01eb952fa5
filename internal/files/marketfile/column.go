package marketfile

import (
	"fmt"
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// A column is all there is to know of one column of a table of participants.
type column struct {
	names     []string   // the usual one, then others that always mean it
	fallbacks [][]string // as in [textfile.Column]
	// judge, if set, knows further names by their words.
	judge func(name words) likeness

	content string // for the help and the manual
	meaning string // for messages, such as "a radius"
	hint    string // what to do about a column that only looks like this one

	perSite bool // whether only mechanism = "per-site" honours it
	// read is nil for those that are read in steps of their own: the id, the role, the key, the
	// price, the place and the conflicts.
	read   func(t *participantTable, h heading) error
	write  func(r listRow) string // nil if what it says is written in another column
	number bool                   // whether a workbook and GeoJSON hold it as one
}

func (c *column) name() string { return c.names[0] }

// header is how a layout finds a column that a table must have.
func (c *column) header() textfile.Column {
	return textfile.Column{Names: c.names, Fallbacks: c.fallbacks}
}

// A likeness says how well a name fits a column.
type likeness int

const (
	unlike         likeness = iota
	alikeIfNumbers          // as alike, if its cells have digits
	alike                   // it is not read, and gets a warning
	same
)

// ifOnly is same for a name that has no other words than these, and otherwise the lesser likeness.
func ifOnly(name words, lesser likeness, sets ...wordSet) likeness {
	if name.only(sets...) {
		return same
	}
	return lesser
}

func (c *column) fits(name words) likeness {
	isName := func(own string) bool { return strings.ReplaceAll(own, "_", " ") == name.String() }
	switch {
	case c.meaning == "": // the layout finds it, or it is a coordinate
		return unlike
	case slices.ContainsFunc(c.names, isName):
		return same
	case c.judge == nil:
		return unlike
	}
	return c.judge(name)
}

// classifyColumn finds the column that a name fits best.
func classifyColumn(name words) (h heading) {
	best := unlike
	for _, c := range columns {
		fit := c.fits(name)
		if fit > best {
			best = fit
			h = heading{topic: aboutColumn, of: c, unclear: fit != same, weak: fit == alikeIfNumbers}
		}
	}
	at := slices.IndexFunc(name, unitNames.has)
	if at >= 0 {
		h.unit = name[at]
	}
	return h
}

// readColumns reads the columns that have a reading of their own.
func (t *participantTable) readColumns() error {
	for _, c := range columns {
		if c.perSite && t.terms != nil && !t.terms.PerSite() {
			t.warnOfUnhonoured(c)
			continue
		}
		if c.read == nil {
			continue
		}
		err := t.readColumn(c)
		if err != nil && c.perSite && t.terms == nil {
			t.warnOfRefusal(err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (t *participantTable) readColumn(c *column) error {
	h, found, err := t.find(c)
	if !found {
		return err
	}
	if c.perSite && t.terms == nil {
		t.warnf(`column %s counts only if the auction has mechanism = "per-site": other rules will not honour it`,
			t.Name(h.column))
	}
	return c.read(t, h)
}

// find is the one filled column that is c. It warns of those that only look like it.
func (t *participantTable) find(c *column) (found heading, ok bool, err error) {
	for _, h := range t.headings {
		switch {
		case h.of != c || !t.saysSomething(h):
		case h.unclear:
			t.warnf("column %s is not read, although it looks like %s: %s", t.Name(h.column), c.meaning, c.hint)
		case ok:
			both := t.names(found.column, h.column)
			return found, false, t.Errorf(0, "columns %s could both be %s: merge them or rename one", both, c.meaning)
		default:
			found, ok = h, true
		}
	}
	return found, ok, nil
}

// saysSomething reports whether a column is filled, and with numbers if its name alone means little.
func (s *sheet) saysSomething(h heading) bool {
	return slices.ContainsFunc(s.Rows, func(row textfile.Row) bool {
		cell := row.Cell(h.column)
		return cell != "" && (!h.weak || hasDigit(cell))
	})
}

// A listRow is one row of a table that is being written.
type listRow struct {
	market.Cells
	quantity  int // 0 for a lone entry
	price     string
	conflicts string
}

// sheetOf writes rows under those of the columns that say something, and those that must be there.
func sheetOf(name string, rows []listRow, chosen []*column, always ...*column) textfile.Sheet {
	sheet := textfile.Sheet{Name: name, Rows: make([][]string, 1+len(rows))}
	for _, c := range chosen {
		filled := func(r listRow) bool { return c.write(r) != "" }
		if c.write == nil || !slices.Contains(always, c) && !slices.ContainsFunc(rows, filled) {
			continue
		}
		sheet.Rows[0] = append(sheet.Rows[0], c.name())
		for i, r := range rows {
			sheet.Rows[1+i] = append(sheet.Rows[1+i], c.write(r))
		}
		if c.number {
			sheet.Numbers = append(sheet.Numbers, c.name())
		}
	}
	return sheet
}

// ColumnHelp has a line for each column of a table of participants, with its name and its content.
func ColumnHelp() string {
	var help strings.Builder
	for _, c := range columns {
		if c != priceColumn {
			fmt.Fprintf(&help, "  %-18s %s\n", c.name(), strings.ReplaceAll(c.content, "`", ""))
		}
	}
	return help.String()
}
