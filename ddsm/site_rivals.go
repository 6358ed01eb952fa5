package ddsm

import (
	"cmp"
	"fmt"
	"slices"
)

// maxRivalPairs bounds the pairs of sites that have a separation.
const maxRivalPairs = 1 << 24

// A Rival is another site, whose channel numbers must differ from one's own by at least Separation.
type Rival struct{ Site, Separation int32 }

// A rivalry is two sites and their separation.
type rivalry struct{ a, b, separation int32 }

func (g *SiteGraph) listRivals() error {
	search := pairSearch{siteMap: g.Conflicts.siteMap(len(g.Sites)), adjacent: g.AdjacentDistance}
	for _, pair := range g.Conflicts.Pairs {
		search.add(pair[0], pair[1], 1)
	}
	for _, s := range g.Separations {
		search.add(s.A, s.B, s.Channels)
	}
	for _, site := range g.Conflicts.Sites {
		search.placed = append(search.placed, site.Buyer)
	}
	if len(search.placed) > 0 {
		search.inside(newWaitingTree(search.placed, search.siteMap).root)
	}
	if search.overLimit() {
		return fmt.Errorf("more than %d pairs of sites interfere, which is the limit: "+
			`check the distances and their units, or use mechanism = "single"`, maxRivalPairs)
	}
	g.Rivals = bySite(len(g.Sites), search.found)
	return nil
}

// bySite lists each pair under both of its sites, once, with its largest separation.
func bySite(sites int, pairs []rivalry) [][]Rival {
	counts := make([]int, sites)
	for _, pair := range pairs {
		counts[pair.a]++
		counts[pair.b]++
	}
	rivals := make([][]Rival, sites)
	room := make([]Rival, 2*len(pairs))
	for site, count := range counts {
		rivals[site] = room[:0:count]
		room = room[count:]
	}
	for _, pair := range pairs {
		rivals[pair.a] = append(rivals[pair.a], Rival{pair.b, pair.separation})
		rivals[pair.b] = append(rivals[pair.b], Rival{pair.a, pair.separation})
	}
	for site, own := range rivals {
		slices.SortFunc(own, func(p, q Rival) int { return int(cmp.Or(p.Site-q.Site, q.Separation-p.Separation)) })
		rivals[site] = slices.CompactFunc(own, func(p, q Rival) bool { return p.Site == q.Site })
	}
	return rivals
}

// A pairSearch walks a k-d tree against itself, and passes over boxes that are too far apart.
type pairSearch struct {
	*siteMap
	adjacent int64
	placed   []int // the sites in the tree, by rank
	found    []rivalry
}

func (s *pairSearch) overLimit() bool { return len(s.found) > maxRivalPairs }

func (s *pairSearch) add(a, b, separation int) {
	if a != b {
		s.found = append(s.found, rivalry{int32(a), int32(b), int32(separation)})
	}
}

// inside finds the pairs that lie below one node.
func (s *pairSearch) inside(n *waitingNode) {
	if n.left != nil {
		s.inside(n.left)
		s.inside(n.right)
		s.between(n.left, n.right)
	}
}

// between finds the pairs that have one site below each node.
func (s *pairSearch) between(n, m *waitingNode) {
	separation := s.mostSeparation(n, m)
	switch {
	case separation == 0 || s.overLimit():
	case n.left == nil && m.left == nil:
		s.add(s.placed[n.first], s.placed[m.first], separation)
	case n.left == nil || m.left != nil && m.girth() > n.girth():
		s.between(n, m.left)
		s.between(n, m.right)
	default:
		s.between(n.left, m)
		s.between(n.right, m)
	}
}

// mostSeparation bounds the separation that places give to a site of each node. For two leaves it is exact.
func (s *pairSearch) mostSeparation(n, m *waitingNode) int {
	var apart area
	for axis := range diameterAxis {
		apart = apart.plusSquare(max(n.low[axis]-m.high[axis], m.low[axis]-n.high[axis], 0))
	}
	switch {
	case s.adjacent > 0 && s.touch(apart, 2*s.adjacent):
		return 2
	case s.touch(apart, n.high[diameterAxis]+m.high[diameterAxis]):
		return 1
	}
	return 0
}

// girth is the sum of the sides of the node's box.
func (n *waitingNode) girth() (sum int64) {
	for axis := range n.low {
		sum += n.high[axis] - n.low[axis]
	}
	return sum
}
