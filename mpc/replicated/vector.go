package replicated

// The lengths of the chunks after the first step. A step costs a product for
// every value and every place in its chunk, so long vectors take short chunks.
const (
	shortChunk = 16
	longChunk  = 64
	lastChunk  = 96 // at most, with the blinding point

	pieceLen = shortChunk * wideTerms
)

// chunkFor is the factor by which a step shortens a claim on n values, or 0 if
// they fit in the last step. It is long where that saves a step.
func chunkFor(n int) int {
	switch {
	case n < lastChunk:
		return 0
	case n > shortChunk*(lastChunk-1) && n <= longChunk*(lastChunk-1):
		return longChunk
	}
	return shortChunk
}

type piece [pieceLen]element

// A vector is field elements that are read a piece at a time, from the front and
// with zeros past the end. Its chunk k holds the values of a polynomial at 0, 1, ….
type vector struct {
	n    int
	open func() (next func(into *piece))
}

func stored(xs []element) vector {
	return vector{len(xs), func() func(*piece) {
		rest := xs
		return func(into *piece) {
			n := copy(into[:], rest)
			clear(into[n:])
			rest = rest[n:]
		}
	}}
}

func (v vector) pieces() int { return (v.n + pieceLen - 1) / pieceLen }

// A workspace is the pieces that the steps of a proof work in, one after another.
type workspace struct{ left, right piece }

// values is a copy of a vector of one piece, with room for one more.
func (w *workspace) values(v vector) []element {
	v.open()(&w.left)
	return append(make([]element, 0, v.n+1), w.left[:v.n]...)
}

// innerProducts is the matrix that productPoints takes, for the chunks of u and v.
func (w *workspace) innerProducts(u, v vector, chunk int) [][]element {
	inner := square(chunk)
	nextU := u.open()
	nextV := v.open()
	for range u.pieces() {
		nextU(&w.left)
		nextV(&w.right)
		w.addProducts(inner)
	}
	return inner
}

// fold replaces every chunk by its polynomial's value at r.
func (w *workspace) fold(v vector, chunk int, r element) vector {
	weights, next := lagrange(chunk, r), v.open()
	each := pieceLen / chunk
	folded := make([]element, v.pieces()*each)
	for k := range v.pieces() {
		next(&w.left)
		w.left.foldInto(folded[k*each:][:each], weights)
	}
	return stored(folded[:(v.n+chunk-1)/chunk])
}
