package changes

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"auctioneer/internal/files/marketfile"
	"auctioneer/internal/market"
	"auctioneer/internal/results"
	"auctioneer/internal/words"
)

// A Row is a row of the organiser's table that is added, removed or changed, in words.
// Of a changed one, they say only what differs.
type Row struct {
	ID  string `json:"id"`
	Old string `json:"old,omitempty"` // empty if it is added
	New string `json:"new,omitempty"` // empty if it is removed
}

// A listedRow is so many entries that differ only in their ids.
type listedRow struct {
	market.Participant
	quantity int
}

func rowsOf(entries []market.Participant) map[string]listedRow {
	rows := map[string]listedRow{}
	for _, row := range marketfile.PriceRows(entries) {
		rows[row.ID] = listedRow{entries[row.Entries[0]], len(row.Entries)}
	}
	return rows
}

// compare lists the rows that differ in id order, and counts the others.
func compare(before, after []market.Participant) (differing []Row, unchanged int) {
	oldRows, newRows := rowsOf(before), rowsOf(after)
	all := maps.Clone(oldRows)
	maps.Copy(all, newRows)
	differing = []Row{}
	for _, id := range slices.Sorted(maps.Keys(all)) {
		old, wasListed := oldRows[id]
		now, isListed := newRows[id]
		switch {
		case old == now:
			unchanged++
		case !wasListed:
			differing = append(differing, Row{ID: id, New: now.whole()})
		case !isListed:
			differing = append(differing, Row{ID: id, Old: old.whole()})
		default:
			differing = append(differing, Row{ID: id, Old: old.unlike(now), New: now.unlike(old)})
		}
	}
	return differing, unchanged
}

// A trait is one thing that a row says. One that goes without saying is shown only if it changes.
type trait struct {
	text   string
	stated bool
}

// traits has one for every field that can differ between two rows of one key and id.
func (r listedRow) traits() []trait {
	c := r.Cells()
	quoted := func(text string) string { return `"` + text + `"` }
	place := "no place"
	if c.Lat != "" {
		place = fmt.Sprintf("lat %s, lon %s", c.Lat, c.Lon)
	} else if c.X != "" {
		place = fmt.Sprintf("x %s, y %s", c.X, c.Y)
	}
	return []trait{
		{words.Count(r.quantity, "channel"), true},
		{place, true},
		optional(c.Radius != "", "radius "+c.Radius+" m", "no radius"),
		optional(c.Pool != "", "pool "+quoted(c.Pool), "no pool"),
		optional(c.Channels != "", "can use "+results.ChannelsInWords(c.Channels.Ranges()...), "can use any"),
		optional(c.Least != 0, fmt.Sprintf("a block of at least %d", c.Least), "a block of any size"),
		optional(c.Description != "", quoted(c.Description), "no description"),
		{optional(c.Firm != "", "firm "+quoted(c.Firm), "no firm").text, false}, // the title has it
	}
}

func optional(set bool, text, otherwise string) trait {
	if set {
		return trait{text, true}
	}
	return trait{otherwise, false}
}

func (r listedRow) whole() string {
	var said []string
	for _, t := range r.traits() {
		if t.stated {
			said = append(said, t.text)
		}
	}
	return strings.Join(said, "; ")
}

// unlike says in what r differs from another row of the same id.
func (r listedRow) unlike(other listedRow) string {
	var said []string
	others := other.traits()
	for i, t := range r.traits() {
		if t != others[i] {
			said = append(said, t.text)
		}
	}
	if r.quantity > 1 && other.quantity > 1 && r.Site != other.Site {
		said = append(said, optional(r.Site != "", "all at one site", "each a site of its own").text)
	}
	return strings.Join(said, "; ")
}
