package ddsm

import "math"

// A waitingTree is a k-d tree over the buyers that have no group yet. It finds
// the first in order that the current group has not barred.
//
// A member bars a ball around itself. Balls are handed down only along the
// paths that a search takes, and a node wholly inside one is closed at a
// stroke. So the rim of a ball is looked at closely only where the answer
// depends on it. The diameter is a fourth axis, so a few wide discs among many
// narrow ones get branches of their own.
type waitingTree struct {
	*siteMap
	root     *waitingNode
	order    []int   // buyers by rank
	barredIn []int32 // by buyer: the last group to bar it by name
	group    int32   // the current one, from 1
}

// nobody ranks after every buyer.
const nobody = math.MaxInt32

// A waitingNode has two children, or else is one buyer.
type waitingNode struct {
	low, high   corner // the bounding box
	left, right *waitingNode
	first       int32 // the lowest rank still waiting below

	group int32   // the one that the next fields are about
	open  int32   // the lowest rank below that is not known to be barred
	balls []int32 // members whose balls cut the box, and are yet to be handed down
}

// A corner is a place and a diameter.
type corner [4]int64

const diameterAxis = 3

type rankedPoint struct {
	at   corner
	rank int32
}

func newWaitingTree(order []int, sm *siteMap) *waitingTree {
	points := make([]rankedPoint, len(order))
	for rank, buyer := range order {
		d := sm.discs[buyer]
		points[rank] = rankedPoint{corner{d.at[0], d.at[1], d.at[2], d.diameter}, int32(rank)}
	}
	return &waitingTree{siteMap: sm, root: newWaitingNode(points), order: order, barredIn: make([]int32, len(order))}
}

// newWaitingNode cuts the points' box across its longest side.
func newWaitingNode(points []rankedPoint) *waitingNode {
	n := &waitingNode{low: points[0].at, high: points[0].at, first: points[0].rank}
	if len(points) == 1 {
		return n
	}
	longest := 0
	for axis := range n.low {
		for i := range points {
			v := points[i].at[axis]
			n.low[axis], n.high[axis] = min(n.low[axis], v), max(n.high[axis], v)
		}
		if n.high[axis]-n.low[axis] > n.high[longest]-n.low[longest] {
			longest = axis
		}
	}
	middle := n.low[longest] + (n.high[longest]-n.low[longest])/2
	below := 0
	for i := range points {
		if points[i].at[longest] <= middle {
			points[i], points[below] = points[below], points[i]
			below++
		}
	}
	if below == len(points) { // all on one spot
		below /= 2
	}
	n.left, n.right = newWaitingNode(points[:below]), newWaitingNode(points[below:])
	n.first = min(n.left.first, n.right.first)
	return n
}

// startGroup lifts every bar, and reports whether anybody is still waiting.
func (t *waitingTree) startGroup() bool {
	t.group++
	t.handDown(t.root, nil)
	return t.root.first != nobody
}

// bar keeps one buyer out of the current group.
func (t *waitingTree) bar(buyer int) { t.barredIn[buyer] = t.group }

// barNear keeps all within reach of a member out of the current group.
func (t *waitingTree) barNear(member int) { t.handDown(t.root, []int32{int32(member)}) }

// take removes the first buyer that is not barred, if there is one.
func (t *waitingTree) take() (buyer int, ok bool) {
	for t.root.open != nobody {
		rank := t.root.open
		taken := t.try(t.root)
		if taken {
			return t.order[rank], true
		}
	}
	return 0, false
}

// try walks down to the buyer of rank n.open, and takes it unless it turns out
// to be barred. Either way n.open rises.
func (t *waitingTree) try(n *waitingNode) (taken bool) {
	if n.left == nil {
		taken = t.barredIn[t.order[n.first]] != t.group
		if taken {
			n.first = nobody
		}
		n.open = nobody
		return taken
	}
	t.handDown(n.left, n.balls)
	t.handDown(n.right, n.balls)
	n.balls = n.balls[:0]
	switch n.open {
	case n.left.open:
		taken = t.try(n.left)
	case n.right.open:
		taken = t.try(n.right)
	}
	n.first, n.open = min(n.left.first, n.right.first), min(n.left.open, n.right.open)
	return taken
}

// handDown brings n up to date with the current group and with more balls.
func (t *waitingTree) handDown(n *waitingNode, balls []int32) {
	if n.group != t.group {
		n.group, n.open, n.balls = t.group, n.first, n.balls[:0]
	}
	for i := 0; i < len(balls) && n.open != nobody; i++ {
		member := &t.discs[balls[i]]
		nearest, farthest := n.distances(&member.at)
		switch {
		case !t.touch(nearest, member.diameter+n.high[diameterAxis]):
		case t.touch(farthest, member.diameter+n.low[diameterAxis]):
			n.open = nobody
		default:
			n.balls = append(n.balls, balls[i])
		}
	}
}

// distances is the squared distances from p to the nearest and the farthest
// point of n's box.
func (n *waitingNode) distances(p *Point) (nearest, farthest area) {
	for axis, v := range p {
		nearest = nearest.plusSquare(max(n.low[axis]-v, v-n.high[axis], 0))
		farthest = farthest.plusSquare(max(v-n.low[axis], n.high[axis]-v))
	}
	return nearest, farthest
}
