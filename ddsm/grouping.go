package ddsm

import "slices"

// A Site is the place of one buyer.
type Site struct {
	Buyer int
	At    Point
}

// A Radius is how far one buyer's site reaches, from 0 to [MaxCoordinate].
type Radius struct {
	Buyer  int
	Length int64
}

// Conflicts say which buyers may not share a channel. Two sites conflict when
// they are at most the sum of their radii apart.
type Conflicts struct {
	Sites    []Site   // at most one for each buyer
	Distance int64    // twice the radius of a site that has none in Radii
	Pairs    [][2]int // further buyers that conflict
	Radii    []Radius // at most one for each site
	// Curved says that the sites come from [OnEarth], and that Distance and Radii
	// run along the surface. The straight distance between two sites is then
	// compared with the [Chord] of the sum of their radii, rounded up.
	Curved bool
}

// FirstFit takes the buyers in the given order, a permutation of 0 to n−1, and
// puts each in the first group that holds nobody it conflicts with. Members
// are returned in increasing order, and groups in the order of their first
// members. Pairs of sites are never listed, so dense markets stay fast.
//
// It fills one group at a time, which comes to the same: a group takes, in
// order, every buyer still waiting that conflicts with none of its members.
func FirstFit(order []int, c Conflicts) [][]int {
	return c.siteMap(len(order)).firstFit(order, len(order))
}

// firstFit closes a group once it has most members.
func (sm *siteMap) firstFit(order []int, most int) [][]int {
	if len(order) == 0 {
		return nil
	}
	waiting := newWaitingTree(order, sm)
	var groups [][]int
	for waiting.startGroup() {
		var group []int
		for buyer, ok := waiting.take(); ok; buyer, ok = waiting.take() {
			group = append(group, buyer)
			if len(group) == most {
				break
			}
			if sm.discs[buyer] != offMap {
				waiting.barNear(buyer)
			}
			for _, other := range sm.listed[buyer] {
				waiting.bar(int(other))
			}
		}
		groups = append(groups, group)
	}
	return inOrder(groups)
}

// inOrder sorts each group's members, and the groups by their first members.
func inOrder(groups [][]int) [][]int {
	for _, group := range groups {
		slices.Sort(group)
	}
	slices.SortFunc(groups, slices.Compare)
	return groups
}
