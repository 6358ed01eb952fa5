package lattice

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/bits"
	"sync"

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
	ctr  cipher.Stream
	buf  [bufferSize]byte
	left int // bytes at the end of buf that are not read yet
}

const bufferSize = 4096

var zeroBuffer [bufferSize]byte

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

func (s *stream) refill() {
	s.ctr.XORKeyStream(s.buf[:], zeroBuffer[:])
	s.left = bufferSize
}

func (s *stream) word() uint64 {
	if s.left == 0 {
		s.refill()
	}
	s.left -= 8
	return binary.LittleEndian.Uint64(s.buf[bufferSize-8-s.left:])
}

// words sets each of dst to the next word, with only the bits of mask kept.
func (s *stream) words(dst []uint64, mask uint64) {
	for len(dst) > 0 {
		if s.left == 0 {
			s.refill()
		}
		n := min(len(dst), s.left/8)
		unread := s.buf[bufferSize-s.left:]
		for i := range dst[:n] {
			dst[i] = binary.LittleEndian.Uint64(unread[8*i:8*i+8]) & mask
		}
		dst, s.left = dst[n:], s.left-8*n
	}
}

// addBelow adds to each sum a number that is uniform from 0 to n − 1, exactly: the high
// word of a product, drawn again in the rare case that would bias it (Lemire's method).
func (s *stream) addBelow(n uint64, sums, scratch []uint64) {
	s.words(scratch[:len(sums)], math.MaxUint64)
	biased := -n % n
	for i, word := range scratch[:len(sums)] {
		high, low := bits.Mul64(word, n)
		for low < biased {
			high, low = bits.Mul64(s.word(), n)
		}
		sums[i] += high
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

// uniform sets p to a uniform polynomial. It fills one prime's row with words that are
// cut to the prime's length, and then draws again for each that is not below the prime.
func (s *stream) uniform(r *ring.Ring, p ring.Poly) {
	for level, sub := range r.SubRings {
		row := p.Coeffs[level]
		s.words(row, sub.Mask)
		for i := range row {
			for row[i] >= sub.Modulus {
				row[i] = s.word() & sub.Mask
			}
		}
	}
}

// ternary sets p's coefficients to independent uniform draws from −1, 0 and 1.
// Lattigo v5.0.7's own sampler is unfit: it uses the bit that gives one
// coefficient its sign again to decide whether the next is zero.
func (s *stream) ternary(r *ring.Ring, p ring.Poly) {
	draws := p.Coeffs[0]
	clear(draws)
	s.addBelow(3, draws, p.Coeffs[1])
	for level := r.Level(); level >= 0; level-- {
		r.SubRings[level].SubScalar(draws, 1, p.Coeffs[level])
	}
}

// An errorTable is the law of an error's size, for sampling by inversion.
type errorTable struct {
	// A size is above k if 63 uniform bits are below above[k]. The last entry is 0.
	above []uint64
	least [1 << guideBits]uint8 // the least size that the highest of those bits allow
}

const guideBits = 12

// errorLaw is that of a Gaussian which is cut off at errorBound and then rounded. The
// tails are computed as such, so even the smallest keeps its relative precision.
var errorLaw = sync.OnceValue(func() *errorTable {
	tail := func(x float64) float64 { return math.Erfc(x / (errorSigma * math.Sqrt2)) }
	t := new(errorTable)
	for edge := 0.5; edge < errorBound; edge++ {
		t.above = append(t.above, uint64(0x1p63*(tail(edge)-tail(errorBound))/(1-tail(errorBound))))
	}
	t.above = append(t.above, 0)
	for high := range t.least {
		for uint64(high+1)<<(63-guideBits) <= t.above[t.least[high]] {
			t.least[high]++
		}
	}
	return t
})

// gaussian draws independent errors, in two's complement.
func (s *stream) gaussian(errors []uint64) {
	law := errorLaw()
	s.words(errors, math.MaxUint64)
	for i, word := range errors {
		size := uint64(law.least[word>>(64-guideBits)])
		sign := word & 1
		for word>>1 < law.above[size] {
			size++
		}
		errors[i] = (size ^ -sign) + sign
	}
}

// flood adds to each coefficient of p a uniform integer from −2^floodBits up to
// 2^floodBits. It draws the integers a 64-bit digit at a time, into scratch.
func (s *stream) flood(r *ring.Ring, p ring.Poly, scratch []uint64) {
	for low := 0; low <= floodBits; low += 64 {
		excess := max(0, low+64-(floodBits+1))
		s.words(scratch, math.MaxUint64>>excess)
		for level, sub := range r.SubRings {
			weight := ring.MForm(ring.ModExp(2, uint64(low), sub.Modulus), sub.Modulus, sub.BRedConstant)
			sub.MulScalarMontgomeryThenAdd(scratch, weight, p.Coeffs[level])
		}
	}
	for level, sub := range r.SubRings {
		sub.SubScalar(p.Coeffs[level], ring.ModExp(2, floodBits, sub.Modulus), p.Coeffs[level])
	}
}
