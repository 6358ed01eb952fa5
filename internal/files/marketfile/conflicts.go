package marketfile

import (
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

var conflictsLayout = textfile.Layout{MaxRows: market.MaxConflicts, Columns: []textfile.Column{
	{Names: []string{"a", "buyer a", "buyer 1", "id a", "id 1"}, Vague: []string{"from", "source", "first"}},
	{Names: []string{"b", "buyer b", "buyer 2", "id b", "id 2"}, Vague: []string{"to", "target", "second"}},
}}

// readConflicts sets l.Conflicts from a table of pairs of ids. A pair may be
// listed twice, and either way round.
func readConflicts(l *market.Listing, path string) error {
	table, err := textfile.ReadTable(path, conflictsLayout)
	if err != nil {
		return err
	}
	index := make(map[string]uint32, len(l.Participants))
	for i, p := range l.Participants {
		index[strings.ToLower(p.ID)] = uint32(i)
	}
	for _, row := range table.Rows {
		var pair [2]uint32
		for side, id := range row.Cells {
			i, listed := index[strings.ToLower(id)]
			switch {
			case id == "":
				return table.Errorf(row.Line, "an id is missing: a conflict takes two buyers")
			case !listed:
				return table.Errorf(row.Line, "%.80q is not among the participants: correct the id or remove the row", id)
			case l.Participants[i].Role != market.Buyer:
				return table.Errorf(row.Line, "%q is a seller: only buyers conflict", id)
			}
			pair[side] = i
		}
		if pair[0] == pair[1] {
			return table.Errorf(row.Line, "%q is paired with itself: a conflict takes two buyers", row.Cells[0])
		}
		l.Conflicts = append(l.Conflicts, market.Conflict{A: min(pair[0], pair[1]), B: max(pair[0], pair[1])})
	}
	slices.SortFunc(l.Conflicts, market.Conflict.Compare)
	l.Conflicts = slices.Compact(l.Conflicts)
	return nil
}
