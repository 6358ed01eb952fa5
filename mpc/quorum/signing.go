package quorum

import (
	"github.com/drand/kyber"
	bls12381 "github.com/drand/kyber/pairing/circl_bls12381"
)

// A Signing is one party's side of one threshold signature. It does the work of
// [Share.Sign] and [Public.Recover] without doing any of it twice, and is safe for
// concurrent use.
type Signing struct {
	share     *Share
	domain    Domain
	msg       []byte
	hash, own kyber.Point
	partial   []byte
}

// Begin does all the work that needs no other party. It gives nothing away until
// the partial signature is sent.
func (s *Share) Begin(d Domain, msg []byte) *Signing {
	hash := d.hash(msg)
	own := bls12381.G2.Point().Mul(s.private.V, hash)
	return &Signing{s, d, msg, hash, own, append([]byte{0, byte(s.Index())}, marshal(own)...)}
}

// Partial is this party's partial signature. The caller must not change it.
func (g *Signing) Partial() []byte { return g.partial }

// Finish is [Public.Recover].
func (g *Signing) Finish(partials [][]byte) ([]byte, error) {
	p := g.share.public
	signature := g.fromNeighbours(partials)
	if signature != nil && signs(p.poly.Commit(), g.hash, signature) {
		return marshal(signature), nil
	}
	return p.Recover(g.domain, g.msg, partials)
}

// fromNeighbours interpolates between a majority of consecutive parties, this one
// among them, or gives nil if one of their parts is missing or malformed. Between
// consecutive points it takes only a few subtractions: the polynomial's differences
// lead from each value to the one before, and so down to the value at 0.
func (g *Signing) fromNeighbours(partials [][]byte) kyber.Point {
	p, self := g.share.public, g.share.Index()
	values := make([]kyber.Point, p.Threshold())
	first := max(0, self+1-len(values))
	if first+len(values) > len(partials) {
		return nil
	}
	for i := range values {
		if first+i == self {
			values[i] = g.own
			continue
		}
		part, err := p.parsePartial(first+i, partials[first+i])
		if err != nil {
			return nil
		}
		values[i] = part.V
	}
	minus := func(a, b kyber.Point) kyber.Point { return bls12381.G2.Point().Sub(a, b) }
	for order := 1; order < len(values); order++ { // values[k] becomes the k-th difference
		for i := len(values) - 1; i >= order; i-- {
			values[i] = minus(values[i], values[i-1])
		}
	}
	for range first + 1 { // party i holds the value at i + 1
		for k := len(values) - 2; k >= 0; k-- {
			values[k] = minus(values[k], values[k+1])
		}
	}
	return values[0]
}
