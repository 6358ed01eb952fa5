package quorum

import (
	"bytes"
	"encoding"
	"errors"
	"fmt"
	"slices"

	"github.com/drand/kyber"
	bls12381 "github.com/drand/kyber/pairing/circl_bls12381"
	"github.com/drand/kyber/share"
)

const (
	version = 1

	minParties = 2
	maxParties = 7

	pointSize  = 48
	scalarSize = 32
)

func majority(parties int) int { return parties/2 + 1 }

// Public is the public polynomial of a cluster's key: all that is needed to
// check signatures and partial signatures. It is safe for concurrent use.
type Public struct {
	parties int
	poly    *share.PubPoly
}

func newPublic(parties int, commits []kyber.Point) *Public {
	return &Public{parties: parties, poly: share.NewPubPoly(bls12381.G1, nil, commits)}
}

// Parties is the number of shares.
func (p *Public) Parties() int { return p.parties }

// Threshold is the number of shares that it takes to sign: a majority.
func (p *Public) Threshold() int { return majority(p.parties) }

// Bytes returns the one encoding of p: a version, the number of parties and the
// coefficients.
func (p *Public) Bytes() []byte {
	_, commits := p.poly.Info()
	return appendPoints([]byte{version, byte(p.parties)}, commits)
}

// ParsePublic reads what [Public.Bytes] wrote.
func ParsePublic(b []byte) (*Public, error) {
	if len(b) > 0 && b[0] != version {
		return nil, fmt.Errorf("the cluster's key has version %d, and this program reads version %d", b[0], version)
	}
	if len(b) < 2 || b[1] < minParties || b[1] > maxParties || len(b) != 2+majority(int(b[1]))*pointSize {
		return nil, errors.New("the cluster's key is malformed")
	}
	commits, err := parsePoints(b[2:])
	if err != nil {
		return nil, fmt.Errorf("the cluster's key: %w", err)
	}
	return newPublic(int(b[1]), commits), nil
}

// A Share is one party's secret part of the key. It is safe for concurrent use.
type Share struct {
	private *share.PriShare
	public  *Public
}

// Index is the party that holds the share.
func (s *Share) Index() int { return s.private.I }

// Public returns the public side of the whole key.
func (s *Share) Public() *Public { return s.public }

// Bytes returns the share's stored form, which is secret: a version, the index,
// the scalar and the public polynomial.
func (s *Share) Bytes() []byte {
	return slices.Concat([]byte{version, byte(s.Index())}, marshal(s.private.V), s.public.Bytes())
}

// ParseShare reads what [Share.Bytes] wrote, and checks the share against its
// polynomial.
func ParseShare(b []byte) (*Share, error) {
	if len(b) > 0 && b[0] != version {
		return nil, fmt.Errorf("the key share has version %d, and this program reads version %d", b[0], version)
	}
	damaged := errors.New("the key share is damaged")
	if len(b) < 2+scalarSize {
		return nil, damaged
	}
	private := &share.PriShare{I: int(b[1]), V: bls12381.G1.Scalar()}
	public, err := ParsePublic(b[2+scalarSize:])
	if err != nil || private.I >= public.parties ||
		private.V.UnmarshalBinary(b[2:2+scalarSize]) != nil || !public.poly.Check(private) {
		return nil, damaged
	}
	return &Share{private: private, public: public}, nil
}

// Format leaves the secret out, whatever the verb.
func (s Share) Format(f fmt.State, _ rune) { fmt.Fprintf(f, "key share of party %d", s.Index()) }

// parsePoint accepts only the canonical, compressed encoding of a point of the
// prime-order group, other than the identity.
func parsePoint(group kyber.Group, b []byte) (kyber.Point, error) {
	const flags, compressedAndFinite = 0xc0, 0x80
	point := group.Point()
	if len(b) != group.PointLen() || b[0]&flags != compressedAndFinite ||
		point.UnmarshalBinary(b) != nil || !bytes.Equal(marshal(point), b) {
		return nil, errors.New("malformed curve point")
	}
	return point, nil
}

func parsePoints(b []byte) (points []kyber.Point, err error) {
	for chunk := range slices.Chunk(b, pointSize) {
		point, err := parsePoint(bls12381.G1, chunk)
		if err != nil {
			return nil, err
		}
		points = append(points, point)
	}
	return points, nil
}

func appendPoints(b []byte, points []kyber.Point) []byte {
	for _, point := range points {
		b = append(b, marshal(point)...)
	}
	return b
}

func marshal(value encoding.BinaryMarshaler) []byte {
	b, _ := value.MarshalBinary() // this curve's points and scalars never fail
	return b
}
