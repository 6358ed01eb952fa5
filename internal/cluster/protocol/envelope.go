package protocol

import (
	"bytes"
	"cmp"
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/market"
	"auctioneer/internal/market/private"
	"auctioneer/mpc/seal"
)

// An Envelope is all of one key's sealed prices, or its withdrawal. It is safe to relay.
type Envelope struct {
	Announcement Digest
	Admission    Digest // of the rows that it is for; zero for those in the list
	Bidder       market.Key
	Sequence     uint64
	Withdrawal   bool
	Masked       uint32         // from a key with one entry: the price XOR every pad
	Prices       []MaskedPrice  // from a key with several: those that take part, in order
	Capsules     []seal.Capsule // by share key; none in a withdrawal
	Seeds        []MaskedSeed   // like Capsules, under private terms
	Signature    Hex
}

// A MaskedPrice is the price of one entry XOR every pad for that entry.
type MaskedPrice struct {
	_      struct{} `cbor:",toarray"`
	Entry  uint16   // its place among the key's own entries, in the order of the list
	Masked uint32
}

// Seal makes the envelope of a key's prices in ticks, one for each entry that it
// owns, in the order of the list. Of several entries, one with the price 0 stays
// out. The announcement must have been verified.
func (a Announcement) Seal(bidder ed25519.PrivateKey, sequence uint64, prices ...uint32) (Envelope, error) {
	return a.SealFor(Digest{}, bidder, sequence, prices...)
}

// SealFor is [Announcement.Seal] for the rows of an admission.
func (a Announcement) SealFor(
	admission Digest, bidder ed25519.PrivateKey, sequence uint64, prices ...uint32,
) (Envelope, error) {
	e := Envelope{Announcement: a.Digest(), Admission: admission, Bidder: KeyOf(bidder), Sequence: sequence}
	pads, capsules, err := seal.NewPads(a.ShareKeys, e.Context())
	e.Capsules = capsules
	switch {
	case err != nil:
		return Envelope{}, err
	case len(prices) == 1:
		e.Masked = prices[0] ^ pads.Sole()
	case len(prices) > market.MaxEntriesPerKey || !slices.ContainsFunc(prices, func(p uint32) bool { return p != 0 }):
		return Envelope{}, fmt.Errorf("an envelope holds from 1 to %d prices", market.MaxEntriesPerKey)
	default:
		for i, price := range prices {
			if price != 0 {
				entry := uint16(i)
				e.Prices = append(e.Prices, MaskedPrice{Entry: entry, Masked: price ^ pads.Entry(entry)})
			}
		}
	}
	if a.Proposal.Private() {
		e.sealSeeds(bidder, pads)
	}
	return e.Signed(bidder), nil
}

// Withdraw makes the envelope that takes all of a bidder's entries off the roster.
func (a Announcement) Withdraw(bidder ed25519.PrivateKey, sequence uint64) Envelope {
	return a.WithdrawFor(Digest{}, bidder, sequence)
}

// WithdrawFor is [Announcement.Withdraw] by a key that has the rows of an admission.
func (a Announcement) WithdrawFor(admission Digest, bidder ed25519.PrivateKey, sequence uint64) Envelope {
	e := Envelope{
		Announcement: a.Digest(), Admission: admission, Bidder: KeyOf(bidder), Sequence: sequence, Withdrawal: true,
	}
	return e.Signed(bidder)
}

// Signed returns e with the bidder's signature.
func (e Envelope) Signed(bidder ed25519.PrivateKey) Envelope {
	e.Signature = sign(bidder, e.Rank().Hash)
	return e
}

// Context is what e's pads are bound to.
func (e Envelope) Context() seal.Context {
	return seal.Context{Announcement: e.Announcement, Bidder: e.Bidder, Sequence: e.Sequence}
}

// Sealed lists the prices in e, whatever the number of its key's entries.
func (e Envelope) Sealed() []MaskedPrice {
	if e.Withdrawal || len(e.Prices) > 0 {
		return e.Prices
	}
	return []MaskedPrice{{Masked: e.Masked}}
}

// Shares are one share key's pads for [Envelope.Sealed]. The key has that index in
// the announcement, and e must have been verified.
func (e Envelope) Shares(key *seal.Key, index int) []uint32 {
	shares, _ := e.Open(key, index)
	return shares
}

// Open is [Envelope.Shares], with the bidder's seed for that share key if e has seeds.
func (e Envelope) Open(key *seal.Key, index int) (shares []uint32, seed private.Seed) {
	if e.Withdrawal {
		return nil, seed
	}
	pads := key.Open(e.Capsules[index], e.Context())
	if len(e.Seeds) > 0 {
		seed = xor(e.Seeds[index], pads.Seed(0))
	}
	if len(e.Prices) == 0 {
		return []uint32{pads.Sole()}, seed
	}
	shares = make([]uint32, len(e.Prices))
	for i, p := range e.Prices {
		shares[i] = pads.Entry(p.Entry)
	}
	return shares, seed
}

// A Shape is what an announcement asks of every envelope.
type Shape struct {
	announcement Digest
	shareKeys    int
	seeds        int
}

// Shape is that of a's envelopes.
func (a Announcement) Shape() Shape {
	return Shape{a.Digest(), len(a.ShareKeys), len(a.OrganiserSeeds)}
}

// Verify checks that e is signed, and has the shape for a key that owns so many
// entries. It is the one test of an envelope, so that no node takes what another
// would refuse. What is sealed inside is never checked: any bytes stand for some price.
func (e Envelope) Verify(s Shape, entries int) error {
	switch {
	case e.Announcement != s.announcement:
		return errors.New("the envelope was made for another auction")
	case e.Withdrawal && (e.Masked != 0 || len(e.Prices) != 0 || len(e.Capsules) != 0 || len(e.Seeds) != 0):
		return errors.New("a withdrawal has no price")
	case e.Withdrawal:
	case len(e.Capsules) != s.shareKeys:
		return fmt.Errorf("the envelope is sealed to %d keys, and the auction has %d", len(e.Capsules), s.shareKeys)
	case len(e.Seeds) != s.seeds:
		return fmt.Errorf("the envelope has %d seeds for private results, and the auction takes %d",
			len(e.Seeds), s.seeds)
	case entries == 1 && len(e.Prices) != 0:
		return errors.New("the envelope lists entries, and its key has only one")
	case entries != 1 && (len(e.Prices) == 0 || e.Masked != 0):
		return ErrSeveralEntries
	}
	for i, p := range e.Prices {
		if int(p.Entry) >= entries || i > 0 && p.Entry <= e.Prices[i-1].Entry {
			return fmt.Errorf("the envelope must list some of its key's %d entries, each once and in order", entries)
		}
	}
	return verify(e.Bidder, e.Rank().Hash, e.Signature)
}

// A Rank orders one bidder's envelopes: the highest counts. The zero Rank is
// below that of any envelope.
type Rank struct {
	_        struct{} `cbor:",toarray"`
	Sequence uint64
	Hash     Digest
}

// Rank is e's place among its bidder's envelopes, and names e.
func (e Envelope) Rank() Rank {
	e.Signature = nil
	return Rank{Sequence: e.Sequence, Hash: Sum("envelope", e)}
}

// Compare orders ranks by sequence number, then by hash.
func (r Rank) Compare(other Rank) int {
	return cmp.Or(cmp.Compare(r.Sequence, other.Sequence), bytes.Compare(r.Hash[:], other.Hash[:]))
}
