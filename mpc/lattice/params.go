package lattice

import (
	"sync"

	"github.com/tuneinsight/lattigo/v5/ring"
	"github.com/tuneinsight/lattigo/v5/schemes/bgv"
)

// These constants hold one another up: design.go derives the relations
// between them and params_test.go checks them. All are part of the wire format.
const (
	version = 3

	minParties = 2
	maxParties = 7

	logSlots = 13
	slots    = 1 << logSlots

	// plainModulus is t, the largest prime below 2⁵⁷ that is 1 modulo 2·slots.
	plainModulus = 0x1fffffffffc0001

	// An error is a Gaussian of this deviation, cut off at this size and rounded.
	errorSigma, errorBound = 3.2, 19.2

	// maxTerms is the most products that one ciphertext sums.
	maxTerms = 128

	// maxProducts caps slots × terms, added up over all that a run decrypts.
	maxProducts = 1 << logMaxProducts

	// noiseBits bounds the noise that each term brings into a ciphertext.
	noiseBits       = 80
	logMaxProducts  = 32
	statisticalBits = 40

	// Flooding noise is uniform from −2^floodBits up to 2^floodBits.
	floodBits = noiseBits + statisticalBits + logMaxProducts

	// wave is how many polynomials are exchanged at a time. With maxTerms it
	// bounds memory and the bytes in flight.
	wave = 48
	// firstWave is how many ciphertexts of triples are made at first. Memory that is
	// touched for the first time costs more than the rounds of a few more waves.
	firstWave = 16

	// maxRevealLanes is how many lanes of a share one message opens.
	maxRevealLanes = 1 << 23
)

// parameters is the BGV instance. The first prime is the one that a decryption
// share keeps when it is rounded for sending.
var parameters = sync.OnceValue(func() bgv.Parameters {
	p, err := bgv.NewParametersFromLiteral(bgv.ParametersLiteral{
		LogN:             logSlots,
		Q:                []uint64{0x1ffffffffffa4001, 0x7fffffffe0001, 0x7fffffffcc001, 0x7fffffffbc001},
		Xs:               ring.Ternary{P: 2.0 / 3},
		Xe:               ring.DiscreteGaussian{Sigma: errorSigma, Bound: errorBound},
		PlaintextModulus: plainModulus,
	})
	if err != nil {
		panic("lattice: Lattigo refuses the built-in parameters: " + err.Error())
	}
	return p
})

// Precompute works out the public tables that a process's first [New] would otherwise
// wait for. Calling it is optional.
func Precompute() { parameters() }

// productRing is the ring in which d1 is sent: it lacks the last prime, of which
// every d1 is a multiple.
func productRing() *ring.Ring { return parameters().RingQ().AtLevel(parameters().MaxLevel() - 1) }

// maskRange is m: a mask is the sum of three uniform draws below it. It is as
// large as it can be if the largest product and the masks of all parties but
// one are to stay below t, since wrapping around would flip the parity.
func maskRange(parties int) uint64 {
	n := uint64(parties)
	return (plainModulus - maxTerms*n*n) / (3 * (n - 1))
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
