package replicated

import "encoding/binary"

// packed is one component of a vector as bytes, lowest lane first.
type packed []byte

// newPacked has room for whole words.
func newPacked(lanes int) packed { return make(packed, (lanes+63)/64*8) }

// word reads zeros past the end of a message.
func (p packed) word(i int) uint64 {
	if len(p) < 8*i+8 {
		var last [8]byte
		copy(last[:], p[8*i:])
		return binary.LittleEndian.Uint64(last[:])
	}
	return binary.LittleEndian.Uint64(p[8*i:])
}

func (p packed) setWord(i int, w uint64) { binary.LittleEndian.PutUint64(p[8*i:], w) }

func wireSize(lanes int) int { return (lanes + 7) / 8 }

// wire is the bytes that hold lanes, with the spare bits of the last one cleared.
func (p packed) wire(lanes int) []byte {
	if lanes%8 != 0 {
		p[lanes/8] &= 1<<(lanes%8) - 1
	}
	return p[:wireSize(lanes)]
}
