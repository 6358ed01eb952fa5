package board

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"auctioneer/internal/market"
)

// shownMembers bounds the ids in one group's row.
const shownMembers = 30

// errHidden answers for a list of winners, which would read as "nobody won" if it were empty.
var errHidden = &failure{http.StatusNotFound, market.WhyHidden}

// MarshalJSON writes null for the counts that private terms hide.
func (s summary) MarshalJSON() ([]byte, error) {
	type plain summary
	if s.WhyHidden == "" {
		return json.Marshal(plain(s))
	}
	return json.Marshal(struct {
		plain
		Trades        *int `json:"trades"`
		WinningBuyers *int `json:"winning_buyers"`
	}{plain: plain(s)})
}

// A groupRow is one group of buyers, on the page that stands in for the winners.
type groupRow struct {
	Number, Size, More int
	Members            []string // the first of those that the search finds
}

// findGroups lists the groups that have a member whom the search finds.
func (r *result) findGroups(f filter) (rows []groupRow) {
	matches := f.matcher()
	missed := func(id string) bool {
		i, counted := slices.BinarySearch(r.roster, id)
		return !counted || !matches(strings.ToLower(id), r.keys[i])
	}
	for i, members := range r.groups {
		row := groupRow{Number: i + 1, Size: len(members)}
		if f.Search != "" {
			members = slices.DeleteFunc(slices.Clone(members), missed)
		}
		if len(members) > 0 {
			row.Members = members[:min(len(members), shownMembers)]
			row.More = row.Size - len(row.Members)
			rows = append(rows, row)
		}
	}
	return rows
}

// privateView shows the prices, the groups and the buyers' places.
func (r *result) privateView(request *http.Request) (*outcomeView, error) {
	f := filter{Search: filterOf(request).Search}
	rows, page, err := paginate(request, r.findGroups(f), pageRows)
	return &outcomeView{summary: r.summary, Filter: f, GroupRows: rows, Pager: newPager(page, f, "groups"), Map: r.winnerMap(nil)}, err
}
