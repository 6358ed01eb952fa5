package protocol

import (
	"bytes"
	"cmp"
	"crypto/ed25519"
	"errors"
	"fmt"

	"auctioneer/internal/market"
	"auctioneer/mpc/seal"
)

// An Envelope is a sealed bid or a withdrawal. It is safe to relay.
type Envelope struct {
	_            struct{} `cbor:",toarray"`
	Announcement Digest
	Bidder       market.Key
	Sequence     uint64
	Withdrawal   bool
	Masked       uint32         // the price XOR every pad; zero in a withdrawal
	Capsules     []seal.Capsule // by share key; none in a withdrawal
	Signature    Hex
}

// Seal makes the envelope of a price in ticks. The announcement must have been
// verified.
func (a Announcement) Seal(bidder ed25519.PrivateKey, sequence uint64, price uint32) (Envelope, error) {
	e := Envelope{Announcement: a.Digest(), Bidder: KeyOf(bidder), Sequence: sequence}
	var err error
	if e.Masked, e.Capsules, err = seal.Seal(price, a.ShareKeys, e.Context()); err != nil {
		return Envelope{}, err
	}
	return e.Signed(bidder), nil
}

// Withdraw makes the envelope that takes a bidder off the roster.
func (a Announcement) Withdraw(bidder ed25519.PrivateKey, sequence uint64) Envelope {
	return Envelope{Announcement: a.Digest(), Bidder: KeyOf(bidder), Sequence: sequence, Withdrawal: true}.Signed(bidder)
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

// Verify checks that e is signed, and shaped for the announcement with this
// digest and number of share keys. What is sealed inside is never checked: any
// bytes stand for some price.
func (e Envelope) Verify(announcement Digest, shareKeys int) error {
	switch {
	case e.Announcement != announcement:
		return errors.New("the envelope was made for another auction")
	case e.Withdrawal && (e.Masked != 0 || len(e.Capsules) != 0):
		return errors.New("a withdrawal has no price")
	case !e.Withdrawal && len(e.Capsules) != shareKeys:
		return fmt.Errorf("the envelope is sealed to %d keys, and the auction has %d", len(e.Capsules), shareKeys)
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

// A Receipt is one node's word that an envelope was on its disk before it
// closed the auction.
type Receipt struct {
	Version      int        `json:"version"`
	Announcement Digest     `json:"announcement"`
	Bidder       market.Key `json:"bidder"`
	Sequence     uint64     `json:"sequence"`
	Envelope     Digest     `json:"envelope"`
	Withdrawal   bool       `json:"withdrawal"`
	Node         string     `json:"node"`
	Signature    Hex        `json:"signature"`
}

// Receipt is what the named node signs for e, still unsigned.
func (e Envelope) Receipt(node string) Receipt {
	return Receipt{
		Version: Version, Announcement: e.Announcement, Bidder: e.Bidder,
		Sequence: e.Sequence, Envelope: e.Rank().Hash, Withdrawal: e.Withdrawal, Node: node,
	}
}

// Endorse returns the node's signature.
func (r Receipt) Endorse(node ed25519.PrivateKey) Hex { return sign(node, r.digest()) }

func (r Receipt) digest() Digest {
	r.Signature = nil
	return Sum("receipt", r)
}

// Verify checks that the node of c which r names has signed it.
func (r Receipt) Verify(c Cluster) error {
	i := c.Named(r.Node)
	if i < 0 {
		return ErrOtherCluster
	}
	return verify(c.Members[i].Key, r.digest(), r.Signature)
}
