package replicated

import "sync"

// mostPoints is the most values by which a polynomial is given.
const mostPoints = 2*lastChunk - 1

// inverses[k] is 1/k, from k = 1 on. It follows from p = k·⌊p/k⌋ + p mod k.
var inverses = sync.OnceValue(func() []element {
	table := make([]element, mostPoints)
	table[1] = 1
	for k := element(2); k < mostPoints; k++ {
		table[k] = (prime - prime/k).mul(table[prime%k])
	}
	return table
})

// barycentric gives wᵢ = Π_{j≠i} 1/(i − j), for the points 0 to n − 1.
func barycentric(n int) []element {
	inverse := inverses()
	w := make([]element, n)
	w[n-1] = 1
	for k := 1; k < n; k++ {
		w[n-1] = w[n-1].mul(inverse[k])
	}
	for i := n - 1; i > 0; i-- {
		w[i-1] = element(0).sub(w[i]).mul(element(i)).mul(inverse[n-i])
	}
	return w
}

// lagrange gives the weights λ for which p(r) = Σ λᵢ·p(i), for every polynomial
// p of degree below n:
//
//	λᵢ = wᵢ · Π_{j≠i} (r − j)
func lagrange(n int, r element) []element {
	weights := barycentric(n)
	before, after := element(1), element(1)
	for i := range n {
		weights[i] = weights[i].mul(before)
		before = before.mul(r.sub(element(i)))
	}
	for i := n - 1; i >= 0; i-- {
		weights[i] = weights[i].mul(after)
		after = after.mul(r.sub(element(i)))
	}
	return weights
}

// evaluate is p(r), from p(0), p(1), ….
func evaluate(p []element, r element) element { return dot(p, lagrange(len(p), r)) }

// productOfTwo gives p(x)·q(x) at x = 0, …, 2n − 2, from n values of each.
func productOfTwo(p, q []element) []element {
	products := square(len(p))
	for i, row := range products {
		for j := range row {
			row[j] = p[i].mul(q[j])
		}
	}
	return productPoints(products)
}

// productPoints gives G(x) = Σₖ pₖ(x)·qₖ(x) at x = 0, …, 2n − 2, from the matrix
// of inner[i][j] = Σₖ pₖ(i)·qₖ(j), where the pₖ and qₖ have degree below n.
//
// With c = Π (x − i), Lagrange's formula is G(x) = c²·Σ inner[i][j]·wᵢ·wⱼ / ((x − i)(x − j)).
// Partial fractions turn that into c²·Σ (aᵢ/(x − i)² + bᵢ/(x − i)), which has only n terms.
func productPoints(inner [][]element) []element {
	n := len(inner)
	w := barycentric(n)
	inverse := inverses()
	points := make([]element, 2*n-1)
	a, b := make([]element, n), make([]element, n)
	for i := range n {
		points[i] = inner[i][i]
		a[i] = inner[i][i].mul(w[i]).mul(w[i])
		for j := range i {
			part := inner[i][j].add(inner[j][i]).mul(w[i]).mul(w[j]).mul(inverse[i-j])
			b[i] = b[i].add(part)
			b[j] = b[j].sub(part)
		}
	}
	for x := n; x < len(points); x++ {
		c, fractions := element(1), element(0)
		for i := range n {
			c = c.mul(element(x - i))
			fractions = fractions.add(a[i].mul(inverse[x-i]).add(b[i]).mul(inverse[x-i]))
		}
		points[x] = fractions.mul(c).mul(c)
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
