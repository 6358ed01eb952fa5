package quorum

import (
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/drand/kyber"
	bls12381 "github.com/drand/kyber/pairing/circl_bls12381"
	"github.com/drand/kyber/share/dkg"
	"github.com/drand/kyber/sign/schnorr"

	"auctioneer/mpc"
)

const (
	stepKeys    mpc.Step = "dkg keys"
	stepPledges mpc.Step = "dkg pledges"
	stepDeals   mpc.Step = "dkg deals"
	stepConfirm mpc.Step = "dkg confirm"

	// encryptedShareSize is an ECIES ciphertext: a point, a scalar and a GCM tag.
	encryptedShareSize = pointSize + scalarSize + 16
)

// keySuite is the curve with G1 as its group.
type keySuite struct {
	bls12381.Suite
	kyber.Group
}

func (keySuite) String() string { return "bls12381.G1" }

// Generate makes a new key among all parties of the link, in four rounds.
// session names the cluster and the attempt, and is the same for all.
//
// Every party must end up with a share, so there are no complaints and nobody is
// excluded: any fault fails the run, with [mpc.ErrIntegrity] if it is a bad
// message, and the others hear of that. Honest parties that succeed hold shares of one key, but some may
// succeed while others fail. Store the share, and use the key only once every
// party has said that it has stored its own.
func Generate(link mpc.Link, session []byte) (*Share, error) {
	share, err := generate(link, session)
	if errors.Is(err, mpc.ErrIntegrity) {
		mpc.Alarm(link)
	}
	return share, err
}

// blame is the error for a finding that only the suspects can have caused.
func blame(finding string, suspects ...int) error {
	return &mpc.CheatError{Finding: finding, Suspects: suspects}
}

func generate(link mpc.Link, session []byte) (*Share, error) {
	n := link.Parties()
	if n < minParties || n > maxParties {
		return nil, fmt.Errorf("a cluster has %d to %d nodes, not %d", minParties, maxParties, n)
	}
	suite := keySuite{Group: bls12381.G1}
	secret := suite.Scalar().Pick(suite.RandomStream())
	nodes, err := swapKeys(link, suite.Point().Mul(secret, nil))
	if err != nil {
		return nil, err
	}
	nonce := sha256.Sum256(append([]byte("ddsm/1 dkg"), session...))
	generator, err := dkg.NewDistKeyHandler(&dkg.Config{
		Suite: suite, Longterm: secret, NewNodes: nodes, Threshold: majority(n),
		Nonce: nonce[:], Auth: schnorr.NewScheme(suite),
	})
	if err != nil {
		return nil, err
	}
	own, err := generator.Deals()
	if err != nil {
		return nil, err
	}
	pledges, err := swap(link, stepPledges, func(int) []byte { return pledge(own) })
	if err != nil {
		return nil, err
	}
	bundles, err := swapDeals(link, own, pledges)
	if err != nil {
		return nil, err
	}
	complaints, err := generator.ProcessDeals(bundles)
	if err != nil {
		return nil, err
	}
	if complaints != nil {
		return nil, blame("a share does not fit its dealer's polynomial", int(complaints.Responses[0].DealerIndex))
	}
	result, _, err := generator.ProcessResponses(nil)
	if err != nil {
		return nil, err
	}
	if result == nil || len(result.QUAL) != n {
		return nil, mpc.BlameOthers(link, "not every party's deal was accepted")
	}
	err = confirm(link, nonce, bundles)
	if err != nil {
		return nil, err
	}
	return &Share{private: result.Key.Share, public: newPublic(n, result.Key.Commits)}, nil
}
