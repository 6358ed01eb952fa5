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
	masks      stream // of ANDs
	proofs     stream // party i + 1's shares of party i's proofs
	blindRight stream // hides the last right-hand value of party i's proofs
	blindLeft  stream // hides the last left-hand value of party i + 1's proofs
	challenges stream // to the third party
}

func newPair(seed []byte) *pair {
	block, err := aes.NewCipher(seed)
	if err != nil {
		panic(err) // the link has checked the size
	}
	p := new(pair)
	for i, s := range []*stream{&p.masks, &p.proofs, &p.blindRight, &p.blindLeft, &p.challenges} {
		// The first byte keeps the counters 2¹²⁰ blocks apart.
		start := [aes.BlockSize]byte{byte(i)}
		s.keys = cipher.NewCTR(block, start[:])
	}
	return p
}

// A stream is AES in counter mode.
type stream struct{ keys cipher.Stream }

func (s stream) lanes(n int) packed {
	p := newPacked(n)
	s.keys.XORKeyStream(p.wire(n), p.wire(n))
	p.trim(n)
	return p
}

// elementFrom is uniform among the field's elements from least up.
func (s stream) elementFrom(least element) element {
	for {
		if x := element(binary.LittleEndian.Uint64(s.lanes(64)) & prime); x >= least && x < prime {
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
