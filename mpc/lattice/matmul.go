package lattice

import (
	"fmt"
	"slices"

	"auctioneer/mpc"
)

// MatMul implements [mpc.Engine] without triples: it encrypts U, multiplies by
// the shares of V and sums over the inner index on ciphertexts. Only masked sums
// are decrypted. The blocks share their rounds.
func (e *Engine) MatMul(blocks []mpc.Block) ([]mpc.Bits, error) {
	if e.err != nil {
		return nil, e.err
	}
	var (
		layouts  []*layout
		products []*product
	)
	for i, block := range blocks {
		if !wellFormed(block) {
			return nil, e.fail(fmt.Errorf("block %d of the matrix product is empty or ragged", i))
		}
		l := newLayout(block)
		// No layout is cheaper than this, and a hopeless one is not worth listing.
		if cells := int64(l.rows) * int64(l.cols); cells > maxProducts/int64(len(block.U)) {
			return nil, e.fail(tooLarge(max(cells, cells*int64(len(block.U)))))
		}
		layouts, products = append(layouts, l), append(products, l.products()...)
	}
	if err := e.multiply(products); err != nil {
		return nil, e.fail(err)
	}
	results := make([]mpc.Bits, len(blocks))
	for i, l := range layouts {
		results[i] = mpc.FromWords(l.rows*l.cols, l.result)
	}
	return results, nil
}

func wellFormed(block mpc.Block) bool {
	even := func(xs []mpc.Bits) bool {
		return !slices.ContainsFunc(xs, func(x mpc.Bits) bool { return x.Len() != xs[0].Len() })
	}
	return len(block.U) > 0 && len(block.U) == len(block.V) && even(block.U) && even(block.V)
}

// A layout cuts a block's result into tiles that fit a ciphertext. Tiles are as
// tall as they can be, since one encryption of U[k] serves a whole row of them.
//
// An inner index longer than maxTerms is cut into runs, whose sums are decrypted
// apart and XORed as shares. Where a tile leaves room, several runs lie side by
// side in one ciphertext, as its layers.
type layout struct {
	mpc.Block
	rows, cols    int
	height, width int // of a tile
	layers        int
	terms         int // in a run
	result        []mpc.Word
}

func newLayout(block mpc.Block) *layout {
	l := &layout{Block: block, rows: block.U[0].Len(), cols: block.V[0].Len()}
	if l.rows == 0 || l.cols == 0 {
		return l
	}
	l.height = ceilDiv(l.rows, ceilDiv(l.rows, slots))
	l.width = min(l.cols, slots/l.height)
	runs := ceilDiv(len(l.U), maxTerms)
	l.layers = min(runs, slots/(l.height*l.width))
	l.terms = ceilDiv(len(l.U), ceilDiv(runs, l.layers)*l.layers)
	return l
}

// products lists the work that fills l.result.
func (l *layout) products() []*product {
	if l.rows == 0 || l.cols == 0 {
		return nil
	}
	l.result = make([]mpc.Word, ceilDiv(l.rows*l.cols, 64))
	var products []*product
	for top := 0; top < l.rows; top += l.height {
		for first := 0; first < len(l.U); first += l.layers * l.terms {
			products = append(products, l.strip(top, first))
		}
	}
	return products
}

// strip is the row of tiles that starts at row top, for the runs that start at
// inner index first. Slot (layer·height + i)·width + j holds cell (i, j) of a tile.
func (l *layout) strip(top, first int) *product {
	height := min(l.height, l.rows-top)
	width := func(tile int) int { return min(l.width, l.cols-tile*l.width) }
	// eachRow visits the rows of all layers that have a term k.
	eachRow := func(k int, visit func(inner, row, slot int)) {
		for layer := range l.layers {
			if inner := first + layer*l.terms + k; inner < len(l.U) {
				for i := range height {
					visit(inner, top+i, (layer*l.height+i)*l.width)
				}
			}
		}
	}
	return &product{
		terms: l.terms, outputs: ceilDiv(l.cols, l.width),
		left: func(k int, values []uint64) {
			eachRow(k, func(inner, row, slot int) {
				for j := range l.width {
					values[slot+j] = lane(l.U[inner], row)
				}
			})
		},
		right: func(tile, k int, values []uint64) {
			eachRow(k, func(inner, _, slot int) {
				for j := range width(tile) {
					values[slot+j] = lane(l.V[inner], tile*l.width+j)
				}
			})
		},
		done: func(tile int, share mpc.Bits) {
			eachRow(0, func(_, row, slot int) {
				for j := range width(tile) {
					cell := row*l.cols + tile*l.width + j
					l.result[cell/64].A ^= lane(share, slot+j) << (cell % 64)
				}
			})
		},
	}
}
