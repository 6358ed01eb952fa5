package protocol

import (
	"crypto/ed25519"

	"auctioneer/internal/market"
)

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
