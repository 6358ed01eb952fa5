package replicated

import "math/bits"

// The loops in which a proof spends its time. Some processors have quicker
// versions of them.

// countNegativesPortable adds to counts[i][j] the words in which lane i of us and
// lane j of vs give −2. Both blocks are transposed.
func countNegativesPortable(counts *[64][64]element, us, vs *block) {
	for at := 0; at < blockWords; at += 128 {
		c := (*[128]uint64)(vs.first[at:])
		d := (*[128]uint64)(vs.second[at:])
		t := (*[128]uint64)(vs.sign[at:])
		for i := range counts {
			a0 := us.first[at+i]
			b0 := us.second[at+i]
			s0 := us.sign[at+i]
			a1 := us.first[at+64+i]
			b1 := us.second[at+64+i]
			s1 := us.sign[at+64+i]
			row := &counts[i]
			for j := range row {
				row[j] += element(bits.OnesCount64((a0^c[j])&(b0^d[j])^s0^t[j]) +
					bits.OnesCount64((a1^c[64+j])&(b1^d[64+j])^s1^t[64+j]))
			}
		}
	}
}

// allPortable replaces words of signs by their values.
func (s *laneSums) allPortable(words *piece) {
	b := s.byBytes()
	for i, w := range words {
		low, high := uint32(w), uint32(w>>32)
		words[i] = reduce(uint64(b[0][byte(low)] + b[1][byte(low>>8)] + b[2][byte(low>>16)] + b[3][low>>24] +
			b[4][byte(high)] + b[5][byte(high>>8)] + b[6][byte(high>>16)] + b[7][high>>24]))
	}
}

// byBytes is the sums for eight lanes at a time.
func (s *laneSums) byBytes() *[8][256]element {
	if s.bytes == nil {
		s.bytes = new([8][256]element)
		for k := range s.bytes {
			for set := range 256 {
				s.bytes[k][set] = s.nibbles[2*k][set%16].add(s.nibbles[2*k+1][set/16])
			}
		}
	}
	return s.bytes
}

// addProductsPortable adds to inner[i][j] the products of place i of every chunk
// on the left with place j on the right.
func (w *workspace) addProductsPortable(inner [][]element) {
	var us, vs piece
	us.byPlace(&w.left, len(inner))
	vs.byPlace(&w.right, len(inner))
	terms := pieceLen / len(inner)
	for i, row := range inner {
		for j := range row {
			row[j] = row[j].add(shortDot(us[i*terms:][:terms], vs[j*terms:][:terms]))
		}
	}
}

// foldIntoPortable gives each chunk's inner product with the weights.
func (p *piece) foldIntoPortable(folded, weights []element) {
	for k := range folded {
		folded[k] = shortDot(p[k*len(weights):][:len(weights)], weights)
	}
}

// byPlace takes the first value of every chunk, then the second, and so on.
func (p *piece) byPlace(from *piece, chunk int) {
	to := uint(0)
	for place := range uint(chunk) {
		for at := place; at < pieceLen; at += uint(chunk) {
			p[to%pieceLen] = from[at]
			to++
		}
	}
}
