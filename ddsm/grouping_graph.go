package ddsm

import (
	"iter"
	"math/bits"
	"slices"
)

// A buyerSet has a bit for every buyer.
type buyerSet []uint64

func newBuyerSet(buyers int) buyerSet { return make(buyerSet, (buyers+63)/64) }

func (s buyerSet) add(buyer int)    { s[buyer/64] |= 1 << (buyer % 64) }
func (s buyerSet) remove(buyer int) { s[buyer/64] &^= 1 << (buyer % 64) }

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

// A graph holds each buyer's rivals: the others that it conflicts with.
type graph []buyerSet

func (f *field) graph() graph {
	g := make(graph, len(f.discs))
	for a := range g {
		g[a] = newBuyerSet(len(g))
		for _, b := range f.listed[a] {
			g[a].add(int(b))
		}
		g[a].remove(a)
		for b := range a {
			if f.near(a, b) {
				g[a].add(b)
				g[b].add(a)
			}
		}
	}
	return g
}

// fill forms one group at a time, of up to most members. The first wide groups
// are made as large as they can be, and the rest so as to leave few groups. It
// takes about buyers³/200 word operations at worst.
func (g graph) fill(wide, most int) (groups [][]int) {
	waiting, rivals := g.everyone()
	for left := len(g); left > 0; {
		var group []int
		free := slices.Clone(waiting) // those that conflict with no member
		for len(group) < most {
			rank := mostBarredRivals
			switch {
			case len(groups) < wide:
				rank = fewestFreeRivals
			case len(group) == 0:
				rank = mostFreeRivals
			}
			member, ok := g.next(free, rivals, rank)
			if !ok {
				break
			}
			group = append(group, member)
			free.remove(member)
			free.removeAll(g[member])
		}
		for _, member := range group {
			g.leave(member, waiting, rivals)
		}
		groups, left = append(groups, group), left-len(group)
	}
	return inOrder(groups)
}

// A ranking scores a buyer by how many of its waiting rivals are free to join
// the group, and how many are barred from it. The lowest score joins next.
type ranking func(free, barred int) int

func fewestFreeRivals(free, barred int) int { return free*maxGraphBuyers - barred }
func mostBarredRivals(free, barred int) int { return free - barred*maxGraphBuyers }
func mostFreeRivals(free, _ int) int        { return -free }

// next is the first free buyer of the lowest score, given how many waiting
// rivals each has.
func (g graph) next(free buyerSet, rivals []int, rank ranking) (best int, ok bool) {
	lowest := 0
	for buyer := range free.all() {
		freeRivals := g[buyer].common(free)
		if score := rank(freeRivals, rivals[buyer]-freeRivals); !ok || score < lowest {
			best, lowest, ok = buyer, score, true
		}
	}
	return best, ok
}

// smallestLast is Matula and Beck's order: again and again, the first buyer
// with the fewest rivals left goes to the back.
func (g graph) smallestLast() []int {
	waiting, rivals := g.everyone()
	order := make([]int, len(g))
	for place := len(g) - 1; place >= 0; place-- {
		last := -1
		for buyer := range waiting.all() {
			if last < 0 || rivals[buyer] < rivals[last] {
				last = buyer
			}
		}
		order[place] = last
		g.leave(last, waiting, rivals)
	}
	return order
}

// everyone is all the buyers waiting, and how many waiting rivals each has.
func (g graph) everyone() (waiting buyerSet, rivals []int) {
	waiting, rivals = newBuyerSet(len(g)), make([]int, len(g))
	for buyer := range g {
		waiting.add(buyer)
		rivals[buyer] = g[buyer].common(g[buyer])
	}
	return waiting, rivals
}

func (g graph) leave(buyer int, waiting buyerSet, rivals []int) {
	waiting.remove(buyer)
	for rival := range g[buyer].all() {
		rivals[rival]--
	}
}
