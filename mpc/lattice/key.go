package lattice

import (
	"crypto/sha256"
	"fmt"
	"runtime"

	"github.com/tuneinsight/lattigo/v5/core/rlwe"
	"github.com/tuneinsight/lattigo/v5/mhe"
	"github.com/tuneinsight/lattigo/v5/ring"
)

// A key is one party's hold on the collective key. Its polynomials are in NTT
// and Montgomery form.
type key struct {
	common seed         // public: it expands to the common polynomials
	secret ring.Poly    // sᵢ; the collective secret s is the sum of all of them
	public [2]ring.Poly // (−s·a + e, a)
}

// makeKey runs the collective key generation of Mouchet et al., and starts the
// workers on the result.
func (e *Engine) makeKey(expectedAnds int64) error {
	common, err := e.greet(expectedAnds)
	if err != nil {
		return err
	}
	params := parameters()
	r := params.RingQ()
	secret := rlwe.NewSecretKey(params)
	newStream(freshSeed()).ternary(r, secret.Value.Q)
	r.NTT(secret.Value.Q, secret.Value.Q)
	r.MForm(secret.Value.Q, secret.Value.Q)

	// The protocol draws its error from a generator that crypto/rand keys.
	protocol := mhe.NewPublicKeyGenProtocol(params)
	a := mhe.PublicKeyGenCRP{Value: params.RingQP().NewPoly()}
	share := protocol.AllocateShare()
	commonStream(common, 0).uniform(r, a.Value.Q)
	protocol.GenShare(secret, a, &share)

	e.key = &key{common: common, secret: secret.Value.Q, public: [2]ring.Poly{share.Value.Q, a.Value.Q}}
	for range min(runtime.GOMAXPROCS(0), wave) {
		e.workers = append(e.workers, newWorker(e.key))
	}
	// The share becomes the sum of all shares, in place.
	err = e.sumForAll(stepKey, r, e.key.public[:1])
	if err != nil {
		return e.fail(err)
	}
	return nil
}

// greet checks that all parties are about to run the same thing, and returns a
// seed to which each of them has contributed.
func (e *Engine) greet(expectedAnds int64) (seed, error) {
	own := hello{version: version, parties: uint8(e.link.Parties()), expectedAnds: expectedAnds, seed: freshSeed()}
	err := e.broadcast(stepHello, own.encode())
	if err != nil {
		return seed{}, err
	}
	transcript := []byte("auctioneer lattice common seed")
	for party := range e.link.Parties() {
		msg := own.encode()
		if party != e.link.Self() {
			var err error
			msg, err = e.link.Recv(party, stepHello, helloSize)
			if err != nil {
				return seed{}, err
			}
		}
		err := own.agrees(decodeHello(msg))
		if err != nil {
			return seed{}, fmt.Errorf("party %d %w", party, err)
		}
		transcript = append(transcript, msg...)
	}
	return sha256.Sum256(transcript), nil
}
