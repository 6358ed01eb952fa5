package replicated

import (
	"encoding/binary"

	"auctioneer/mpc"
)

// packed is one component of a vector as bytes, lowest lane first.
type packed []byte

// newPacked has room for whole words.
func newPacked(lanes int) packed { return make(packed, (lanes+63)/64*8) }

func (p packed) word(i int) uint64 { return binary.LittleEndian.Uint64(p[8*i : 8*i+8 : 8*i+8]) }

func (p packed) setWord(i int, w uint64) { binary.LittleEndian.PutUint64(p[8*i:8*i+8:8*i+8], w) }

// besides fills words with p as component A and b as B. The last word of b may be
// cut short, as on the wire.
func (p packed) besides(b packed, words []mpc.Word) {
	whole := len(b) / 8
	for i := range words[:whole] {
		words[i] = mpc.Word{A: p.word(i), B: b.word(i)}
	}
	if whole < len(words) {
		var last [8]byte
		copy(last[:], b[8*whole:])
		words[whole] = mpc.Word{A: p.word(whole), B: packed(last[:]).word(0)}
	}
}

func wireSize(lanes int) int { return (lanes + 7) / 8 }

// wire is the bytes that hold lanes, with the spare bits of the last one cleared.
func (p packed) wire(lanes int) []byte {
	if lanes%8 != 0 {
		p[lanes/8] &= 1<<(lanes%8) - 1
	}
	return p[:wireSize(lanes)]
}
