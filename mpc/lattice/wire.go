package lattice

import (
	"encoding/binary"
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
		return fmt.Errorf("speaks version %d of the lattice protocol, not %d; run the same release on every node", peer.version, h.version)
	case peer.parties != h.parties:
		return fmt.Errorf("counts %d nodes, not %d; give every node the same cluster file", peer.parties, h.parties)
	case peer.expectedAnds != h.expectedAnds:
		return fmt.Errorf("expects %d AND gates, not %d; run the same release and terms on every node", peer.expectedAnds, h.expectedAnds)
	}
	return nil
}

// residueSize is the bytes that a residue takes.
func residueSize(sub *ring.SubRing) int { return ceilDiv(bits.Len64(sub.Modulus), 8) }

// polySize is the bytes that a polynomial takes at r's level.
func polySize(r *ring.Ring) int {
	size := 0
	for _, sub := range r.SubRings[:r.Level()+1] {
		size += r.N() * residueSize(sub)
	}
	return size
}

// encodePoly lists p's residues, little-endian, from the prime of r's level
// down to the first. That one's residues fill eight bytes, so a whole word can
// be stored or loaded at the place of every residue.
func encodePoly(r *ring.Ring, p ring.Poly) []byte {
	msg := make([]byte, polySize(r))
	at := 0
	for level := r.Level(); level >= 0; level-- {
		size := residueSize(r.SubRings[level])
		for _, residue := range p.Coeffs[level] {
			binary.LittleEndian.PutUint64(msg[at:], residue)
			at += size
		}
	}
	return msg
}

// addEncoded adds the polynomial in msg to sum. After an error, sum is spoilt.
func addEncoded(r *ring.Ring, msg []byte, sum ring.Poly) error {
	if len(msg) != polySize(r) {
		return fmt.Errorf("a polynomial of %d bytes, not %d", len(msg), polySize(r))
	}
	at := 0
	for level := r.Level(); level >= 0; level-- {
		q, size := r.SubRings[level].Modulus, residueSize(r.SubRings[level])
		keep := ^uint64(0) >> (64 - 8*size)
		row := sum.Coeffs[level]
		for i := range row {
			residue := binary.LittleEndian.Uint64(msg[at:]) & keep
			if residue >= q {
				return fmt.Errorf("a polynomial whose coefficient %d is out of range", i)
			}
			row[i] = ring.CRed(row[i]+residue, q)
			at += size
		}
	}
	return nil
}

// encodeLanes packs component A eight lanes to a byte, for [mpc.FromBytes].
func encodeLanes(x mpc.Bits) []byte {
	msg := make([]byte, 0, 8*len(x.Words()))
	for _, w := range x.Words() {
		msg = binary.LittleEndian.AppendUint64(msg, w.A)
	}
	return msg[:ceilDiv(x.Len(), 8)]
}
