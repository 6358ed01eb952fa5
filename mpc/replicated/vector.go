package replicated

const (
	// chunk is the factor by which every step after the first shortens the claim.
	chunk    = 16
	pieceLen = chunk * wideTerms
)

type piece [pieceLen]element

// A vector is field elements that are read a piece at a time, with zeros past
// the end. Its chunk k holds the values of a polynomial at 0, 1, ….
type vector struct {
	n    int
	read func(k int, into *piece)
}

func stored(xs []element) vector {
	return vector{len(xs), func(k int, into *piece) { clear(into[copy(into[:], xs[k*pieceLen:]):]) }}
}

func (v vector) pieces() int { return (v.n + pieceLen - 1) / pieceLen }

// start is the first chunk.
func (v vector) start() []element {
	var p piece
	v.read(0, &p)
	return p[:chunk]
}

// innerProducts is the matrix that productPoints takes, for the chunks of u and v.
func innerProducts(u, v vector) [][]element {
	inner := square(chunk)
	var left, right piece
	var us, vs [chunk][wideTerms]element
	for k := range u.pieces() {
		u.read(k, &left)
		v.read(k, &right)
		for at := range uint(pieceLen) {
			us[at%chunk][at/chunk], vs[at%chunk][at/chunk] = left[at], right[at]
		}
		for i := range us {
			for j := range vs {
				inner[i][j] = inner[i][j].add(dot(us[i][:], vs[j][:]))
			}
		}
	}
	return inner
}

// fold replaces every chunk by its polynomial's value at r.
func (v vector) fold(r element) vector {
	weights, folded := lagrange(chunk, r), make([]element, v.pieces()*wideTerms)
	var p piece
	for k := range v.pieces() {
		v.read(k, &p)
		for i := range wideTerms {
			folded[k*wideTerms+i] = dot(p[i*chunk:(i+1)*chunk], weights)
		}
	}
	return stored(folded[:(v.n+chunk-1)/chunk])
}
