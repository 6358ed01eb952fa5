//go:build !amd64 || purego

package replicated

func countNegatives(counts *[64][64]element, us, vs *block) { countNegativesPortable(counts, us, vs) }

func (s *laneSums) all(words *piece) { s.allPortable(words) }

func (w *workspace) addProducts(inner [][]element) { w.addProductsPortable(inner) }

func (p *piece) foldInto(folded, weights []element) { p.foldIntoPortable(folded, weights) }
