// Package quorum gives a cluster one BLS key that a majority of its nodes can
// sign with and no minority can. The key is made without a dealer, by Kyber's
// Pedersen DKG, over BLS12-381 with keys in G1 and signatures in G2.
//
// A message has exactly one valid signature, whichever nodes sign it. That makes
// a signature fit to be a beacon as well as a certificate. It is an ordinary BLS
// signature, of the basic scheme of draft-irtf-cfrg-bls-signature, on
// "ddsm/1 quorum", the domain's byte and the message.
package quorum

import (
	"errors"
	"fmt"

	"github.com/drand/kyber"
	bls12381 "github.com/drand/kyber/pairing/circl_bls12381"
	"github.com/drand/kyber/share"
)

// Sizes in bytes. A partial signature is its signer's index and a signature.
const (
	SignatureSize = 96
	PartialSize   = 2 + SignatureSize
)

// A Domain is what a signature is for. One made for one domain is worthless in
// another.
type Domain byte

// The domains.
const (
	Beacon Domain = iota + 1
	Certificate
)

// ciphersuite is the tag for hashing to the curve. Kyber's own BLS schemes leave
// it empty on this curve, which RFC 9380 forbids.
const ciphersuite = "BLS_SIG_BLS12381G2_XMD:SHA-256_SSWU_RO_NUL_"

func (d Domain) hash(msg []byte) kyber.Point {
	return new(bls12381.G2Elt).Hash2(append(append([]byte("ddsm/1 quorum"), byte(d)), msg...), []byte(ciphersuite))
}

// signs reports whether e(key, hash) = e(generator, signature).
func signs(key, hash, signature kyber.Point) bool {
	return !key.Equal(bls12381.G1.Point().Null()) &&
		bls12381.NewSuite().ValidatePairing(key, hash, bls12381.G1.Point().Base(), signature)
}

// Sign returns this party's partial signature.
func (s *Share) Sign(d Domain, msg []byte) []byte { return s.Begin(d, msg).Partial() }

// CheckPartial reports whether partial is that party's signature of msg.
func (p *Public) CheckPartial(party int, d Domain, msg, partial []byte) error {
	s, err := p.parsePartial(party, partial)
	if err != nil {
		return err
	}
	if !signs(p.poly.Eval(party).V, d.hash(msg), s.V) {
		return fmt.Errorf("the partial signature of party %d does not match", party)
	}
	return nil
}

func (p *Public) parsePartial(party int, partial []byte) (*share.PubShare, error) {
	if len(partial) != PartialSize || partial[0] != 0 || int(partial[1]) != party || party >= p.parties {
		return nil, fmt.Errorf("not a partial signature of party %d", party)
	}
	point, err := parsePoint(bls12381.G2, partial[PartialSize-SignatureSize:])
	if err != nil {
		return nil, fmt.Errorf("the partial signature of party %d: %w", party, err)
	}
	return &share.PubShare{I: party, V: point}, nil
}

// Recover returns the cluster's signature, verified. partials is by party, with
// nil for the missing. Bad ones do no harm as long as a majority is good.
func (p *Public) Recover(d Domain, msg []byte, partials [][]byte) ([]byte, error) {
	var shares []*share.PubShare
	var faults []error
	for party, partial := range partials {
		if partial == nil {
			continue
		}
		s, err := p.parsePartial(party, partial)
		if err != nil {
			faults = append(faults, err)
		} else {
			shares = append(shares, s)
		}
	}
	// One pairing check on the result saves one on each part, unless it fails.
	signature, err := p.interpolate(shares)
	if err == nil && p.Verify(d, msg, signature) == nil {
		return signature, nil
	}
	var good []*share.PubShare
	for _, s := range shares {
		err := p.CheckPartial(s.I, d, msg, partials[s.I])
		if err != nil {
			faults = append(faults, err)
		} else {
			good = append(good, s)
		}
	}
	if len(good) < p.Threshold() {
		err := fmt.Errorf("%d good partial signatures, and %d are needed", len(good), p.Threshold())
		for _, fault := range faults {
			err = fmt.Errorf("%w; %w", err, fault)
		}
		return nil, err
	}
	return p.interpolate(good)
}

func (p *Public) interpolate(shares []*share.PubShare) ([]byte, error) {
	point, err := share.RecoverCommit(bls12381.G2, shares, p.Threshold(), p.parties)
	if err != nil {
		return nil, err
	}
	return point.MarshalBinary()
}

// Verify reports whether signature is the cluster's signature of msg.
func (p *Public) Verify(d Domain, msg, signature []byte) error {
	point, err := parsePoint(bls12381.G2, signature)
	if err != nil {
		return fmt.Errorf("the cluster's signature: %w", err)
	}
	if !signs(p.poly.Commit(), d.hash(msg), point) {
		return errors.New("the cluster's signature does not match")
	}
	return nil
}
