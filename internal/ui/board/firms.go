package board

import (
	"net/http"
	"slices"

	"auctioneer/internal/results"
	"auctioneer/internal/ui/turnout"
)

// A firmRow is one firm, or one key for which no firm is named.
type firmRow struct {
	turnout.Owner
	FirstEntry string `json:"first_entry"` // by which a reader knows a key
	turnout.Count
	Total *total `json:"total,omitempty"` // once the winners are public
}

// A total adds up the winning entries of one owner, as they are invoiced.
type total struct {
	Won int `json:"won"`
	results.Total
}

// A firmTable is some of an auction's firms.
type firmTable struct {
	Rows  []firmRow
	Pager pager
}

// findFirms lists the owners of the entries that f finds.
func (r bidList) findFirms(f filter) (found []turnout.Group[turnout.Owner]) {
	isFound := make([]bool, len(r.listing.Participants))
	for _, i := range r.find(f) {
		isFound[i] = true
	}
	for _, owner := range r.owners {
		if slices.ContainsFunc(owner.Entries, func(i int) bool { return isFound[i] }) {
			found = append(found, owner)
		}
	}
	return found
}

func (r bidList) firmTable(request *http.Request, size int) (*firmTable, error) {
	f, entries := filterOf(request), r.listing.Participants
	shown, page, err := paginate(request, r.findFirms(f), size)
	table := &firmTable{make([]firmRow, len(shown)), newPager(page, f, "firms")}
	for i, owner := range shown {
		table.Rows[i] = firmRow{Owner: owner.Name, FirstEntry: entries[owner.Entries[0]].ID, Count: owner.Count(entries, r.standing)}
		if r.result != nil && !r.result.Hidden {
			won := r.result.owned[owner.Name]
			table.Rows[i].Total = &total{Won: len(won), Total: results.TotalOf(won)}
		}
	}
	return table, err
}

func (b *board) firmsAPI(w http.ResponseWriter, r *http.Request) error {
	bids, err := b.bidList(r)
	if err != nil {
		return err
	}
	table, err := bids.firmTable(r, apiRows)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, struct {
		versioned
		paging
		Firms []firmRow `json:"firms"`
	}{v1, table.Pager.paging, table.Rows})
}
