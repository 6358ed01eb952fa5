package ddsm

import (
	"iter"
	"math/bits"
	"slices"
)

// A buyerSet has a bit for every buyer.
type buyerSet []uint64

func newBuyerSet(buyers int) buyerSet { return make(buyerSet, (buyers+63)/64) }

func (s buyerSet) has(buyer int) bool { return s[buyer/64]>>(buyer%64)&1 == 1 }
func (s buyerSet) add(buyer int)      { s[buyer/64] |= 1 << (buyer % 64) }
func (s buyerSet) remove(buyer int)   { s[buyer/64] &^= 1 << (buyer % 64) }

func (s buyerSet) removeAll(other buyerSet) {
	for i, word := range other {
		s[i] &^= word
	}
}

// common counts the buyers in both sets.
func (s buyerSet) common(other buyerSet) (count int) {
	for i, word := range other {
		count += bits.OnesCount64(s[i] & word)
	}
	return count
}

// all yields the buyers in increasing order.
func (s buyerSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// A graph holds each buyer's neighbours: the others that it conflicts with.
type graph []buyerSet

func (sm *siteMap) graph() graph {
	g := make(graph, len(sm.discs))
	words := len(newBuyerSet(len(g)))
	all := make(buyerSet, len(g)*words)
	for a := range g {
		g[a] = all[a*words : (a+1)*words]
		for _, b := range sm.listed[a] {
			g[a].add(int(b))
		}
		g[a].remove(a)
		for b := range a {
			if sm.near(a, b) {
				g[a].add(b)
				g[b].add(a)
			}
		}
	}
	return g
}

// firstFit is [siteMap.firstFit], and quicker once the graph is there.
func (g graph) firstFit(order []int, most int) (groups [][]int) {
	waiting, _ := g.everyone()
	for left := len(order); left > 0; {
		var group []int
		free := slices.Clone(waiting)
		for _, buyer := range order {
			if free.has(buyer) && len(group) < most {
				group = append(group, buyer)
				waiting.remove(buyer)
				free.removeAll(g[buyer])
			}
		}
		groups = append(groups, group)
		left -= len(group)
	}
	return inOrder(groups)
}

// fill forms one group at a time, of up to most members. The first wide groups
// are made as large as they can be, and the rest so as to leave few groups. It
// takes about buyers³/200 word operations at worst.
func (g graph) fill(wide, most int) (groups [][]int) {
	waiting, neighbours := g.everyone()
	for left := len(g); left > 0; {
		var group []int
		free := slices.Clone(waiting) // those that conflict with no member
		for len(group) < most {
			rank := mostBarredNeighbours
			switch {
			case len(groups) < wide:
				rank = fewestFreeNeighbours
			case len(group) == 0:
				rank = mostFreeNeighbours
			}
			member, ok := g.next(free, neighbours, rank)
			if !ok {
				break
			}
			group = append(group, member)
			free.remove(member)
			free.removeAll(g[member])
		}
		for _, member := range group {
			g.leave(member, waiting, neighbours)
		}
		groups = append(groups, group)
		left -= len(group)
	}
	return inOrder(groups)
}

// A ranking scores a buyer by how many of its waiting neighbours are free to join
// the group, and how many are barred from it. The lowest score joins next.
type ranking func(free, barred int) int

func fewestFreeNeighbours(free, barred int) int { return free*maxGraphBuyers - barred }
func mostBarredNeighbours(free, barred int) int { return free - barred*maxGraphBuyers }
func mostFreeNeighbours(free, _ int) int        { return -free }

// next is the first free buyer of the lowest score, given how many waiting
// neighbours each has.
func (g graph) next(free buyerSet, neighbours []int, rank ranking) (best int, ok bool) {
	lowest := 0
	for buyer := range free.all() {
		freeRivals := g[buyer].common(free)
		score := rank(freeRivals, neighbours[buyer]-freeRivals)
		if !ok || score < lowest {
			best, lowest, ok = buyer, score, true
		}
	}
	return best, ok
}

// smallestLast is Matula and Beck's order: again and again, the first buyer
// with the fewest neighbours left goes to the back.
func (g graph) smallestLast() []int {
	waiting, neighbours := g.everyone()
	order := make([]int, len(g))
	for place := len(g) - 1; place >= 0; place-- {
		last := -1
		for buyer := range waiting.all() {
			if last < 0 || neighbours[buyer] < neighbours[last] {
				last = buyer
			}
		}
		order[place] = last
		g.leave(last, waiting, neighbours)
	}
	return order
}

// everyone is all the buyers waiting, and how many waiting neighbours each has.
func (g graph) everyone() (waiting buyerSet, neighbours []int) {
	waiting, neighbours = newBuyerSet(len(g)), make([]int, len(g))
	for buyer := range g {
		waiting.add(buyer)
		neighbours[buyer] = g[buyer].common(g[buyer])
	}
	return waiting, neighbours
}

func (g graph) leave(buyer int, waiting buyerSet, neighbours []int) {
	waiting.remove(buyer)
	for neighbour := range g[buyer].all() {
		neighbours[neighbour]--
	}
}
