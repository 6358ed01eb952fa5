package replicated

import "encoding/binary"

// packed is one component of a vector as bytes, lowest lane first, padded with
// zeros to whole words.
type packed []byte

func newPacked(lanes int) packed { return make(packed, (lanes+63)/64*8) }

func (p packed) word(i int) uint64 { return binary.LittleEndian.Uint64(p[8*i:]) }

func (p packed) setWord(i int, w uint64) { binary.LittleEndian.PutUint64(p[8*i:], w) }

func wireSize(lanes int) int { return (lanes + 7) / 8 }

// wire is the bytes that hold lanes.
func (p packed) wire(lanes int) []byte { return p[:wireSize(lanes)] }

// unwire undoes wire.
func unwire(msg []byte, lanes int) packed {
	p := newPacked(lanes)
	copy(p, msg)
	p.trim(lanes)
	return p
}

// trim clears the spare bits of the last byte that holds lanes.
func (p packed) trim(lanes int) {
	if lanes%8 != 0 {
		p[lanes/8] &= 1<<(lanes%8) - 1
	}
}
