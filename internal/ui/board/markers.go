package board

import (
	"fmt"
	"image"
	"slices"
	"strings"
	"unicode/utf8"
)

// Labels, in the map's units. Their size is that in board.css.
const (
	maxLabelled   = 60 // markers on a map that has labels
	maxLabelRunes = 16
	runeWidth     = 16
	labelHeight   = 28
	labelGap      = 20
	namedInTitle  = 4
)

// A marker stands for the entries at one point.
type marker struct {
	point
	Title   string
	entries []int // positions in the list or the roster
}

// markersAt has a marker for each point of a sample of the entries, with a title from their names.
func markersAt(entries []int, points []point, name func(int) string) (markers []marker) {
	index := map[point]int{}
	for _, i := range sample(entries, maxMarks) {
		k, seen := index[points[i]]
		if !seen {
			k, index[points[i]] = len(markers), len(markers)
			markers = append(markers, marker{point: points[i]})
		}
		markers[k].entries = append(markers[k].entries, i)
	}
	for k, d := range markers {
		var names []string
		for _, i := range d.entries[:min(len(d.entries), namedInTitle)] {
			names = append(names, name(i))
		}
		if more := len(d.entries) - namedInTitle; more > 0 {
			names = append(names, fmt.Sprintf("and %d more", more))
		}
		markers[k].Title = strings.Join(names, "\n")
	}
	return markers
}

// A label is written beside a marker, for a screen with no pointer to hover.
type label struct {
	X, Y int // the middle of its text
	Text string
}

// labelsOf labels a sparse map's markers, as far as there is room on either side.
func labelsOf(markers []marker, id func(int) string) (labels []label) {
	if len(markers) > maxLabelled {
		return nil
	}
	var taken []image.Rectangle
	for _, d := range markers {
		taken = append(taken, boxAround(int(d.X), int(d.Y), labelGap))
	}
	for _, d := range markers {
		text := id(d.entries[0])
		if utf8.RuneCountInString(text) > maxLabelRunes {
			text = fmt.Sprintf("%.*s…", maxLabelRunes-1, text)
		}
		if more := len(d.entries) - 1; more > 0 {
			text += fmt.Sprintf(" +%d", more)
		}
		width := runeWidth * utf8.RuneCountInString(text)
		for _, side := range []int{1, -1} {
			x := int(d.X) + side*(labelGap+width/2)
			if box := boxAround(x, int(d.Y), width); box.Min.X >= 0 && box.Max.X <= mapWidth && !slices.ContainsFunc(taken, box.Overlaps) {
				labels, taken = append(labels, label{x, int(d.Y), text}), append(taken, box)
				break
			}
		}
	}
	return labels
}

func boxAround(x, y, width int) image.Rectangle {
	return image.Rect(x-width/2, y-labelHeight/2, x+width/2, y+labelHeight/2)
}
