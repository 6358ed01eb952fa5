package marketfile

import (
	"regexp"
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

var conflictsLayout = textfile.Layout{MaxRows: market.MaxConflicts, Ragged: true, Columns: []textfile.Column{
	colA: {
		Names:     []string{"a", "buyer a", "buyer 1", "id a", "id 1"},
		Fallbacks: [][]string{{"from", "source", "first"}, {"id", "buyer", "site", "site a", "site 1", "station", "station a", "station 1"}},
	},
	colB: {
		Names: []string{"b", "buyer b", "buyer 2", "id b", "id 2"},
		Fallbacks: [][]string{{"to", "target", "second"}, {
			"b1", "conflict", "conflicts", "conflict 1", "conflicts with", "interferes with", "neighbours", "neighbors",
			"site b", "site 2", "station b", "station 2",
		}},
	},
}}

// The columns of conflictsLayout. All others follow.
const (
	colA = iota
	colB
)

var (
	// Names, as keywords, of further columns that are sure to hold ids.
	moreOfB   = regexp.MustCompile(`^(b|to|target|conflicts?(with)?|interfereswith|neighbou?rs?)\d*$`)
	moreIDs   = regexp.MustCompile(`^(third|fourth|fifth|(buyer|id|site|station)(\d+|[c-z]))$`)
	noneCells = wordsIn("- – none")
)

// readFile reads rows in which the buyer under a conflicts with every other id.
// A pair may be listed twice, and either way round.
func (set *conflictSet) readFile(s *sheet) error {
	separations, err := set.findSeparations(s)
	if err != nil {
		return err
	}
	others, ambiguous := set.idColumns(s)
	mayBeEmpty := len(others) > 1 || listsNeighbours(s)
	s.use("a buyer", colA)
	s.use("those it conflicts with", others...)
	s.use("their separation", separations)
	err = textfile.CheckAll(s.Rows, func(row textfile.Row) error {
		separation, err := readSeparation(row, separations)
		if err != nil {
			return s.Errorf(row.Line, "%w", err)
		}
		if err := checkCell(s, row, colA); err != nil {
			return err
		}
		var ids []string
		for _, column := range others {
			if column >= len(row.Cells) {
				break
			}
			if err := checkCell(s, row, column); err != nil {
				return err
			}
			ids = append(ids, set.split(row.Label(column))...)
		}
		first := set.split(row.Label(colA))
		if len(first) == 0 || len(ids) == 0 && !mayBeEmpty {
			return s.Errorf(row.Line, "an id is missing: a conflict takes two buyers")
		}
		for _, id := range first {
			if err := set.add(id, ids, separation); err != nil {
				return s.Errorf(row.Line, "%w", err)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if len(s.Rows) == 0 {
		s.warnf("there is no conflict below the header")
	}
	if ambiguous {
		s.warnf("a row with several ids makes the first conflict with each of the others, " +
			"but not those with one another: give such pairs rows of their own")
	}
	return nil
}

// listsNeighbours reports whether the header is that of a row for every buyer, with
// any number of others, and not that of pairs.
func listsNeighbours(s *sheet) bool {
	for name := range s.Samples {
		further := name != s.Heading(colA) && name != s.Heading(colB)
		if keyword := textfile.Keyword(name); further && (moreOfB.MatchString(keyword) && hasDigit(keyword) || moreIDs.MatchString(keyword)) {
			return true
		}
	}
	return slices.ContainsFunc(headerWords(s.Heading(colB)), conflictWords.has)
}

// idColumns are colB and the further columns that hold ids. They are ambiguous
// if a row could also mean that all its buyers conflict with one another.
func (set *conflictSet) idColumns(s *sheet) (columns []int, ambiguous bool) {
	filled, named := make([]bool, s.Width()), make([]bool, s.Width())
	for _, row := range s.Rows {
		for c := colB + 1; c < len(row.Cells); c++ {
			if row.Cells[c] != "" && !named[c] {
				filled[c], named[c] = true, slices.ContainsFunc(set.split(row.Label(c)), set.knows)
			}
		}
	}
	columns = []int{colB}
	var unread []int
	for c := colB + 1; c < s.Width(); c++ {
		name := textfile.Keyword(s.Heading(c))
		switch spilled := name == "" && s.Position(c) > s.Position(colB); {
		case !filled[c], separationColumn.fits(headerWords(s.Heading(c))) == same:
		case moreOfB.MatchString(name) && (named[c] || name != "conflict"):
			columns = append(columns, c)
		case moreIDs.MatchString(name), (spilled || len(name) == 1) && named[c]:
			columns, ambiguous = append(columns, c), true
		case named[c], spilled, name == "c":
			unread = append(unread, c)
		}
	}
	if unread != nil {
		s.warnf("not read, although it may hold ids: %s. Name such columns b2, "+
			"b3 and so on if they list more conflicts", s.names(unread...))
	}
	return columns, ambiguous
}

// split is the ids in a cell. An id may itself hold a space or a comma.
func (set *conflictSet) split(cell string) (ids []string) {
	for _, separators := range []string{";|\n", ",", " \t"} {
		if set.knows(cell) {
			break
		}
		if strings.ContainsAny(cell, separators) {
			for piece := range strings.FieldsFuncSeq(cell, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
				ids = append(ids, set.split(strings.TrimSpace(piece))...)
			}
			if separators == " \t" && !slices.ContainsFunc(ids, set.knows) {
				break // one unknown id, more likely than several
			}
			return ids
		}
	}
	if cell == "" || noneCells.has(strings.ToLower(cell)) && !set.knows(cell) {
		return nil
	}
	return []string{cell}
}

// readColumn reads the columns of a participants' table that list each buyer's
// conflicts, and reports whether there is one.
func (set *conflictSet) readColumn(t *participantTable) (found bool, err error) {
	for _, h := range t.headings {
		if h.of != conflictsColumn || !t.saysSomething(h) {
			continue
		}
		namesAnID := func(row textfile.Row) bool {
			return slices.ContainsFunc(set.split(row.Label(h.column)), set.knows)
		}
		if h.unclear || t.firstBuyer(namesAnID) == nil {
			t.warnf("column %s is not read, although it looks like conflicts: %s", t.Name(h.column), h.of.hint)
			continue
		}
		err := t.eachSite(func(s *site) error {
			ids := set.split(s.row.Label(h.column))
			if ids == nil {
				return nil
			}
			if err := set.add(s.ID, ids, 1); err != nil {
				return s.errorf("column %s: %w", t.Name(h.column), err)
			}
			return nil
		})
		if err != nil {
			return false, err
		}
		found = true
		t.use("those the buyer conflicts with", h.column)
	}
	return found, nil
}
