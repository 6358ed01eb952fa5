package replicated

import "sync"

// mostPoints is the most values by which a polynomial is given.
const mostPoints = 2*lastChunk - 1

// inverseFactorials[k] is 1/k!.
var inverseFactorials = sync.OnceValue(func() []element {
	inverses, factorial := make([]element, mostPoints), element(1)
	for k := 1; k < mostPoints; k++ {
		factorial = factorial.mul(element(k))
	}
	inverses[mostPoints-1] = factorial.inverse()
	for k := mostPoints - 1; k > 0; k-- {
		inverses[k-1] = inverses[k].mul(element(k))
	}
	return inverses
})

// lagrange gives the weights λ for which p(r) = Σ λᵢ·p(i), for every polynomial
// p of degree below n:
//
//	λᵢ = Π_{j≠i} (r − j) / (i − j)
func lagrange(n int, r element) []element { return lagrangeInto(make([]element, n), r) }

func lagrangeInto(weights []element, r element) []element {
	n, inverses := len(weights), inverseFactorials()
	before := element(1)
	for i := range weights {
		weights[i] = before.mul(inverses[i]).mul(inverses[n-1-i])
		before = before.mul(r.sub(element(i)))
	}
	after := element(1)
	for i := n - 1; i >= 0; i-- {
		weights[i] = weights[i].mul(after)
		after = after.mul(element(i).sub(r)) // negated, for the sign of the denominator
	}
	return weights
}

// evaluate is p(r), from p(0), p(1), ….
func evaluate(p []element, r element) element { return dot(p, lagrange(len(p), r)) }

// productOfTwo gives p(x)·q(x) at x = 0, …, 2n − 2, from n values of each.
func productOfTwo(p, q []element) []element {
	points, weights := make([]element, 2*len(p)-1), make([]element, len(p))
	for x := range points {
		if x < len(p) {
			points[x] = p[x].mul(q[x])
		} else {
			lagrangeInto(weights, element(x))
			points[x] = dot(p, weights).mul(dot(q, weights))
		}
	}
	return points
}

// productPoints gives G(x) = Σₖ pₖ(x)·qₖ(x) at x = 0, …, 2n − 2, from the matrix
// of inner[i][j] = Σₖ pₖ(i)·qₖ(j), where the pₖ and qₖ have degree below n.
func productPoints(inner [][]element) []element {
	n := len(inner)
	points, rows, weights := make([]element, 2*n-1), make([]element, n), make([]element, n)
	for i := range n {
		points[i] = inner[i][i]
	}
	for x := n; x < len(points); x++ {
		lagrangeInto(weights, element(x))
		for i, row := range inner {
			rows[i] = dot(row, weights)
		}
		points[x] = dot(rows, weights)
	}
	return points
}

func square(n int) [][]element {
	rows := make([][]element, n)
	for i := range rows {
		rows[i] = make([]element, n)
	}
	return rows
}
