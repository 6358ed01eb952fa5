package protocol

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/market"
	"auctioneer/mpc/seal"
)

// MaxListingBytes bounds an encoded [market.Listing]. Every valid one fits, except under
// per-site, where most entries would have to be several times as long as is usual.
const MaxListingBytes = 160 << 20

// A Proposal is the organiser's word that an auction is to be held. It names
// the list of participants by digest, so it stays small. The same listing
// always gives the same proposal.
type Proposal struct {
	Version      int
	Cluster      Digest
	Terms        market.Terms
	Buyers       int
	Sellers      int
	Listing      Digest
	ListingBytes int
	Signature    Hex

	// The fields below are left out while they are zero. A program that does not know
	// them could not read the list either, and is thereby told to upgrade.

	Pools     int    `cbor:",omitempty" json:",omitempty"`
	Firms     int    `cbor:",omitempty" json:",omitempty"`
	PoolTerms Digest `cbor:",omitzero" json:",omitzero"` // of the list's, so that a bidder need not fetch all of it
}

// Propose signs a listing, and returns it encoded too.
func Propose(c Cluster, organiser ed25519.PrivateKey, listing *market.Listing) (Proposal, []byte) {
	p, encoded := UnsignedProposal(c, listing)
	p.Signature = sign(organiser, p.Digest())
	return p, encoded
}

// UnsignedProposal is [Propose] without the signature.
func UnsignedProposal(c Cluster, listing *market.Listing) (Proposal, []byte) {
	encoded := Encode(listing)
	p := Proposal{Version: Version, Cluster: c.Digest(), Listing: Sum("listing", encoded), ListingBytes: len(encoded)}
	return p.summarising(listing), encoded
}

// summarising is p with all that it repeats of a listing.
func (p Proposal) summarising(listing *market.Listing) Proposal {
	p.Terms, p.Buyers = listing.Terms, 0
	for _, entry := range listing.Participants {
		if entry.Role == market.Buyer {
			p.Buyers++
		}
	}
	p.Sellers = len(listing.Participants) - p.Buyers
	p.Pools, p.Firms = len(listing.Pools()), len(listing.Firms())
	p.PoolTerms = poolTermsDigest(listing.PoolTerms)
	return p
}

func poolTermsDigest(pools []market.PoolTerms) Digest {
	if len(pools) == 0 {
		return Digest{}
	}
	return Sum("pool terms", pools)
}

// CheckPoolTerms reports whether these are the pools' terms that the organiser signed.
func (p Proposal) CheckPoolTerms(pools []market.PoolTerms) error {
	if poolTermsDigest(pools) != p.PoolTerms {
		return errors.New("the terms of the pools are not those that the organiser signed")
	}
	return nil
}

// Digest names the proposal.
func (p Proposal) Digest() Digest {
	p.Signature = nil
	return Sum("proposal", p)
}

// Verify checks that c's organiser signed p, and that c allows its terms.
func (p Proposal) Verify(c Cluster) error {
	switch {
	case p.Version != Version:
		return &VersionError{p.Version}
	case p.Cluster != c.Digest():
		return ErrOtherCluster
	case verify(c.Organiser, p.Digest(), p.Signature) != nil:
		return ErrNotOrganiser
	}
	return p.AllowedIn(c)
}

// AllowedIn checks that c could hold p's auction, whoever signed it.
func (p Proposal) AllowedIn(c Cluster) error {
	switch {
	case p.ListingBytes <= 0 || p.ListingBytes > MaxListingBytes:
		return fmt.Errorf("the list of participants takes %d bytes, and the limit is %d",
			p.ListingBytes, MaxListingBytes)
	case p.Private() && c.Index(c.Organiser) >= 0:
		return ErrOrganiserIsNode
	}
	if err := p.Terms.Validate(); err != nil {
		return err
	}
	return c.Allows(p.Terms.Engine)
}

// DecodeListing reads the listing that p names. It does not validate it.
func (p Proposal) DecodeListing(encoded []byte) (*market.Listing, error) {
	mismatch := errors.New("the list of participants is not the one that the organiser signed")
	if len(encoded) != p.ListingBytes || Sum("listing", encoded) != p.Listing {
		return nil, mismatch
	}
	listing, err := Decode[market.Listing](encoded)
	if err != nil {
		return nil, err
	}
	if p.summarising(&listing).Digest() != p.Digest() {
		return nil, mismatch
	}
	return &listing, nil
}

// An Announcement is all that a bidder needs to seal a bid, with every node's
// word for it.
type Announcement struct {
	Proposal Proposal
	Key      Digest // of the cluster's [KeyStatement]
	// ShareKeys has one key for each member. [Cluster.HeldBy] says who holds which.
	ShareKeys  []seal.PublicKey
	Signatures []Hex // by member

	// OrganiserSeeds are the hashes of the organiser's seeds under private terms, by share key.
	OrganiserSeeds []Digest `cbor:",omitempty" json:",omitempty"`
}

// Digest names the auction in envelopes and receipts. The beacon signs it.
func (a Announcement) Digest() Digest {
	a.Proposal.Signature, a.Signatures = nil, nil
	return Sum("announcement", a)
}

// Endorse returns one node's signature.
func (a Announcement) Endorse(node ed25519.PrivateKey) Hex { return sign(node, a.Digest()) }

// VerifyEndorsement checks the signature of the member at a position.
func (a Announcement) VerifyEndorsement(c Cluster, member int, signature Hex) error {
	if err := verify(c.Members[member].Key, a.Digest(), signature); err != nil {
		return fmt.Errorf("the announcement: %w by %s", err, c.Members[member].Name)
	}
	return nil
}

// Verify checks that the organiser and every node of c have signed a. Where c can spare a
// node, three of the four will do.
func (a Announcement) Verify(c Cluster) error {
	if err := a.VerifyUnsigned(c); err != nil {
		return err
	}
	spare := 0
	if c.Spares(a.Proposal) {
		spare = 1
	}
	if err := c.verifyAllBut(spare, a.Digest(), a.Signatures); err != nil {
		return fmt.Errorf("the announcement: %w", err)
	}
	return nil
}

// VerifyUnsigned is [Announcement.Verify] without the nodes' signatures.
func (a Announcement) VerifyUnsigned(c Cluster) error {
	if err := a.Proposal.Verify(c); err != nil {
		return err
	}
	if len(a.ShareKeys) != len(c.Members) {
		return fmt.Errorf("the announcement has %d share keys for %d nodes", len(a.ShareKeys), len(c.Members))
	}
	for i, key := range a.ShareKeys {
		if c.Spares(a.Proposal) && slices.Contains(a.ShareKeys[:i], key) {
			return errors.New("the announcement has one share key twice") // its coins would cancel out
		}
	}
	return a.checkSeedCount()
}

// HeldBy lists the share keys that a member holds in the proposed auction.
func (c Cluster) HeldBy(member int, p Proposal) []int {
	switch {
	case c.Spares(p):
		return Trio(member)
	case p.Terms.Engine == market.Replicated:
		return []int{member, (member + 1) % ReplicatedNodes}
	}
	return []int{member}
}
