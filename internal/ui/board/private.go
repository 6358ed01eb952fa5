package board

import (
	"slices"

	"auctioneer/internal/market"
)

// shownMembers bounds the ids in one group's row.
const shownMembers = 30

// A group is buyers who may share a channel, by their positions on the roster.
type group struct {
	pool    string
	number  int // in its pool, from 1
	members []int
}

func (r *result) addGroups(pools []market.PoolOutcome) {
	for _, p := range pools {
		for i, ids := range p.Groups {
			g := group{pool: p.Pool, number: i + 1}
			for _, id := range ids {
				if member, counted := slices.BinarySearch(r.ids, id); counted {
					g.members = append(g.members, member)
				}
			}
			r.groups = append(r.groups, g)
		}
	}
}

// A groupRow is one group, on the page that stands in for the winners.
type groupRow struct {
	Pool               string
	Number, Size, More int
	Members            []string // the first of those that the filter finds
}

// findGroups lists the groups that have a member whom the filter finds.
func (r *result) findGroups(f filter) (rows []groupRow) {
	matches := f.matcher()
	for _, g := range r.groups {
		row := groupRow{Pool: g.pool, Number: g.number, Size: len(g.members)}
		for _, i := range g.members {
			if len(row.Members) < shownMembers && matches(&r.roster[i], r.folded[i]) {
				row.Members = append(row.Members, r.ids[i])
			}
		}
		if row.More = row.Size - len(row.Members); len(row.Members) > 0 {
			rows = append(rows, row)
		}
	}
	return rows
}
