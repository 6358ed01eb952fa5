package board

import (
	"net/http"

	"auctioneer/internal/words"
)

// shownMembers bounds the ids in one group's row.
const shownMembers = 30

// A groupRow is one group, on the page that stands in for private winners.
type groupRow struct {
	Pool               string
	Number, Size, More int      // Number is from 1, in its pool
	Members            []string // the first of those that the filter finds
}

func (r *result) fillGroups(v *outcomeView, request *http.Request) error {
	f := filterOf(request)
	shown, page, err := paginate(request, r.findGroups(f), pageRows)
	v.Groups = shown
	v.Found = words.Count(page.Total, "group")
	v.Pager = newPager(page, f, "groups")
	v.Map = r.mapOf(f, nil, nil)
	return err
}

// findGroups lists the groups that have a member whom the filter finds.
func (r *result) findGroups(f filter) (rows []groupRow) {
	finds := r.finder(f)
	found := make(map[string]bool, len(r.Entries))
	for i := range r.Entries {
		found[r.Entries[i].ID] = finds(&r.Entries[i])
	}
	for _, pool := range r.Pools {
		for g, members := range pool.Members {
			row := groupRow{Pool: pool.Name, Number: g + 1, Size: len(members)}
			for _, id := range members {
				if len(row.Members) < shownMembers && found[id] {
					row.Members = append(row.Members, id)
				}
			}
			row.More = row.Size - len(row.Members)
			if len(row.Members) > 0 {
				rows = append(rows, row)
			}
		}
	}
	return rows
}
