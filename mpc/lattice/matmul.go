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
	err := checkBlocks(blocks)
	if err != nil {
		return nil, e.fail(err)
	}
	var products []*product
	layouts := make([]*layout, len(blocks))
	for i, block := range blocks {
		layouts[i] = newLayout(block)
		products = append(products, layouts[i].products()...)
	}
	err = e.multiply(products, maxTerms)
	if err != nil {
		return nil, e.fail(err)
	}
	results := make([]mpc.Bits, len(blocks))
	for i, l := range layouts {
		results[i] = mpc.FromWords(l.rows*l.cols, l.result)
	}
	return results, nil
}

// checkBlocks refuses blocks that are malformed, or that pass the cap however
// they are laid out, before any memory is set aside for them.
func checkBlocks(blocks []mpc.Block) error {
	ragged := func(xs []mpc.Bits) bool {
		return slices.ContainsFunc(xs, func(x mpc.Bits) bool { return x.Len() != xs[0].Len() })
	}
	var products float64 // cannot overflow
	for i, block := range blocks {
		if len(block.U) == 0 || len(block.U) != len(block.V) || ragged(block.U) || ragged(block.V) {
			return fmt.Errorf("block %d of the matrix product is empty or ragged", i)
		}
		products += float64(len(block.U)) * float64(block.U[0].Len()) * float64(block.V[0].Len())
	}
	if products > maxProducts {
		return errOverCap
	}
	return nil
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
			inner := first + layer*l.terms + k
			if inner < len(l.U) {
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
