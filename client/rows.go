package client

import "auctioneer/internal/files/marketfile"

// A Row is entries that can share one price: the channels that one site wants, or those
// that one row of the organiser's table offers. A [Price] may name it in place of an entry.
type Row struct {
	_       extensible
	ID      string  // "harbour" for "harbour/1" and "harbour/2"; for a lone entry, its own
	Entries []Entry // at least one, in the order of their numbers
}

func (f *Form) findRows() {
	f.named = make(map[string][]int, len(f.Entries))
	for i, entry := range f.Entries {
		f.named[entry.ID] = []int{i}
	}
	for _, found := range marketfile.PriceRows(f.sender.Entries) {
		row := Row{ID: found.ID}
		for _, i := range found.Entries {
			row.Entries = append(row.Entries, f.Entries[i])
		}
		f.Rows = append(f.Rows, row)
		f.named[row.ID] = found.Entries
	}
}
