package ddsm

import "slices"

// A Site is the place of one buyer.
type Site struct {
	Buyer int
	At    Point
}

// Conflicts say which buyers may not share a channel.
type Conflicts struct {
	Sites    []Site   // at most one for each buyer
	Distance int64    // sites at most this far apart conflict
	Pairs    [][2]int // further buyers that conflict
}

// offMap stands for the place of a buyer without a site. No site reaches it.
var offMap = Point{0, 0, 3 * MaxCoordinate}

// FirstFit takes the buyers in the given order, a permutation of 0 to n−1, and
// puts each in the first group that holds nobody it conflicts with. Members
// are returned in increasing order, and groups in the order of their first
// members. Pairs of sites are never listed, so dense markets stay fast.
//
// It fills one group at a time, which comes to the same: a group takes, in
// order, every buyer still waiting that conflicts with none of its members.
func FirstFit(order []int, c Conflicts) [][]int {
	if len(order) == 0 {
		return nil
	}
	at := slices.Repeat([]Point{offMap}, len(order))
	for _, s := range c.Sites {
		at[s.Buyer] = s.At
	}
	listed := make([][]int32, len(order))
	for _, p := range c.Pairs {
		listed[p[0]] = append(listed[p[0]], int32(p[1]))
		listed[p[1]] = append(listed[p[1]], int32(p[0]))
	}
	waiting := newWaitingTree(order, at, c.Distance)

	var groups [][]int
	for waiting.startGroup() {
		var group []int
		for buyer, ok := waiting.take(); ok; buyer, ok = waiting.take() {
			group = append(group, buyer)
			if at[buyer] != offMap {
				waiting.barNear(buyer)
			}
			for _, other := range listed[buyer] {
				waiting.bar(int(other))
			}
		}
		slices.Sort(group)
		groups = append(groups, group)
	}
	slices.SortFunc(groups, slices.Compare)
	return groups
}
