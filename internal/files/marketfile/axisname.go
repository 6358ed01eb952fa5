package marketfile

import (
	"slices"
	"strings"
)

// classifyAxis reads the name of a coordinate's column. Unknown words before
// the axis say whose place it is. One after it could be a unit or change the
// meaning ("latitude error"), and makes the heading unclear.
func classifyAxis(words words) heading {
	at, h := findAxis(words)
	if at == none {
		return heading{}
	}
	var qualifier, grid []string
	var parts []part
	var directions []direction
	for i, word := range words {
		p := part(slices.IndexFunc(partWords[:], func(s wordSet) bool { return s.has(word) }))
		switch {
		case i == at, h.axis.onEarth() && (axisWords[axisX].has(word) || axisWords[axisY].has(word)), axisWords[h.axis].has(word):
		case h.axis.onEarth() && axisWords[h.axis.partner()].has(word):
			h.topic, h.weak = aboutPair, false
		case !h.axis.onEarth() && unitNames.has(word):
			h.unit, h.unclear = word, h.unclear || h.unit != "" || i > 0 && isNumber(words[i-1]) && strings.HasSuffix(words[i-1], "0") // "x (100 m)"
		case p == degrees && !h.axis.onEarth() && word != "d":
			h.axis, h.plain = h.axis+axisLon, false // x in degrees is a longitude
			parts = append(parts, p)
		case datumWords.has(word), grid != nil && (isNumber(word) || len(word) == 1 && !h.axis.onEarth()):
			grid = append(grid, word)
		case h.axis.onEarth() && p > whole:
			parts = append(parts, p)
		case h.axis.onEarth() && directionWords[word] != noDirection:
			directions = append(directions, directionWords[word])
		case word == "o" && strings.HasSuffix(words[at], "nge"): // "Länge (O)"
			directions = append(directions, east)
		case packedWords.has(word):
			h.packed = true
		case fillerWords.has(word):
			h.plain = false
		case i < at, siteWords.has(word), isNumber(word):
			qualifier = append(qualifier, word)
		default:
			h.unclear = true
		}
	}
	h.qualifier, h.grid = strings.Join(qualifier, " "), strings.Join(grid, " ")
	h.plain = h.plain && qualifier == nil && grid == nil && !h.packed && unitOf(h).name == "metres"
	switch parts = slices.Compact(parts); {
	case len(parts) > 1: // "Latitude (deg min sec)"
		h.packed = true
	case len(parts) == 1:
		h.part = parts[0]
	}
	if len(directions) == 1 {
		h.direction = directions[0]
	} else if len(directions) > 1 && h.part == whole {
		h.part = hemisphere // or the whole coordinate with a letter: the cells will tell
	}
	return h
}

// findAxis is the position of the word that names an axis, or none.
func findAxis(words []string) (int, heading) {
	for _, axes := range [][]axis{{axisLon, axisLat}, {axisX, axisY}} {
		for at, word := range words {
			for _, a := range axes {
				if axisWords[a].has(word) {
					return at, heading{topic: aboutAxis, axis: a, plain: usualWords.has(word), weak: weakWords.has(word)}
				}
			}
		}
	}
	// "East" and "North", or "UTM E" and "UTM N".
	last := len(words) - 1
	if last > 0 && unitNames.has(words[last]) {
		last--
	}
	if last >= 0 && (len(words[last]) > 1 || datumWords.has(words[0])) {
		switch directionWords[words[last]] {
		case east:
			return last, heading{topic: aboutAxis, axis: axisX, weak: true}
		case north:
			return last, heading{topic: aboutAxis, axis: axisY, weak: true}
		}
	}
	return none, heading{}
}
