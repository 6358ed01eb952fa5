package lattice

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"math/bits"

	"github.com/tuneinsight/lattigo/v5/ring"

	"auctioneer/mpc"
)

// A seed is an AES-256 key.
type seed [32]byte

func freshSeed() seed {
	var s seed
	_, _ = rand.Read(s[:]) // never fails
	return s
}

// A stream is the AES-CTR key stream of a seed, for one goroutine.
type stream struct {
	ctr    cipher.Stream
	buf    [4096]byte
	unread []byte
}

func newStream(s seed) *stream {
	block, err := aes.NewCipher(s[:])
	if err != nil {
		panic("lattice: AES refuses a 256-bit key: " + err.Error())
	}
	return &stream{ctr: cipher.NewCTR(block, make([]byte, aes.BlockSize))}
}

// commonStream is the stream from which every party draws the same uniform
// polynomial. Number 0 is the public key's, and each ciphertext takes the next.
func commonStream(common seed, number uint64) *stream {
	return newStream(sha256.Sum256(binary.LittleEndian.AppendUint64(common[:], number)))
}

// Read feeds Lattigo's samplers, and never fails.
func (s *stream) Read(p []byte) (int, error) {
	s.fill(p)
	return len(p), nil
}

func (s *stream) fill(p []byte) {
	clear(p)
	s.ctr.XORKeyStream(p, p)
}

func (s *stream) word() uint64 {
	if len(s.unread) == 0 {
		s.unread = s.buf[:]
		s.fill(s.unread)
	}
	w := binary.LittleEndian.Uint64(s.unread)
	s.unread = s.unread[8:]
	return w
}

// below is uniform from 0 to n − 1, exactly: it is the high word of a product,
// drawn again in the rare case that would bias it (Lemire's method).
func (s *stream) below(n uint64) uint64 {
	for {
		if high, low := bits.Mul64(s.word(), n); low >= n || low >= -n%n {
			return high
		}
	}
}

// lanes draws n uniform bits.
func (s *stream) lanes(n int) mpc.Bits {
	words := make([]mpc.Word, ceilDiv(n, 64))
	for i := range words {
		words[i].A = s.word()
	}
	return mpc.FromWords(n, words)
}

// ternary sets p's coefficients to independent uniform draws from −1, 0 and 1.
// Lattigo v5.0.7's own sampler is unfit: it uses the bit that gives one
// coefficient its sign again to decide whether the next is zero.
func (s *stream) ternary(r *ring.Ring, p ring.Poly) {
	draws := p.Coeffs[0]
	for i := range draws {
		draws[i] = s.below(3)
	}
	for level := r.Level(); level >= 0; level-- {
		r.SubRings[level].SubScalar(draws, 1, p.Coeffs[level])
	}
}

// flood adds to each coefficient of p a uniform integer from −2^floodBits up to
// 2^floodBits. It draws the integers a 64-bit digit at a time, into scratch.
func (s *stream) flood(r *ring.Ring, p ring.Poly, scratch []uint64) {
	for low := 0; low <= floodBits; low += 64 {
		excess := max(0, low+64-(floodBits+1))
		for i := range scratch {
			scratch[i] = s.word() >> excess
		}
		for level, sub := range r.SubRings {
			weight := ring.MForm(ring.ModExp(2, uint64(low), sub.Modulus), sub.Modulus, sub.BRedConstant)
			sub.MulScalarMontgomeryThenAdd(scratch, weight, p.Coeffs[level])
		}
	}
	for level, sub := range r.SubRings {
		sub.SubScalar(p.Coeffs[level], ring.ModExp(2, floodBits, sub.Modulus), p.Coeffs[level])
	}
}
