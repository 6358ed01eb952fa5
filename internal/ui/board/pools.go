package board

import (
	"net/http"
	"strings"

	"auctioneer/internal/market"
	"auctioneer/internal/ui/turnout"
)

// shownPools is how many pools stand on an auction's own page.
const shownPools = 8

// A poolRow is one pool, with the terms that hold in it.
type poolRow struct {
	Pool        string `json:"pool"`
	Description string `json:"description,omitempty"` // the pool's own
	MinPrice    string `json:"min_price,omitempty"`
	MaxPrice    string `json:"max_price,omitempty"`
	turnout.Count
	Outcome *summary `json:"outcome,omitempty"`
}

// A poolTable is some of an auction's pools.
type poolTable struct {
	Rows  []poolRow
	Pager pager
}

// findPools takes a search for part of a pool's name or of its own description.
func (r bidList) findPools(f filter) (found []turnout.Group[string]) {
	part := fold(f.Search)
	for _, pool := range r.pools {
		if allows(f.Pool, pool.Name) && (part == "" || strings.Contains(fold(pool.Name, r.description(pool.Name)), part)) &&
			(!f.Missing || pool.Count(r.listing.Participants, r.standing).EmptySide() != "") {
			found = append(found, pool)
		}
	}
	return found
}

func (r bidList) description(pool string) string {
	return market.Terms{}.In(pool, r.listing.PoolTerms).Description
}

func (r bidList) poolRows(pools []turnout.Group[string]) []poolRow {
	rows := make([]poolRow, len(pools))
	for i, pool := range pools {
		row := poolRow{Pool: pool.Name, Description: r.description(pool.Name), Count: pool.Count(r.listing.Participants, r.standing)}
		terms := r.listing.Terms.In(pool.Name, r.listing.PoolTerms)
		if terms.ListMin != 0 {
			row.MinPrice = terms.Amount(terms.ListMin)
		}
		if terms.ListMax != 0 {
			row.MaxPrice = terms.Amount(terms.ListMax)
		}
		if r.result != nil && r.result.Pool(pool.Name) != nil {
			row.Outcome = new(r.result.summaryOf(r.result.Pool(pool.Name).Figures))
		}
		rows[i] = row
	}
	return rows
}

func (r bidList) poolTable(request *http.Request, size int) (*poolTable, error) {
	f := filterOf(request)
	shown, page, err := paginate(request, r.findPools(f), size)
	return &poolTable{r.poolRows(shown), newPager(page, f, "pools")}, err
}

func (b *board) poolsAPI(w http.ResponseWriter, r *http.Request) error {
	bids, err := b.bidList(r)
	if err != nil {
		return err
	}
	table, err := bids.poolTable(r, apiRows)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, struct {
		versioned
		paging
		Pools []poolRow `json:"pools"`
	}{v1, table.Pager.paging, table.Rows})
}
