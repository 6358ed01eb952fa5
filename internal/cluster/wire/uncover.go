package wire

import (
	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
)

// maxOpenedPerEntry bounds the bytes that a circuit opens for one entry.
const maxOpenedPerEntry = 32

// Uncover is the call by which three nodes turn a covered outcome into a certified
// one.
var Uncover = Call[UncoverRequest, Uncovering]{kind: 50, extraSize: ddsm.MaxEntries * maxOpenedPerEntry}

// An UncoverRequest asks for a covered outcome with its seeds, or for a share of the certificate.
type UncoverRequest struct {
	Auction   string
	Uncovered bool // the caller has all the seeds, and wants only the share
}

// Uncovering answers an [UncoverRequest]. Seeds never come without the covered outcome.
type Uncovering struct {
	Covered *protocol.CoveredOutcome
	Seeds   [protocol.ReplicatedNodes]*protocol.CoverSeed // by share key; nil for one that the node lacks
	Partial protocol.Hex                                  // its share of the certificate, once it has the outcome
}
