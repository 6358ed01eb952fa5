package marketfile

import (
	"fmt"

	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// separationColumn belongs to a conflicts file.
var separationColumn = &column{
	names: []string{"separation", "channel separation", "min separation", "separation channels"},
	judge: func(name words) likeness {
		if name.some(wordsIn("separation sep adjacent adjacency offset guard gap spacing")) {
			return alike
		}
		return unlike
	},
	meaning: "a separation",
	hint:    `if it is how far two sites' channel numbers must differ, name it "separation"`,
}

// findSeparations is the column of a conflicts file that gives them, or none.
func (set *conflictSet) findSeparations(s *sheet) (found int, err error) {
	found = none
	for c := colB + 1; c < s.Width(); c++ {
		fit := separationColumn.fits(headerWords(s.Heading(c)))
		switch {
		case fit == unlike || s.sample(c) == "":
		case !set.perSite && fit == same:
			s.warnf(`column %s is not read, and these rules will not honour it: `+
				`the two may get neighbouring channels. `+
				`Only mechanism = "per-site" knows one channel from another`, s.Name(c))
		case fit != same:
			s.warnf("column %s is not read, although it looks like %s: %s, under mechanism = \"per-site\"",
				s.Name(c), separationColumn.meaning, separationColumn.hint)
		case found != none:
			return none, s.Errorf(0, "columns %s could both be the separation: rename one", s.names(found, c))
		default:
			found = c
		}
	}
	return found, nil
}

// readSeparation is 1 for an empty cell.
func readSeparation(row textfile.Row, column int) (int, error) {
	cell, err := row.Measure(column)
	if err != nil {
		return 0, fmt.Errorf("the separation %w", err)
	}
	if cell.Text == "" {
		return 1, nil
	}
	separation, ok := wholeNumber(cell, market.MaxSeparation)
	if !ok {
		return 0, fmt.Errorf("the separation %.20q must be a whole number of channels from 1 to %d: "+
			"1 keeps two sites off one channel, and 2 off neighbouring ones too", cell.Text, market.MaxSeparation)
	}
	return separation, nil
}
