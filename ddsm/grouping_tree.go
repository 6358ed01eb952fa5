package ddsm

import (
	"cmp"
	"slices"
)

// leafSites is the most sites in a leaf of a siteTree.
const leafSites = 64

// A siteTree is a static k-d tree over the buyers' sites. Each node knows the
// groups placed below it, so a node wholly in range costs one union of
// bitsets, and only the leaves on the rim of the range are read site by site.
type siteTree struct {
	root  *siteNode
	sites []placedSite // every node covers a run of them
	index []int        // by buyer, into sites; unplaced for a buyer with no site
	reach area
}

type placedSite struct {
	Site
	group int
}

type siteNode struct {
	low, high   Point // the bounding box
	from, to    int
	groups      groupSet
	left, right *siteNode
}

func newSiteTree(buyers int, sites []Site, distance int64) *siteTree {
	t := &siteTree{index: slices.Repeat([]int{unplaced}, buyers), reach: area{}.plusSquare(distance)}
	t.sites = make([]placedSite, len(sites))
	for i, s := range sites {
		t.sites[i] = placedSite{s, unplaced}
	}
	if len(sites) > 0 {
		t.root = t.build(0, len(sites))
	}
	for i, s := range t.sites {
		t.index[s.Buyer] = i
	}
	return t
}

// build halves sites[from:to] along the longest side of their box.
func (t *siteTree) build(from, to int) *siteNode {
	sites := t.sites[from:to]
	n := &siteNode{low: sites[0].At, high: sites[0].At, from: from, to: to}
	for _, s := range sites {
		for axis, v := range s.At {
			n.low[axis], n.high[axis] = min(n.low[axis], v), max(n.high[axis], v)
		}
	}
	if len(sites) <= leafSites || n.low == n.high {
		return n
	}
	longest := 0
	for axis := range n.low {
		if n.high[axis]-n.low[axis] > n.high[longest]-n.low[longest] {
			longest = axis
		}
	}
	slices.SortFunc(sites, func(a, b placedSite) int { return cmp.Compare(a.At[longest], b.At[longest]) })
	n.left, n.right = t.build(from, (from+to)/2), t.build((from+to)/2, to)
	return n
}

func (t *siteTree) place(buyer, group int) {
	i := t.index[buyer]
	if i == unplaced {
		return
	}
	t.sites[i].group = group
	for n := t.root; n != nil; {
		n.groups.add(group)
		if n.left != nil && i < n.left.to {
			n = n.left
		} else {
			n = n.right
		}
	}
}

// addGroupsNear adds to taken the groups of the buyers placed within reach.
func (t *siteTree) addGroupsNear(buyer int, taken *groupSet) {
	if i := t.index[buyer]; i != unplaced {
		t.visit(t.root, t.sites[i].At, taken)
	}
}

func (t *siteTree) visit(n *siteNode, p Point, taken *groupSet) {
	var nearest, farthest area
	for axis, v := range p {
		nearest = nearest.plusSquare(max(n.low[axis]-v, v-n.high[axis], 0))
		farthest = farthest.plusSquare(max(v-n.low[axis], n.high[axis]-v))
	}
	switch {
	case nearest.exceeds(t.reach):
	case !farthest.exceeds(t.reach):
		taken.addAll(&n.groups)
	case n.left != nil:
		t.visit(n.left, p, taken)
		t.visit(n.right, p, taken)
	default:
		for _, s := range t.sites[n.from:n.to] {
			if s.group != unplaced && !(area{}).plusSquare(s.At[0]-p[0]).plusSquare(s.At[1]-p[1]).plusSquare(s.At[2]-p[2]).exceeds(t.reach) {
				taken.add(s.group)
			}
		}
	}
}
