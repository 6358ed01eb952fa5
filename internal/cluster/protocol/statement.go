package protocol

import (
	"crypto/ed25519"
	"errors"
	"fmt"

	"auctioneer/mpc/quorum"
)

// ErrOtherCluster marks a document that was made for another cluster.
var ErrOtherCluster = errors.New("it belongs to another cluster than the one in the cluster file")

// A KeyStatement is every node's word that it has stored its share of one
// threshold key.
type KeyStatement struct {
	Cluster    Digest `json:"cluster"`
	Polynomial Hex    `json:"polynomial"` // as [quorum.Public.Bytes] writes it
	Signatures []Hex  `json:"signatures"` // by member
	// History is the digest of a successor's [History]. Its nodes sign only once
	// the succession is endorsed.
	History Hex `json:"history,omitempty" cbor:"history,omitempty"`
}

// Digest names the key.
func (s KeyStatement) Digest() Digest {
	s.Signatures = nil
	return Sum("key statement", s)
}

// Endorse returns one node's signature.
func (s KeyStatement) Endorse(node ed25519.PrivateKey) Hex { return sign(node, s.Digest()) }

// Verify returns the key, if every node of c has signed for it.
func (s KeyStatement) Verify(c Cluster) (*quorum.Public, error) {
	if s.Cluster != c.Digest() {
		return nil, ErrOtherCluster
	}
	if (len(s.History) > 0) != (c.Generation() > 0) {
		return nil, errors.New("the key of a successor, and of no other cluster, names a history")
	}
	if err := c.verifyAll(s.Digest(), s.Signatures); err != nil {
		return nil, fmt.Errorf("the cluster's key: %w", err)
	}
	return quorum.ParsePublic(s.Polynomial)
}
