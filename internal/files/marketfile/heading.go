package marketfile

import (
	"slices"
	"strings"

	"auctioneer/internal/files/textfile"
)

// A topic is what a column is about, to judge by its name.
type topic int

const (
	unrelated topic = iota
	aboutAxis       // one coordinate, or a part of one
	aboutPair       // both coordinates in one cell
	aboutPart       // minutes, seconds or a hemisphere, of no stated axis
	aboutZone       // a zone, grid or datum
	aboutRadius
	aboutQuantity
	aboutConflicts
	aboutDescription
	aboutPool
	aboutFirm
	unnamed // has no name, and follows a coordinate
	beside  // has an unknown name, and follows a latitude or a longitude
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
	unclear bool // it looks like its topic, but cannot be read as that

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
		if all[at].at = at; name == "" && at > 0 && (all[at-1].topic == aboutAxis || all[at-1].topic == unnamed && at > 1 && all[at-2].topic == aboutAxis) {
			all[at].topic = unnamed
		} else if at > 0 && all[at].topic == unrelated && all[at-1].topic == aboutAxis && all[at-1].axis.onEarth() {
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

func classify(words []string) heading {
	some := func(set wordSet) bool { return slices.ContainsFunc(words, set.has) }
	only := func(sets ...wordSet) bool {
		return !slices.ContainsFunc(words, func(w string) bool { return !slices.Concat(sets...).has(w) })
	}
	if h := classifyAxis(words); h.topic != unrelated {
		return h
	}
	switch name := strings.Join(words, " "); {
	case len(words) == 0:
		return heading{}
	case name == "description" || name == "site description":
		return heading{topic: aboutDescription}
	case name == "firm" || name == "firm name":
		return heading{topic: aboutFirm}
	case some(poolWords):
		return heading{topic: aboutPool, unclear: !only(poolWords, wordsIn("name id"))}
	case some(radiusWords):
		h := heading{topic: aboutRadius, unclear: !only(radiusWords, reachWords, fillerWords, unitNames)}
		if at := slices.IndexFunc(words, unitNames.has); at >= 0 {
			h.unit = words[at]
		}
		return h
	case some(rangeWords) && !some(nonLengths), some(unitNames) && !only(siteWords, unitNames) && only(reachWords, clashWords, siteWords, unitNames):
		return heading{topic: aboutRadius, unclear: true}
	case some(quantityWords):
		return heading{topic: aboutQuantity, unclear: !only(quantityWords, countedWords)}
	case some(countWords), name == "count", name == "number of sites", name == "channel count":
		return heading{topic: aboutQuantity, unclear: true}
	case some(conflictWords), some(clashWords):
		return heading{topic: aboutConflicts, unclear: !only(conflictWords, wordsIn("with id ids buyer buyers site sites"))}
	case some(zoneWords) && only(zoneWords, datumWords, siteWords, fillerWords, wordsIn("number no letter band name id type horizontal map national")),
		some(systemWords) && !only(systemWords, wordsIn("code")) && only(systemWords, datumWords, fillerWords, wordsIn("map ref reference spatial")):
		return heading{topic: aboutZone}
	case some(placeWords), some(wordsIn("utm mga")), some(wordsIn("grid")) && some(wordsIn("ref reference square")):
		return heading{topic: aboutPair, unclear: true}
	case only(wordsIn("location position place point site")):
		return heading{topic: aboutPair, unclear: true, weak: true}
	}
	return classifyPart(slices.DeleteFunc(words, isNumber))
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
