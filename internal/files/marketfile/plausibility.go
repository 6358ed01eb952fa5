package marketfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// checkDegrees looks for minutes, seconds and signs that went unread.
func (t *participantTable) checkDegrees() error {
	if !t.placed() || !t.read[0].axis.onEarth() {
		return nil
	}
	var zero, unsigned tally
	coarse := true
	for _, s := range t.sites {
		if p := s.Place; p.On == market.Earth {
			if coarse = coarse && p.X%int64(ddsm.One) == 0 && p.Y%int64(ddsm.One) == 0; p.X == 0 && p.Y == 0 {
				zero.add(s.ID)
			}
			if t.mayHaveLostSign(s) {
				unsigned.add(s.ID)
			}
		}
	}
	if err := t.checkUnreadParts(coarse); err != nil {
		return err
	}
	if zero.n > 0 {
		t.warnf("latitude 0, longitude 0 is in the Atlantic, and often stands for an unknown place: check %s",
			zero.buyers())
	} else if coarse && t.read[0].minutes == none {
		t.warnf("all places are whole degrees, which are up to 111 km apart: are the minutes and seconds missing?")
	}
	if unsigned.n > 0 {
		t.warnf("a spreadsheet turns -0 degrees into 0, and no column gives the hemisphere: "+
			"check that north or east is right for %s", unsigned.buyers())
	}
	return nil
}

func (t *participantTable) mayHaveLostSign(s *site) bool {
	for i, v := range []int64{s.Place.X, s.Place.Y} {
		if c := t.read[i]; c.minutes != none && c.hemisphere == none && c.direction == noDirection && v > 0 && v < int64(ddsm.One) && s.row.Cell(c.column) == "0" {
			return true
		}
	}
	return false
}

// checkMetres looks for x and y that are something else.
func (t *participantTable) checkMetres() {
	if !t.placed() || t.read[0].axis.onEarth() {
		return
	}
	const far, million = 100_000 * ddsm.Metre, 1_000_000 * ddsm.Metre
	var zero tally
	var widest, tallest, near int64
	fractions, zoned, prefixes := false, true, map[int64]bool{}
	for _, s := range t.sites {
		p := s.Place
		if p.On == market.Nowhere {
			continue
		}
		widest, tallest = max(widest, p.X, -p.X), max(tallest, p.Y, -p.Y)
		fractions = fractions || p.X%ddsm.Metre != 0 || p.Y%ddsm.Metre != 0
		if p.X == 0 && p.Y == 0 {
			zero.add(s.ID)
			continue
		}
		if max(p.X, -p.X, p.Y, -p.Y) < far {
			near++
		}
		zoned, prefixes[p.X/million] = zoned && p.X > million && p.Y > million && p.X%million > far && p.X%million < million-far, true
	}
	switch {
	case t.read[0].unit == "" && fractions && max(widest, tallest) <= 180*ddsm.Metre && min(widest, tallest) <= 90*ddsm.Metre:
		t.warnf("columns %s are read as metres, but look like degrees: if they are, name them lon and lat",
			t.names(t.read[0].column, t.read[1].column))
	case zoned && len(prefixes) > 1:
		t.warnf("the values of %s seem to start with different zone numbers, "+
			"and distances between zones would be wrong: if so, %s", t.Name(t.read[0].column), hintDegrees)
	case zero.n > 0 && near == 0 && len(prefixes) > 0:
		t.warnf("0, 0 is far from all other places, and often stands for an unknown one: check %s", zero.buyers())
	}
}

// warnOfOutliers finds the buyers who are far from the others of their pool, and would
// be among them with the other sign, or with latitude and longitude swapped.
func (all *siteList) warnOfOutliers() {
	const far = 500_000 // metres
	placed := slices.DeleteFunc(slices.Clone(all.sites), func(s *site) bool { return s.Place.On != market.Earth })
	slices.SortStableFunc(placed, func(a, b *site) int { return cmp.Compare(a.Place.X, b.Place.X) })
	byPool := map[string][]*site{}
	for _, s := range placed {
		byPool[s.Pool] = append(byPool[s.Pool], s)
	}
	for _, t := range all.tables {
		var outliers tally
		var firstMiddle string
		for _, s := range t.sites {
			if s.Place.On != market.Earth {
				continue
			}
			p, middle := pointOf(s.Place), byPool[s.Pool][(len(byPool[s.Pool])-1)/2]
			distance := geo.DistanceHaversine(p, pointOf(middle.Place))
			near := func(q orb.Point) bool { return geo.DistanceHaversine(q, pointOf(middle.Place)) < distance/5 }
			if distance > far && slices.ContainsFunc([]orb.Point{{-p[0], p[1]}, {p[0], -p[1]}, {p[1], p[0]}}, near) {
				outliers.add(s.ID)
				firstMiddle = cmp.Or(firstMiddle, middle.ID)
			}
		}
		if outliers.n > 0 {
			t.warnf("check %s: far from %q, but near it with the other hemisphere, or with lat and lon swapped",
				outliers.buyers(), firstMiddle)
		}
	}
}

// warnOfCodePage shows one name that depends on the code page.
func (t *participantTable) warnOfCodePage() {
	for _, s := range t.sites {
		for _, text := range []string{s.ID, s.Description, s.Pool, s.Firm} {
			if t.Guessed && strings.ContainsFunc(text, func(r rune) bool { return r > 0x7f }) {
				t.warnf("the text is not UTF-8, so it was read as Windows-1252, which gives %.40q on %s. "+
					"If that is wrong, name the code page, as in --encoding windows-1250", text, t.Where(s.row.Line))
				return
			}
		}
	}
}

// checkCell refuses what a spreadsheet shows for a failed formula.
func checkCell(s *sheet, row textfile.Row, column int) error {
	if cell := row.Cell(column); textfile.IsErrorValue(cell) {
		return s.Errorf(row.Line, "column %s holds the spreadsheet error %s: correct its formula", s.Name(column), cell)
	}
	return nil
}
