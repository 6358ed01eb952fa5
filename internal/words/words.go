// Package words writes counts, lists and users' text for people. It imports nothing of the project.
package words

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// shownItems is how many items [SomeOf] names.
const shownItems = 5

// Safe makes users' text fit for one line of a terminal: control characters
// and those that reorder text are written as Go escapes.
func Safe(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Count is "1 trade" or "2 trades". The one irregular noun that it knows is "entry".
func Count(n int, noun string) string {
	switch {
	case n == 1:
		return "1 " + noun
	case noun == "entry":
		return fmt.Sprintf("%d entries", n)
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// List is "a", "a and b", or "a, b and c".
func List(items []string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}

// SomeOf lists ids, or the first few of many.
func SomeOf(ids []string) string {
	text := Safe(strings.Join(ids[:min(len(ids), shownItems)], ", "))
	if len(ids) > shownItems {
		text += fmt.Sprintf(" and %d more", len(ids)-shownItems)
	}
	return text
}

// Bytes writes a size in decimal units, such as "1.2 MB".
func Bytes(n int64) string {
	if n < 1000 {
		return fmt.Sprintf("%d B", n)
	}
	size, units := float64(n)/1000, "kMGT"
	for size >= 999.95 && len(units) > 1 {
		size, units = size/1000, units[1:]
	}
	return fmt.Sprintf("%.1f %cB", size, units[0])
}

// Metres writes a length to the nearest metre.
func Metres(length float64) string { return strconv.FormatFloat(length, 'f', 0, 64) + " m" }
