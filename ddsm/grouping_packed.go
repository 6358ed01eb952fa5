package ddsm

import (
	"cmp"
	"slices"
	"sync"
)

// maxGraphBuyers is the most buyers whose conflicts Packed holds pair by pair.
const maxGraphBuyers = 4096

// Packed forms fewer and larger groups than [FirstFit], for an auction with
// the given number of sellers. Members are returned in increasing order, and
// groups in the order of their first members.
//
// It tries a few greedy rules, first-fit among them, and keeps the groups that
// could serve the most buyers. A larger largest group widens the range of
// prices, which makes the draw less sure of a trade. So it outgrows first-fit's
// largest only where that gains more than one buyer for each channel.
//
// Whoever verifies an outcome groups its buyers again, so the result for given
// arguments never changes. design.go states the rule.
func Packed(buyers, sellers int, c Conflicts) [][]int {
	return c.siteMap(buyers).packed(sellers)
}

func (sm *siteMap) packed(sellers int) [][]int {
	buyers := len(sm.discs)
	order := upTo(buyers)
	var g graph
	inTurn := sm.firstFit
	if buyers <= maxGraphBuyers {
		g = sm.graph()
		inTurn = g.firstFit
	}
	firstFit := inTurn(order, buyers)
	if len(firstFit) <= 1 {
		return firstFit
	}
	largest := capacity(firstFit, 1)

	var capped, uncapped [][]int
	if buyers <= maxGraphBuyers {
		capped = better(sellers, g.fill(0, largest), inTurn(g.smallestLast(), largest))
		uncapped = better(sellers, g.fill(0, buyers), g.fill(sellers, buyers))
	} else {
		sm.sweep(order, sellers < len(firstFit))
		var beside sync.WaitGroup
		beside.Go(func() { capped = inTurn(order, largest) })
		uncapped = inTurn(order, buyers)
		beside.Wait()
	}
	capped = better(sellers, firstFit, capped)
	channels := min(sellers, len(uncapped))
	if capacity(uncapped, channels) > capacity(capped, channels)+channels {
		return uncapped
	}
	return capped
}

// sweep sorts the buyers by how many listed conflicts they have, and then from
// one edge of the map to the other, so that a group's members lie close. Where
// channels are scarce the easy buyers go first, and otherwise the hard ones.
func (sm *siteMap) sweep(order []int, scarce bool) {
	listed := make([]int, len(order))
	for buyer, others := range sm.listed {
		slices.Sort(others)
		itself := func(other int32) bool { return int(other) == buyer }
		sm.listed[buyer] = slices.DeleteFunc(slices.Compact(others), itself)
		listed[buyer] = len(sm.listed[buyer])
		if !scarce {
			listed[buyer] = -listed[buyer]
		}
	}
	slices.SortFunc(order, func(a, b int) int {
		p, q := &sm.discs[a], &sm.discs[b]
		return cmp.Or(
			listed[a]-listed[b],
			cmp.Compare(2*p.at[0]+p.diameter, 2*q.at[0]+q.diameter),
			cmp.Compare(p.at[1], q.at[1]),
			cmp.Compare(p.at[2], q.at[2]),
			a-b,
		)
	})
}

// better is the grouping of greater capacity, or else of fewer groups, or else a.
func better(channels int, a, b [][]int) [][]int {
	if cmp.Or(capacity(b, channels)-capacity(a, channels), len(a)-len(b)) > 0 {
		return b
	}
	return a
}

// capacity is the most buyers that the channels could serve.
func capacity(groups [][]int, channels int) (buyers int) {
	sizes := make([]int, len(groups))
	for l, group := range groups {
		sizes[l] = len(group)
	}
	slices.Sort(sizes)
	for _, size := range sizes[max(0, len(sizes)-channels):] {
		buyers += size
	}
	return buyers
}
