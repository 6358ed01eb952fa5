// Package protocoltest holds one signed document of each kind, as version 1
// wrote them, for the tests of several packages.
package protocoltest

import (
	"bytes"
	"crypto/ed25519"
	_ "embed" // for the fixture

	"auctioneer/internal/cluster/protocol"
)

//go:embed testdata/documents-v1.cbor
var encoded []byte

// OutcomeJSON is [Documents.Outcome] as a user saves it.
//
//go:embed testdata/outcome-v1.json
var OutcomeJSON []byte

// Documents are those of one auction. Member i has the key [Key](i), the
// organiser Key([Organiser]), and participant i Key([FirstBidder] + i).
type Documents struct {
	Cluster      protocol.Cluster
	Listing      []byte
	Announcement protocol.Announcement
	Bid          protocol.Envelope // of the first participant
	Withdrawal   protocol.Envelope
	Receipt      protocol.Receipt
	Order        protocol.Order
	Command      protocol.Command
	Outcome      *protocol.Outcome
}

// Numbers of keys.
const (
	Organiser   = 50
	FirstBidder = 100
)

// Key is a throwaway key that anyone can work out.
func Key(n int) ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(bytes.Repeat([]byte{byte(n)}, ed25519.SeedSize))
}

// Encoded is the fixture as it is committed.
func Encoded() []byte { return bytes.Clone(encoded) }

// Load decodes a fresh copy of the fixture. Its members have no addresses.
func Load() Documents {
	d, err := protocol.Decode[Documents](encoded)
	if err != nil {
		panic(err)
	}
	return d
}
