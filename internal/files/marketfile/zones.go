package marketfile

import (
	"regexp"
	"strconv"
	"strings"

	"auctioneer/ddsm"
	"auctioneer/internal/files/textfile"
	"auctioneer/internal/market"
)

// A grid is what a cell or a header says that x and y are measured on.
type grid struct {
	text string
	zone int  // of UTM, or 0
	band byte // its letter, or 0
}

var (
	utmZone  = regexp.MustCompile(`^(?:\D.*?)?(?:UTM|MGA|ZONE|^) ?0?(\d\d?) ?([C-X])?$`)
	utmCode  = regexp.MustCompile(`^(?:EPSG\D*)?(326|327|258|269)(\d\d)$`)
	mercator = regexp.MustCompile(`\b(3857|900913|3395)\b|(WEB|PSEUDO|WORLD)[ _-]?MERCATOR`)
	inDegree = regexp.MustCompile(`\b(` + textfile.NearWGS84 + `)\b|CRS:?84`)
	gridRef  = regexp.MustCompile(`^[A-Z]{1,2} ?\d{2,} ?\d{2,}$`) // a place, such as TQ 300 800, and no map
)

func parseGrid(text string) grid {
	g := grid{text: strings.ToUpper(text)}
	if gridRef.MatchString(g.text) {
		return grid{}
	}
	if m := utmCode.FindStringSubmatch(g.text); m != nil {
		if g.zone, _ = strconv.Atoi(m[2]); m[1] == "327" {
			g.band = 'C'
		} else {
			g.band = 'N'
		}
	} else if m := utmZone.FindStringSubmatch(g.text); m != nil {
		if g.zone, _ = strconv.Atoi(m[1]); m[2] != "" {
			g.band = m[2][0]
		}
	}
	return g
}

// same is true of two bands of one zone, unless the equator may part them.
// S is a band in the north, and also stands for the south.
func (g grid) same(o grid) bool {
	if g.zone == 0 || o.zone == 0 {
		return textfile.Keyword(g.text) == textfile.Keyword(o.text)
	}
	low, high := min(g.band, o.band), max(g.band, o.band)
	return g.zone == o.zone && (low == 0 || (low < 'N') == (high < 'N') && (low != 'N' || high != 'S'))
}

// A gridSeen is the first statement of its kind, which all others must match.
type gridSeen struct {
	grid
	by *site
}

const hintDegrees = "convert the places to latitude and longitude"

// checkGrids refuses x and y that are not on one flat map. It compares with
// what earlier tables have put in seen.
func (t *participantTable) checkGrids(seen map[string]gridSeen) error {
	x := t.read[0]
	if !t.placed() {
		return nil
	}
	if x.axis.onEarth() {
		t.checkDatums()
		return nil
	}
	if x.grid != "" {
		if err := t.compareGrids(seen, x.heading, func(*site) string { return x.grid }); err != nil {
			return err
		}
	}
	for _, h := range t.headings {
		if h.topic == aboutZone || h.topic == aboutPart && h.part == hemisphere && !h.weak || h.topic == aboutAxis && h.axis == axisLat && h.part == hemisphere {
			if err := t.compareGrids(seen, h, func(s *site) string { return s.row.Cell(h.column) }); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *participantTable) compareGrids(seen map[string]gridSeen, h heading, textOf func(*site) string) error {
	var blank tally
	stated := false
	for _, s := range t.sites {
		if s.Place.On == market.Nowhere {
			continue
		}
		g, kind := parseGrid(textOf(s)), textfile.Keyword(t.Heading(h.column))
		if g.zone != 0 {
			kind = "zone"
		}
		first, known := seen[kind]
		switch stated = stated || g.text != ""; {
		case g.text == "":
			blank.add(s.ID)
		case mercator.MatchString(g.text):
			return t.Errorf(s.row.Line, "x and y are in %.40q, a Mercator map that stretches distances: %s",
				g.text, hintDegrees)
		case inDegree.MatchString(g.text):
			return t.Errorf(s.row.Line, "x and y are in %.40q, which is degrees: name the columns lon and lat", g.text)
		case !known:
			seen[kind] = gridSeen{g, s}
		case first.same(g):
		case max(s.Place.X, -s.Place.X) < 100_000*ddsm.Metre || g.zone == 0 && kind == "zone" && !strings.ContainsAny(g.text, "0123456789"):
			// No national grid has such small numbers, or such names for its zones.
			t.warnf("column %s differs between buyers, and is not read: x and y are taken to be on one map",
				t.Name(h.column))
			return nil
		default:
			return t.Errorf(s.row.Line, "the zones differ: column %s has %.40q here and %.40q %s, "+
				"so distances would be wrong: %s, or rename a column that names no map",
				t.Name(h.column), g.text, first.text, first.by.location(s), hintDegrees)
		}
	}
	if stated && h.topic != aboutAxis {
		t.use("the zone of x and y", h.column)
	}
	if stated && blank.n > 0 {
		t.warnf("column %s is empty for %s: they are taken to be in the others' zone", t.Name(h.column), blank.buyers())
	}
	return nil
}

// checkDatums warns of degrees on a datum that is far from WGS 84.
func (t *participantTable) checkDatums() {
	for _, h := range t.headings {
		old := h.column == t.read[0].column && oldDatum.MatchString(h.grid)
		if old || h.topic == aboutZone && t.firstBuyer(func(row textfile.Row) bool {
			return oldDatum.MatchString(t.Heading(h.column) + " " + row.Cell(h.column))
		}) != nil {
			t.warnf("column %s names an old datum, but all places are taken as WGS 84: "+
				"they may be a few hundred metres off", t.Name(h.column))
		}
	}
}
