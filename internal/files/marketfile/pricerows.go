package marketfile

import (
	"strconv"
	"strings"

	"auctioneer/internal/market"
)

// A PriceRow is entries that can share a price, since they come from one row of the organiser's table.
type PriceRow struct {
	ID      string
	Entries []int // the indices of ID/1, ID/2 and so on, or of the entry ID alone
}

// PriceRows puts each of a key's entries into one row. The rows are in the order of their first entries.
func PriceRows(entries []market.Participant) (rows []PriceRow) {
	index := indexByID(entries)
	taken := make([]bool, len(entries))
	for i, p := range entries {
		if taken[i] {
			continue
		}
		row := PriceRow{p.ID, []int{i}}
		id, numbered := numberedRow(entries, index, p)
		if len(numbered) > 1 {
			row = PriceRow{id, numbered}
		}
		for _, entry := range row.Entries {
			taken[entry] = true
		}
		rows = append(rows, row)
	}
	return rows
}

// indexByID takes ids in lower case.
func indexByID(entries []market.Participant) map[string][]int {
	index := make(map[string][]int, len(entries))
	for i, p := range entries {
		index[strings.ToLower(p.ID)] = []int{i}
	}
	return index
}

// numberedRow finds the entries row/1, row/2 and so on, given the first. There are none if they
// differ in more than their ids and channel numbers, or if an entry has the row's id: they then
// were rows of their own.
func numberedRow(entries []market.Participant, index map[string][]int, first market.Participant) (string, []int) {
	id, isFirst := strings.CutSuffix(first.ID, "/1")
	if !isFirst || id == "" || index[strings.ToLower(id)] != nil {
		return "", nil
	}
	var all []int
	for {
		nextID := id + "/" + strconv.Itoa(len(all)+1)
		next := index[strings.ToLower(nextID)]
		if next == nil {
			return id, all
		}
		want := first
		want.ID, want.Channel = nextID, entries[next[0]].Channel
		if entries[next[0]] != want {
			return "", nil
		}
		all = append(all, next[0])
	}
}

// UnevenBlocks finds the sites that take a least block, and whose entries do not all have one
// price, or all stay out. It gives the index of each one's first entry.
func UnevenBlocks(entries []market.Participant, prices []uint32) (uneven []int) {
	firstOf := map[string]int{}
	found := map[string]bool{}
	for i, p := range entries {
		if p.Least == 0 || found[p.Site] {
			continue
		}
		first, known := firstOf[p.Site]
		switch {
		case !known:
			firstOf[p.Site] = i
		case prices[i] != prices[first]:
			found[p.Site] = true
			uneven = append(uneven, first)
		}
	}
	return uneven
}
