package marketfile

import (
	"regexp"
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
)

// placeLike matches a cell with an angle in parts, a pair of decimals, or a point in WKT.
var placeLike = regexp.MustCompile(`\d ?[°º]\s*\d|\d[NSEW]\d\d|\d\.\d{2,}[,; ]+-?\d+\.\d\d|(?i:POINT ?Z? ?\()|^-?\d{1,3}[.,]\d{4,}°? ?[NSEW]?$`)

// warnOfUnread names the filled columns that look like a place, and were not read.
func (t *participantTable) warnOfUnread() {
	var columns []int
	for _, h := range t.unread {
		sample := t.sample(h.column)
		likely := sample != "" && (!h.weak || !h.unclear || placeLike.MatchString(sample) || h.topic == aboutAxis && !t.placed() && isNumber(strings.TrimLeft(sample, "-")+" "))
		if h.topic == aboutPart { // only beside a coordinate is a lone "min" or "dir" a part of one
			likely = sample != "" && t.placed() && t.read[0].axis.onEarth() && (!h.weak || t.follows(h) && (h.part != hemisphere || !isNumber(sample)))
		} else if h.part == hemisphere && t.placed() && !t.read[0].axis.onEarth() {
			likely = false // it is checked as a zone
		}
		if likely && !slices.Contains(columns, h.column) {
			columns = append(columns, h.column)
		}
	}
	slices.Sort(columns)
	switch names := t.names(columns...); {
	case names != "" && t.placed():
		t.warnf("not read, although it looks like a place: %s", names)
	case names != "":
		t.warnf("not read, although it looks like a place: %s. Give columns lat,lon in degrees or x,y in metres", names)
	case !t.placed():
		for name, cell := range t.Samples {
			if placeLike.MatchString(cell) && !t.isOwn(name) {
				t.warnf("not read, although its cells look like a place: %.60q. "+
					"Give columns lat,lon in degrees or x,y in metres", name)
			}
		}
	}
}

// priceLike matches the heading of a column of prices.
var priceLike = regexp.MustCompile(`(?i)(^|[^\pL])(price|bid|quote|quotation|ask|offer|budget|valuation)s?($|[^\pL])`)

// warnOfPrices is for a table that goes to the organiser, and so should hold no price.
func (t *participantTable) warnOfPrices() {
	for name, cell := range t.Samples {
		if priceLike.MatchString(name) && !t.isOwn(name) && strings.ContainsAny(cell, "0123456789") {
			t.warnf("column %.60q seems to hold prices. It is not read, but whoever gets this file can see them: "+
				"take it out before the file is sent, since prices go only into a sealed bid", name)
		}
	}
}

func (t *participantTable) isOwn(name string) bool {
	return slices.ContainsFunc([]int{colID, colOwn, colBid, colAsk}, func(c int) bool { return t.Has(c) && t.Heading(c) == name })
}

// follows reports whether h stands right after a column of the place.
func (t *participantTable) follows(h heading) bool {
	return slices.ContainsFunc(slices.Concat(t.read[0].columns(), t.read[1].columns()), func(c int) bool { return c != none && t.Position(c) == h.at-1 })
}

// checkUnreadParts refuses an unread column that is likely to complete a latitude
// or a longitude. The places are coarse if they are all whole degrees.
func (t *participantTable) checkUnreadParts(coarse bool) error {
	for _, h := range t.headings {
		sample := t.sample(h.column)
		letter, _ := parseDirection(sample)
		isPart := false
		switch c := t.read[h.axis%2]; {
		case sample == "":
		case h.topic == unnamed, h.topic == aboutPart && h.part != hemisphere && t.follows(h):
			isPart = coarse || letter != noDirection
		case h.topic == aboutAxis && h.unclear && h.axis == c.axis && c.rank() < 2:
			isPart = h.part == minutes && coarse || h.part == seconds && c.minutes != none && c.seconds == none || letter != noDirection && c.hemisphere == none
		}
		if isPart {
			return t.Errorf(0, "column %s may hold minutes, seconds or hemispheres: name the columns like lat_deg, "+
				"lat_min, lat_sec and lat_dir, "+
				"in a header of one row", t.Name(h.column))
		}
	}
	for _, h := range t.headings {
		negative := func(row textfile.Row) bool {
			s, _ := parseDirection(row.Cell(h.column))
			return s.negative() && s.axis() == h.axis
		}
		switch {
		case h.topic == unnamed && t.sample(h.column) != "":
			t.warnf("column %s has no name and stands beside a coordinate: it is not read", t.Name(h.column))
		case h.topic == beside && t.read[h.axis%2].hemisphere == none && t.firstBuyer(negative) != nil:
			t.warnf("column %s is not read: if it holds hemispheres, name it %v_dir", t.Name(h.column), h.axis)
		}
	}
	return nil
}
