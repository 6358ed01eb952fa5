package protocol

import (
	"crypto/ed25519"
	"crypto/sha3"
	"crypto/subtle"
	"errors"
	"fmt"

	"auctioneer/mpc/seal"
)

// CoverVersion is that of a [CoveredOutcome], of its seeds and of the layout of its
// bytes. A change to any of them needs a new one, or one cover could hide two texts.
const CoverVersion = 1

// A CoverSeed hides what the circuit opens from whoever lacks its share key.
type CoverSeed [32]byte

// CoverScope names all that fixes the opened bytes. Every attempt has the same.
// Each pool has its own stretch of the opened bytes, and so of the cover.
// Plan is the [PlanDigest].
func CoverScope(announcement, envelopes, plan Digest) Digest {
	return Sum("cover", struct {
		Version                       int
		Announcement, Envelopes, Plan Digest
	}{CoverVersion, announcement, envelopes, plan})
}

// NewCoverSeed derives a share key's seed as its coins are derived. No roster has a
// scope for its digest, so the two are independent.
func NewCoverSeed(key *seal.Key, scope Digest) CoverSeed {
	return CoverSeed(key.Coins(scope, len(CoverSeed{})))
}

// Hash commits to the seed.
func (s CoverSeed) Hash() Digest { return Sum("cover seed", s) }

// AddTo XORs the seed's stream onto b. Doing so again takes it off.
func (s CoverSeed) AddTo(b []byte) {
	subtle.XORBytes(b, b, sha3.SumSHAKE256(append([]byte("ddsm/cover stream\x00"), s[:]...), len(b)))
}

// A CoveredOutcome is what three nodes' circuit has opened, under the streams of all
// three seeds. One of its two signers is honest, so it is right. Any two nodes hold all
// the seeds between them, and one alone learns nothing from it.
type CoveredOutcome struct {
	Version      int
	Announcement Digest
	Envelopes    Digest
	Beacon       Hex
	Bytes        Hex
	SeedHashes   [ReplicatedNodes]Digest // by share key
	Signatures   [ReplicatedNodes]Hex    // by member; empty for one that is not at hand
}

// Digest is what the nodes sign.
func (o CoveredOutcome) Digest() Digest {
	o.Signatures = [ReplicatedNodes]Hex{}
	return Sum("covered outcome", o)
}

// Endorse returns one node's signature.
func (o CoveredOutcome) Endorse(node ed25519.PrivateKey) Hex { return sign(node, o.Digest()) }

// Verify checks that two of c's three nodes have signed o, for that announcement.
func (o CoveredOutcome) Verify(c Cluster, announcement Digest) error {
	if o.Version != CoverVersion || o.Announcement != announcement || len(c.Members) != ReplicatedNodes {
		return errors.New("the covered outcome is of another auction or version")
	}
	digest, signers := o.Digest(), 0
	for member, signature := range o.Signatures {
		if len(signature) > ed25519.SignatureSize {
			return fmt.Errorf("%w on the covered outcome", ErrSignature)
		}
		if signers < c.Majority() && verify(c.Members[member].Key, digest, signature) == nil {
			signers++
		}
	}
	if signers < c.Majority() {
		return fmt.Errorf("%w: fewer than two nodes have signed the covered outcome", ErrSignature)
	}
	return nil
}
