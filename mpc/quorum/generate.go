package quorum

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"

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
// message. Honest parties that succeed hold shares of one key, but some may
// succeed while others fail. Store the share, and use the key only once every
// party has said that it has stored its own.
func Generate(link mpc.Link, session []byte) (*Share, error) {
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
		Suite: suite, Longterm: secret, NewNodes: nodes, Threshold: majority(n), Nonce: nonce[:], Auth: schnorr.NewScheme(suite),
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
		return nil, fmt.Errorf("%w: party %d dealt a share that does not fit its polynomial", mpc.ErrIntegrity, complaints.Responses[0].DealerIndex)
	}
	result, _, err := generator.ProcessResponses(nil)
	if err != nil {
		return nil, err
	}
	if result == nil || len(result.QUAL) != n {
		return nil, fmt.Errorf("%w: not every party's deal was accepted", mpc.ErrIntegrity)
	}
	if err := confirm(link, nonce, bundles); err != nil {
		return nil, err
	}
	return &Share{private: result.Key.Share, public: newPublic(n, result.Key.Commits)}, nil
}

// swapKeys exchanges the one-time keys to which deals are encrypted.
func swapKeys(link mpc.Link, own kyber.Point) ([]dkg.Node, error) {
	msgs, err := swap(link, stepKeys, func(int) []byte { return marshal(own) })
	if err != nil {
		return nil, err
	}
	nodes := make([]dkg.Node, len(msgs))
	for i, msg := range msgs {
		key, err := parsePoint(bls12381.G1, msg)
		if err != nil {
			return nil, fmt.Errorf("%w: the key of party %d: %w", mpc.ErrIntegrity, i, err)
		}
		// Kyber finds a party's index by its key.
		for j := range i {
			if key.Equal(nodes[j].Public) {
				return nil, fmt.Errorf("%w: parties %d and %d gave the same key", mpc.ErrIntegrity, j, i)
			}
		}
		nodes[i] = dkg.Node{Index: dkg.Index(i), Public: key}
	}
	return nodes, nil
}

// pledge binds a dealer to its polynomial before any is shown. Otherwise the last
// dealer could subtract the others' and so choose the key, whenever it owes the
// honest parties fewer shares than the threshold.
func pledge(bundle *dkg.DealBundle) []byte {
	digest := sha256.Sum256(appendPoints(slices.Concat([]byte("ddsm/1 pledge"), bundle.SessionID, []byte{byte(bundle.DealerIndex)}), bundle.Public))
	return digest[:]
}

// swapDeals sends each party its encrypted share and the dealer's polynomial.
// The link authenticates the dealer, so the bundles' signatures stay behind.
func swapDeals(link mpc.Link, own *dkg.DealBundle, pledges [][]byte) ([]*dkg.DealBundle, error) {
	msgs, err := swap(link, stepDeals, func(to int) []byte {
		msg := make([]byte, encryptedShareSize)
		for _, deal := range own.Deals {
			if int(deal.ShareIndex) == to {
				copy(msg, deal.EncryptedShare)
			}
		}
		return appendPoints(msg, own.Public)
	})
	if err != nil {
		return nil, err
	}
	bundles := make([]*dkg.DealBundle, len(msgs))
	for i, msg := range msgs {
		encrypted := msg[:encryptedShareSize]
		commits, err := parsePoints(msg[encryptedShareSize:])
		if err == nil && i != link.Self() {
			_, err = parsePoint(bls12381.G1, encrypted[:pointSize])
		}
		if err != nil {
			return nil, fmt.Errorf("%w: the deal of party %d: %w", mpc.ErrIntegrity, i, err)
		}
		bundles[i] = &dkg.DealBundle{
			DealerIndex: dkg.Index(i),
			Deals:       []dkg.Deal{{ShareIndex: dkg.Index(link.Self()), EncryptedShare: encrypted}},
			Public:      commits,
			SessionID:   own.SessionID,
		}
		if !bytes.Equal(pledge(bundles[i]), pledges[i]) {
			return nil, fmt.Errorf("%w: party %d dealt another polynomial than it pledged, or is in another session", mpc.ErrIntegrity, i)
		}
	}
	return bundles, nil
}

// confirm checks that every dealer showed everyone the same polynomial.
func confirm(link mpc.Link, nonce [32]byte, bundles []*dkg.DealBundle) error {
	transcript := nonce[:]
	for _, bundle := range bundles {
		transcript = appendPoints(transcript, bundle.Public)
	}
	digest := sha256.Sum256(transcript)
	msgs, err := swap(link, stepConfirm, func(int) []byte { return digest[:] })
	if err != nil {
		return err
	}
	for i, msg := range msgs {
		if !bytes.Equal(msg, digest[:]) {
			return fmt.Errorf("%w: party %d saw other deals", mpc.ErrIntegrity, i)
		}
	}
	return nil
}

// swap is one round, in which all messages have one size. It returns them by
// sender, this party's message to itself included.
func swap(link mpc.Link, step mpc.Step, message func(to int) []byte) (msgs [][]byte, err error) {
	self := link.Self()
	msgs = make([][]byte, link.Parties())
	for to := range msgs {
		if to == self {
			msgs[self] = message(self)
		} else if err := link.Send(to, step, message(to)); err != nil {
			return nil, err
		}
	}
	for from := range msgs {
		if from == self {
			continue
		}
		if msgs[from], err = link.Recv(from, step, len(msgs[self])); err != nil {
			return nil, err
		}
	}
	return msgs, nil
}
