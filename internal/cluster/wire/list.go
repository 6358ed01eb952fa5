package wire

import (
	"slices"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/mpc/seal"
)

// ListAll is [List] with every auction. Anyone may call it.
var ListAll = Call[ListRequest, []Listed]{kind: 21, extraSize: PageAuctions * 8 << 10}

// Listed is one auction in an answer to [ListAll]. Its status is encoded apart, so
// that a program which cannot read one still reads the rest.
type Listed struct {
	_      struct{} `cbor:",toarray"`
	ID     string
	Status []byte // an [AuctionStatus]
}

// NewListed encodes a status.
func NewListed(s AuctionStatus) Listed {
	return Listed{ID: s.Announcement.Proposal.Terms.ID, Status: protocol.Encode(s)}
}

// firstStatus is an [AuctionStatus] as the first release has it. It never changes.
type firstStatus struct {
	Announcement struct {
		Proposal struct {
			Version, Buyers, Sellers, ListingBytes int
			Cluster, Listing                       protocol.Digest
			Terms                                  firstTerms
			Signature                              protocol.Hex
		}
		Key        protocol.Digest
		ShareKeys  []seal.PublicKey
		Signatures []protocol.Hex
	}
	State            string
	Bids             int
	Halted           bool
	Without, Waiting string
}

type firstTerms struct {
	ID, Currency                                                       string
	Epsilon, SellerShare, Tick                                         ddsm.Nano
	MaxBid, MaxQuote                                                   uint32
	ConflictDistance, ClosesAt                                         int64
	Mechanism, Utility, Calibration, Split, Selector, Grouping, Engine string
}

// FitsList reports whether s may go in an answer to [List]. The first release gives
// up on a whole list for one field or value that it does not know.
func (s AuctionStatus) FitsList() bool {
	first, err := protocol.Decode[firstStatus](protocol.Encode(s))
	t := first.Announcement.Proposal.Terms
	in := func(value string, known ...string) bool { return slices.Contains(known, value) }
	return err == nil &&
		in(first.State, "opening", "open", "closed", "bound", "drawing", "cleared", "cancelled") &&
		in(t.Mechanism, "improved", "basic") && in(t.Calibration, "paper", "tight") && in(t.Split, "all", "willing") &&
		in(t.Selector, "levels", "table") && in(t.Grouping, "first-fit", "random") &&
		in(t.Engine, "replicated", "lattice") &&
		(t.Utility == "trades" || t.Utility == "welfare" && t.Calibration == "paper" && t.Split == "all")
}

// Standing asks which entries of an unfinished auction have a standing bid at the
// node. Anyone may call it.
var Standing = Call[StandingRequest, market.Standing]{kind: 22, extraSize: ddsm.MaxEntries / 8}

// A StandingRequest names the auction.
type StandingRequest struct{ Auction string }
