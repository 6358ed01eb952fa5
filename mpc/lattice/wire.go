package lattice

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/bits"

	"github.com/tuneinsight/lattigo/v5/ring"

	"auctioneer/mpc"
)

// No message holds a length or a level: both follow from the step. Lattigo's
// decoders, which allocate whatever they are told to, never see a peer's bytes.
const (
	stepHello   mpc.Step = "lattice hello"
	stepKey     mpc.Step = "lattice key"
	stepEncrypt mpc.Step = "lattice encrypt"
	stepProduct mpc.Step = "lattice product"
	stepDecrypt mpc.Step = "lattice decrypt"
	stepAnd     mpc.Step = "and"
	stepOpen    mpc.Step = "open"
)

// A hello is a party's first message. Its version covers all later ones.
type hello struct {
	version, parties uint8
	expectedAnds     int64
	seed             seed
}

const helloSize = 2 + 8 + len(seed{})

func (h hello) encode() []byte {
	msg := binary.LittleEndian.AppendUint64([]byte{h.version, h.parties}, uint64(h.expectedAnds))
	return append(msg, h.seed[:]...)
}

// decodeHello reads helloSize bytes.
func decodeHello(msg []byte) hello {
	return hello{msg[0], msg[1], int64(binary.LittleEndian.Uint64(msg[2:])), seed(msg[10:])}
}

// agrees names what a peer sees differently, in words that follow its name.
func (h hello) agrees(peer hello) error {
	switch {
	case peer.version != h.version:
		return fmt.Errorf("speaks version %d of the lattice protocol, not %d; run the same release on every node",
			peer.version, h.version)
	case peer.parties != h.parties:
		return fmt.Errorf("counts %d nodes, not %d; give every node the same cluster file", peer.parties, h.parties)
	case peer.expectedAnds != h.expectedAnds:
		return fmt.Errorf("expects %d AND gates, not %d; run the same release and terms on every node",
			peer.expectedAnds, h.expectedAnds)
	}
	return nil
}

// residueBits is how many bits a residue takes: as many as its prime has, if a
// word that starts at a byte can always hold them, and otherwise a whole word.
func residueBits(sub *ring.SubRing) uint {
	n := bits.Len64(sub.Modulus)
	if n <= 64-7 {
		return uint(n)
	}
	return 64
}

// rowSize is the bytes that the residues modulo one prime take.
func rowSize(sub *ring.SubRing) int { return sub.N * int(residueBits(sub)) / 8 }

// polySize is the bytes that a polynomial takes at r's level.
func polySize(r *ring.Ring) int {
	size := 0
	for _, sub := range r.SubRings[:r.Level()+1] {
		size += rowSize(sub)
	}
	return size
}

// encodePoly lists p's residues, lowest bit first, from the prime of r's level
// down to the first. That one's residues fill eight bytes, so a whole word can
// be stored or loaded at the place of every residue.
func encodePoly(r *ring.Ring, p ring.Poly) []byte {
	msg := make([]byte, polySize(r))
	for level, rest := r.Level(), msg; level >= 0; level-- {
		packRow(rest, p.Coeffs[level], residueBits(r.SubRings[level]))
		rest = rest[rowSize(r.SubRings[level]):]
	}
	return msg
}

func packRow(msg []byte, row []uint64, width uint) {
	var at uint        // in bits
	var partial uint64 // the bits of its byte that come before at
	for _, residue := range row {
		word := partial | residue<<(at%8)
		binary.LittleEndian.PutUint64(msg[at/8:at/8+8], word)
		partial, at = word>>((at%8+width)&^7), at+width
	}
}

// addEncoded adds the polynomial in msg to sum. After an error, sum is spoilt.
func addEncoded(r *ring.Ring, msg []byte, sum ring.Poly) error {
	if len(msg) != polySize(r) {
		return fmt.Errorf("a polynomial of %d bytes, not %d", len(msg), polySize(r))
	}
	for level := r.Level(); level >= 0; level-- {
		sub := r.SubRings[level]
		if !addRow(msg, sum.Coeffs[level], residueBits(sub), sub.Modulus) {
			return errors.New("a polynomial with a coefficient that is out of range")
		}
		msg = msg[rowSize(sub):]
	}
	return nil
}

func addRow(msg []byte, row []uint64, width uint, q uint64) (ok bool) {
	keep, at := ^uint64(0)>>(64-width), uint(0)
	for i := range row {
		residue := binary.LittleEndian.Uint64(msg[at/8:at/8+8]) >> (at % 8) & keep
		if residue >= q {
			return false
		}
		sum := row[i] + residue
		row[i], at = min(sum, sum-q), at+width
	}
	return true
}

// encodeLanes packs component A eight lanes to a byte, for [mpc.FromBytes].
func encodeLanes(x mpc.Bits) []byte {
	msg := make([]byte, 0, 8*len(x.Words()))
	for _, w := range x.Words() {
		msg = binary.LittleEndian.AppendUint64(msg, w.A)
	}
	return msg[:ceilDiv(x.Len(), 8)]
}
