package private

import (
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/sha256"
	"crypto/sha3"
	"crypto/subtle"
	"encoding/binary"
	"fmt"
	"slices"
)

// A Reader is the capacity in which a key reads. One key may have both.
type Reader byte

// The readers.
const (
	Bidder    Reader = 'b'
	Organiser Reader = 'o'
)

// A Seed is what a reader gives the holders of one share key. They expand it to a
// stream, and the reader's pad is the XOR of all share keys' streams. It is secret.
type Seed [32]byte

// SeedOf derives a reader's seed for one share key of the auction that scope names.
func SeedOf(key ed25519.PrivateKey, as Reader, scope [32]byte, shareKey int) Seed {
	info := slices.Concat([]byte("ddsm/1 result seed"), []byte{byte(as), byte(shareKey)}, scope[:])
	seed, err := hkdf.Key(sha256.New, key.Seed(), nil, string(info), len(Seed{}))
	if err != nil {
		panic("private: " + err.Error()) // only thousands of bytes are too many
	}
	return Seed(seed)
}

// Hash commits to a seed, and may be made public.
func (s Seed) Hash(scope [32]byte, shareKey int) [32]byte {
	return sha256.Sum256(slices.Concat([]byte("ddsm/1 result seed hash"), []byte{byte(shareKey)}, scope[:], s[:]))
}

// Format prints nothing of the seed, whatever the verb.
func (Seed) Format(f fmt.State, _ rune) { fmt.Fprint(f, "secret seed") }

// A Padder XORs streams onto records. A node starts from zeros, and so gets one share
// key's component of all pads. A reader starts from the opened records, and takes its
// own pad off. It is not safe for concurrent use.
type Padder struct {
	layout  *Layout
	draw    [32]byte
	records []byte
	xof     *sha3.SHAKE
}

// Padder works on records of [Layout.Bytes], in place. Draw is a digest of all that
// fixes their plaintext, so that no stream masks two.
func (l *Layout) Padder(draw [32]byte, records []byte) *Padder {
	return &Padder{l, draw, records, sha3.NewSHAKE256()}
}

// start begins a stream. The input has a fixed length, and fits one block of SHAKE256.
func (p *Padder) start(as Reader, reader [32]byte, shareKey int, seed Seed) {
	input := append(make([]byte, 0, 128), "ddsm/1 result pad"...)
	input = append(input, p.layout.version(), byte(as), byte(shareKey))
	input = append(append(append(input, p.draw[:]...), reader[:]...), seed[:]...)
	p.xof.Reset()
	_, _ = p.xof.Write(input) // never fails
}

// Bidder adds one stream of a bidder to the records of its entries, which are in
// rising order. Each takes the next 8 bytes, which is more than a record has.
func (p *Padder) Bidder(reader [32]byte, shareKey int, seed Seed, entries []int) {
	l := p.layout
	p.start(Bidder, reader, shareKey, seed)
	var next [8]byte
	for _, entry := range entries {
		_, _ = p.xof.Read(next[:]) // never fails
		pad := binary.LittleEndian.Uint64(next[:])
		if entry < l.Sellers {
			l.sold.add(p.records, entry, pad)
			continue
		}
		for _, f := range [...]field{l.channel, l.sharers, l.place} {
			pad = f.add(p.records, entry-l.Sellers, pad)
		}
	}
}

// Organiser adds one stream of the organiser to its part, which runs to the end of
// the last byte.
func (p *Padder) Organiser(reader [32]byte, shareKey int, seed Seed) {
	from := p.layout.organiserChannel.from
	part := p.records[from/8:]
	if len(part) == 0 {
		return
	}
	stream := make([]byte, len(part))
	p.start(Organiser, reader, shareKey, seed)
	_, _ = p.xof.Read(stream) // never fails
	stream[0] &= 0xff << (from % 8)
	subtle.XORBytes(part, part, stream)
}
