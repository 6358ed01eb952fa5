package replicated

import (
	"slices"

	"auctioneer/mpc"
)

// checkColumns is how many random sums of its columns a product is checked on. A
// wrong product passes with probability 2⁻⁶⁴.
const checkColumns = 64

// worthChecking is how many ANDs the check must save, for its further rounds.
const worthChecking = 1 << 20

// MatMul implements [mpc.Engine]. The proof covers single ANDs, so a small
// product is made of them. A large one costs a bit for each entry, however many
// terms it has, and is then put to Freivalds' test: Z = UᵀV is right if
// Z·R = Uᵀ(V·R) for a random R of few columns, and the right side is a small
// product.
func (e *Engine) MatMul(blocks []mpc.Block) ([]mpc.Bits, error) {
	saved := 0
	for _, b := range blocks {
		saved += b.U[0].Len() * (len(b.U)*(b.V[0].Len()-checkColumns) - b.V[0].Len())
	}
	if saved < worthChecking {
		return mpc.MatMulByAnds(e, blocks)
	}
	products := e.multiplyMatrices(blocks)
	coins := e.tossCoins()
	narrow := make([]mpc.Block, len(blocks))
	claimed := make([]mpc.Bits, len(blocks))
	for i, b := range blocks {
		r := make(packed, 8*b.V[0].Len()) // a word for each row
		coins.hide(r)
		narrow[i].U = b.U
		claimed[i] = timesPublic(products[i], r)
		for _, v := range b.V {
			narrow[i].V = append(narrow[i].V, timesPublic(v, r))
		}
	}
	verified, err := mpc.MatMulByAnds(e, narrow)
	if err != nil {
		return nil, err
	}
	e.differences = append(e.differences, mpc.Concat(claimed...).Xor(mpc.Concat(verified...)))
	return products, nil
}

// multiplyMatrices is [Engine.And] with the terms added up before they are
// masked and sent. A cheater can add any matrix to the result, and learns nothing.
func (e *Engine) multiplyMatrices(blocks []mpc.Block) []mpc.Bits {
	products := make([]mpc.Bits, len(blocks))
	for i, b := range blocks {
		products[i] = ownTerms(b)
	}
	all := mpc.Concat(products...)
	mine := newPacked(all.Len())
	words := make([]mpc.Word, len(all.Words()))
	for i, w := range all.Words() {
		mine.setWord(i, w.A)
	}
	e.withPrev.matrices.hide(mine)
	e.withNext.matrices.hide(mine)
	all = e.reshare(stepProduct, mine, words, all.Len())
	at := 0
	for i, product := range products {
		products[i] = all.Slice(at, at+product.Len())
		at += product.Len()
	}
	return products
}

// ownTerms has this party's part of UᵀV in component A.
func ownTerms(b mpc.Block) mpc.Bits {
	rows, cols := b.U[0].Len(), b.V[0].Len()
	product := mpc.NewBuilder(rows * cols)
	row := make([]mpc.Word, len(b.V[0].Words()))
	for i := range rows {
		clear(row)
		for k, u := range b.U {
			x := spread(u.Words(), i)
			for j, y := range b.V[k].Words() {
				row[j].A ^= x.A&(y.A^y.B) ^ x.B&y.A
			}
		}
		product.Append(mpc.FromWords(cols, row))
	}
	return product.Bits()
}

// spread is lane i in all the lanes of a word.
func spread(words []mpc.Word, i int) mpc.Word {
	w, shift := words[uint(i)/64], uint(i)%64
	return mpc.Word{A: -(w.A >> shift & 1), B: -(w.B >> shift & 1)}
}

// timesPublic multiplies a matrix, stored row by row, by the public matrix r.
func timesPublic(x mpc.Bits, r packed) mpc.Bits {
	cols, words := len(r)/8, x.Words()
	rows := make([]mpc.Word, x.Len()/max(1, cols))
	for i := range rows {
		var total mpc.Word
		for j := range cols {
			lane, picked := spread(words, i*cols+j), r.word(j)
			total.A ^= lane.A & picked
			total.B ^= lane.B & picked
		}
		rows[i] = total
	}
	return mpc.FromWords(checkColumns*len(rows), rows)
}

// tossCoins opens a random shared key, and returns its stream. A party that knew
// the key before it sent its part of a product could fit an error to it. It lacks
// the component that the two others hold, of whom one receives that part, and the
// other waits for word that it has.
func (e *Engine) tossCoins() stream {
	held := []byte{1}
	e.send(e.prev, stepHeld, held)
	if !slices.Equal(e.recv(e.next, stepHeld, len(held)), held) {
		e.cheated("a peer did not confirm that it holds a product")
	}
	a, b := make([]byte, seedBytes), make([]byte, seedBytes)
	e.withPrev.matrices.hide(a)
	e.withNext.matrices.hide(b)
	return newPair(e.reveal(stepCoins, mpc.FromBytes(8*seedBytes, a, b))).matrices
}

// checkProducts opens Z·R ⊕ Uᵀ(V·R), once the ANDs in it are verified. That is
// the cheater's own error times R, or zero, and so tells nobody anything.
func (e *Engine) checkProducts() {
	if len(e.differences) == 0 {
		return
	}
	opened := e.reveal(stepDifference, mpc.Concat(e.differences...))
	e.differences = nil
	if slices.ContainsFunc(opened, func(b byte) bool { return b != 0 }) {
		e.cheated("a matrix product is wrong")
	}
}
