package protocol

import (
	"crypto/ed25519"
	"crypto/subtle"
	"errors"
	"fmt"

	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/mpc/seal"
)

// ErrOrganiserIsNode refuses private terms under which a node could read every trade.
var ErrOrganiserIsNode = errors.New(`disclosure = "private" needs an organiser whose key is no node's, ` +
	"since that key reads every trade: make the organiser a key of its own, " +
	"and name it in a successor of the cluster")

// Private reports whether the terms keep the winners secret.
func (p Proposal) Private() bool { return p.Terms.Disclosure == market.Private }

// seedScope is what the organiser's seeds are derived from. It covers the share keys,
// so seeds that went out with one set of keys say nothing of those for another.
func (a Announcement) seedScope() Digest {
	a.Proposal.Signature, a.OrganiserSeeds, a.Signatures = nil, nil, nil
	return Sum("organiser's seeds", a)
}

// CommitSeeds derives the organiser's seed for every share key, and puts their
// hashes into a. It does nothing under public terms. The same announcement always
// gets the same seeds, so an opening can be repeated.
func (a *Announcement) CommitSeeds(organiser ed25519.PrivateKey) (seeds []private.Seed) {
	if !a.Proposal.Private() {
		return nil
	}
	scope := a.seedScope()
	a.OrganiserSeeds = nil
	for j := range a.ShareKeys {
		seeds = append(seeds, private.SeedOf(organiser, private.Organiser, scope, j))
		a.OrganiserSeeds = append(a.OrganiserSeeds, seeds[j].Hash(scope, j))
	}
	return seeds
}

// CheckSeed reports whether a seed is the one that the organiser announced for a share key.
func (a Announcement) CheckSeed(shareKey int, seed private.Seed) error {
	err := a.checkSeedCount()
	if err != nil || !a.Proposal.Private() {
		return err
	}
	if seed.Hash(a.seedScope(), shareKey) != a.OrganiserSeeds[shareKey] {
		return errors.New("the organiser's seed for private results is missing, or is not the announced one")
	}
	return nil
}

func (a Announcement) checkSeedCount() error {
	want := 0
	if a.Proposal.Private() {
		want = len(a.ShareKeys)
	}
	if len(a.OrganiserSeeds) != want {
		return fmt.Errorf("the announcement names %d seeds of the organiser, and its terms take %d",
			len(a.OrganiserSeeds), want)
	}
	return nil
}

// A MaskedSeed is a bidder's seed for one share key, XOR an export of that key's capsule.
type MaskedSeed [len(private.Seed{})]byte

// sealSeeds seals the same seeds in every revision, each time under fresh capsules.
func (e *Envelope) sealSeeds(bidder ed25519.PrivateKey, pads seal.Pads) {
	for j := range e.Capsules {
		e.Seeds = append(e.Seeds, xor(private.SeedOf(bidder, private.Bidder, e.Announcement, j), pads.Seed(j)))
	}
}

func xor(a, b [32]byte) [32]byte {
	subtle.XORBytes(a[:], a[:], b[:])
	return a
}
