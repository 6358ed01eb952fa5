package ddsm

import (
	"math/bits"
	"slices"
)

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

// FirstFit takes the buyers in the given order, a permutation of 0 to n−1, and
// puts each in the first group that holds nobody it conflicts with. Members
// are returned in increasing order, and groups in the order of their first
// members. Pairs of sites are never listed, so dense markets stay fast.
func FirstFit(order []int, c Conflicts) [][]int {
	listed := make([][]int32, len(order))
	for _, p := range c.Pairs {
		listed[p[0]] = append(listed[p[0]], int32(p[1]))
		listed[p[1]] = append(listed[p[1]], int32(p[0]))
	}
	sites := newSiteTree(len(order), c.Sites, c.Distance)
	group := slices.Repeat([]int{unplaced}, len(order))
	var taken groupSet
	for _, buyer := range order {
		taken.reset()
		for _, other := range listed[buyer] {
			if group[other] != unplaced {
				taken.add(group[other])
			}
		}
		sites.addGroupsNear(buyer, &taken)
		group[buyer] = taken.firstMissing()
		sites.place(buyer, group[buyer])
	}

	var groups [][]int
	position := slices.Repeat([]int{unplaced}, len(order))
	for buyer, g := range group {
		if position[g] == unplaced {
			position[g] = len(groups)
			groups = append(groups, nil)
		}
		groups[position[g]] = append(groups[position[g]], buyer)
	}
	return groups
}

const unplaced = -1

// A groupSet is a bitset of group numbers.
type groupSet struct {
	words []uint64
	full  int // words[:full] are known to be all ones
}

func (s *groupSet) reset() { s.words, s.full = s.words[:0], 0 }

func (s *groupSet) grow(words int) {
	if more := words - len(s.words); more > 0 {
		s.words = append(s.words, make([]uint64, more)...)
	}
}

func (s *groupSet) add(g int) {
	s.grow(g/64 + 1)
	s.words[g/64] |= 1 << (g % 64)
}

func (s *groupSet) addAll(t *groupSet) {
	s.grow(len(t.words))
	if s.full < len(t.words) {
		from := t.words[s.full:]
		to := s.words[s.full:][:len(from)]
		for i, w := range from {
			to[i] |= w
		}
	}
}

func (s *groupSet) firstMissing() int {
	for ; s.full < len(s.words); s.full++ {
		if w := ^s.words[s.full]; w != 0 {
			return 64*s.full + bits.TrailingZeros64(w)
		}
	}
	return 64 * s.full
}
