package marketfile

import (
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
)

// A topic is what a column is about, to judge by its name.
type topic int

const (
	unrelated   topic = iota
	aboutAxis         // one coordinate, or a part of one
	aboutPair         // both coordinates in one cell
	aboutPart         // minutes, seconds or a hemisphere, of no stated axis
	aboutZone         // a zone, grid or datum
	aboutColumn       // one of the declared columns, other than a coordinate
	aboutRegion       // a county or the like, which may be meant as a pool
	aboutBand         // a band or a tier, likewise
	aboutWish         // a budget or another limit that no rule honours
	unnamed           // has no name, and follows a coordinate
	beside            // has an unknown name, and follows a latitude or a longitude
)

type axis int

const (
	axisX axis = iota
	axisY
	axisLon
	axisLat
)

func (a axis) String() string { return [...]string{"x", "y", "lon", "lat"}[a] }
func (a axis) onEarth() bool  { return a >= axisLon }
func (a axis) partner() axis  { return a ^ 1 }

// A part is the piece of a coordinate that a column holds.
type part int

const (
	whole part = iota
	degrees
	minutes
	seconds
	hemisphere
)

// A heading is what a column's name says.
type heading struct {
	column  int // in a row's cells
	at      int // in the header
	topic   topic
	of      *column // if it is aboutColumn
	unclear bool    // it looks like its topic, but cannot be read as that

	axis      axis // of a pair, the first
	part      part
	qualifier string // the words that tell one place from another, such as "transmitter"
	plain     bool   // the name is a usual one, with no more than a part or "metres" beside it
	weak      bool
	direction direction // the hemisphere of all its values
	packed    bool      // 480600 is 48°06′00″
	unit      string    // of a length
	grid      string    // the datum or zone, as in "utm 32"
}

// readHeadings judges every name in a header, and keeps the related ones.
func readHeadings(header []string) (related []heading) {
	all := make([]heading, len(header))
	for at, name := range header {
		all[at] = classify(headerWords(name))
		all[at].at = at
		before := func(by int, about topic) bool { return at >= by && all[at-by].topic == about }
		if name == "" && (before(1, aboutAxis) || before(1, unnamed) && before(2, aboutAxis)) {
			all[at].topic = unnamed
		} else if all[at].topic == unrelated && before(1, aboutAxis) && all[at-1].axis.onEarth() {
			all[at].topic, all[at].axis = beside, all[at-1].axis
		}
	}
	related = slices.DeleteFunc(all, func(h heading) bool { return h.topic == unrelated })
	related = related[:min(len(related), maxRelated)]
	inheritAxes(related)
	for i, h := range related {
		sibling := func(a axis, p part) bool {
			return slices.ContainsFunc(related, func(o heading) bool {
				return o.topic == aboutAxis && o.axis == a && o.part == p && o.qualifier == h.qualifier
			})
		}
		switch {
		case h.topic != aboutAxis:
		case h.direction == south && h.part == whole && (h.axis == axisLon || sibling(h.axis, minutes)):
			related[i].part, related[i].direction = seconds, noDirection // lat_d, lat_m, lat_s
		case h.direction != noDirection && h.direction.axis() != h.axis:
			related[i].unclear = true
		case h.weak && !sibling(h.axis.partner(), whole) && !sibling(h.axis.partner(), degrees):
			related[i].unclear = true
		}
	}
	return related
}

const maxRelated = 256

// inheritAxes reads the header "Lat Deg, Min, Sec, Lon Deg, Min, Sec". A lone
// "Direction" stays as it is: it may be the antenna's.
func inheritAxes(related []heading) {
	var follows [hemisphere + 1][2]bool
	inherited := slices.Clone(related)
	for i := 1; i < len(inherited); i++ {
		h, before := &inherited[i], inherited[i-1]
		if h.topic == aboutPart && before.topic == aboutAxis && before.axis.onEarth() && before.at == h.at-1 {
			h.topic, h.axis, h.qualifier = aboutAxis, before.axis, before.qualifier
			follows[h.part][h.axis-axisLon] = true
		}
	}
	for i, h := range inherited {
		if follows[h.part] == [2]bool{true, true} {
			related[i] = h
		}
	}
}

func classify(name words) heading {
	if len(name) == 0 {
		return heading{}
	}
	for _, judge := range []func(words) heading{classifyAxis, classifyColumn, classifyPlace, classifyUnread} {
		h := judge(name)
		if h.topic != unrelated {
			return h
		}
	}
	return classifyPart(slices.DeleteFunc(name, isNumber))
}

// classifyPlace reads the names of zones, and of places in one cell.
func classifyPlace(name words) heading {
	besideZone := wordsIn("number no letter band name id type horizontal map national")
	isZone := name.some(zoneWords) && name.only(zoneWords, datumWords, siteWords, fillerWords, besideZone)
	isSystem := name.some(systemWords) && !name.only(systemWords, wordsIn("code")) &&
		name.only(systemWords, datumWords, fillerWords, wordsIn("map ref reference spatial"))
	isGridReference := name.some(wordsIn("grid")) && name.some(wordsIn("ref reference square"))
	switch {
	case isZone, isSystem:
		return heading{topic: aboutZone}
	case name.some(placeWords, wordsIn("utm mga")), isGridReference:
		return heading{topic: aboutPair, unclear: true}
	case name.only(wordsIn("location position place point site")):
		return heading{topic: aboutPair, unclear: true, weak: true}
	}
	return heading{}
}

// classifyPart reads names such as "Min", "Hemisphere" and "N/S".
func classifyPart(words []string) heading {
	switch strings.Join(words, "") {
	case "ns", "sn", "nors", "northsouth":
		return heading{topic: aboutAxis, axis: axisLat, part: hemisphere}
	case "ew", "we", "eorw", "eastwest":
		return heading{topic: aboutAxis, axis: axisLon, part: hemisphere}
	case "s":
		return heading{topic: aboutPart, part: seconds}
	}
	for p := minutes; p <= hemisphere && len(words) == 1; p++ {
		if partWords[p].has(words[0]) {
			return heading{topic: aboutPart, part: p, weak: !strings.HasPrefix(words[0], "hem")}
		}
	}
	return heading{}
}

func isNumber(word string) bool { return word[0] >= '0' && word[0] <= '9' }

// picks are the related columns, for a layout of so many columns of its own.
func picks(related []heading, first int) []textfile.Pick {
	picked := make([]textfile.Pick, len(related))
	for i, h := range related {
		related[i].column = first + i
		picked[i] = textfile.Pick{At: h.at, Checked: h.topic == aboutAxis && !h.unclear}
	}
	return picked
}
