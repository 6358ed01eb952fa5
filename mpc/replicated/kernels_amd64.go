//go:build !purego

package replicated

import "golang.org/x/sys/cpu"

// vectorised tells whether the inner loops of a proof run in AVX-512. They
// give what their portable versions give.
var vectorised = cpu.X86.HasAVX512F && cpu.X86.HasAVX512VPOPCNTDQ && cpu.X86.HasAVX512IFMA

func countNegatives(counts *[64][64]element, us, vs *block) {
	if vectorised {
		countNegativesAVX512(counts, us, vs)
	} else {
		countNegativesPortable(counts, us, vs)
	}
}

func (s *laneSums) all(words *piece) {
	if vectorised {
		sumLanesAVX512(words, s.nibbles)
	} else {
		s.allPortable(words)
	}
}

func (w *workspace) addProducts(inner [][]element) {
	if !vectorised {
		w.addProductsPortable(inner)
		return
	}
	for i, row := range inner {
		for j := 0; j < len(row); j += 16 {
			addProductsAVX512((*[16]element)(row[j:]), &w.left[i], &w.right[j], len(row), pieceLen/len(row))
		}
	}
}

func (p *piece) foldInto(folded, weights []element) {
	if vectorised && len(weights) == shortChunk {
		foldAVX512((*[wideTerms]element)(folded), p, (*[shortChunk]element)(weights))
	} else {
		p.foldIntoPortable(folded, weights)
	}
}

//go:noescape
func foldAVX512(folded *[wideTerms]element, p *piece, weights *[shortChunk]element)

//go:noescape
func countNegativesAVX512(counts *[64][64]element, us, vs *block)

//go:noescape
func sumLanesAVX512(words *piece, nibbles *[16][16]element)

// addProductsAVX512 adds u[k·stride]·v[k·stride + j] to sums[j], for every k below
// terms, which is from 1 to wideTerms.
//
//go:noescape
func addProductsAVX512(sums *[16]element, u, v *element, stride, terms int)
