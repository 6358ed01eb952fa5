package replicated

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
)

// seedBytes is the size of the AES key that two neighbours share for one run.
const seedBytes = 16

// A pair is the randomness that parties i and i + 1 share and the third lacks.
// Every use has a stream of its own, which both read at the same pace.
type pair struct {
	key        cipher.Block
	ands       stream // the masks of the batch that is being filled
	proofs     stream // party i + 1's shares of party i's proofs
	blindRight stream // hides the last right-hand value of party i's proofs
	blindLeft  stream // hides the last left-hand value of party i + 1's proofs
	challenges stream // to the third party
	matrices   stream // the masks of matrix products, and the coins that check them
}

func newPair(seed []byte) *pair {
	key, err := aes.NewCipher(seed)
	if err != nil {
		panic(err) // the link has checked the size
	}
	p := &pair{key: key}
	p.ands = p.masks(0)
	for i, s := range []*stream{&p.proofs, &p.blindRight, &p.blindLeft, &p.challenges, &p.matrices} {
		*s = p.stream(uint64(1+i) << 56)
	}
	return p
}

// masks starts the masks of one batch of ANDs, a word for each of its words.
func (p *pair) masks(batch uint64) stream { return p.stream(batch) }

// stream starts 2⁶⁴ blocks away from the stream of any other name.
func (p *pair) stream(name uint64) stream {
	var start [aes.BlockSize]byte
	binary.BigEndian.PutUint64(start[:], name)
	return stream{cipher.NewCTR(p.key, start[:])}
}

// A stream is AES in counter mode.
type stream struct{ keys cipher.Stream }

// hide adds the stream's next bytes to p.
func (s stream) hide(p []byte) { s.keys.XORKeyStream(p, p) }

// elementFrom is uniform among the field's elements from least up.
func (s stream) elementFrom(least element) element {
	for word := newPacked(64); ; clear(word) {
		s.hide(word)
		x := element(word.word(0) & prime)
		if x >= least && x < prime {
			return x
		}
	}
}

func (s stream) elements(n int) []element {
	xs := make([]element, n)
	for i := range xs {
		xs[i] = s.elementFrom(0)
	}
	return xs
}
