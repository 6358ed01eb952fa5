// Package wire is the requests that a node answers, and the means to make and
// to serve them over libp2p streams.
//
// A stream carries one request at a time, each a frame that names the protocol
// version, the call and the caller's cluster, and each answered by one frame.
// Every call is safe to repeat, and every size has a bound. The package checks
// no document: what arrives is only somebody's word.
package wire

import (
	"time"

	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market"
	"auctioneer/mpc/seal"
)

// Sizes of messages.
const (
	maxRequest = 16 << 10 // but for the prices in a Submission
	maxReply   = 32 << 10 // unless the call says otherwise

	maxRankBytes = 52 // of an encoded Entry

	PageAuctions  = 64        // in an answer to List
	ChunkBytes    = 128 << 10 // in an answer to Fetch
	PageEnvelopes = 1024      // in a request for Envelopes

	maxPageBytes = PageEnvelopes*maxEnvelopeBytes + ddsm.MaxEntries*maxMaskedPriceBytes
)

// LookupHold is how long a node holds a [LookupRequest] that asks it to wait.
const LookupHold = 2 * time.Second

// A Call is one kind of request Q, with its answer A.
type Call[Q, A any] struct {
	kind      byte
	extraSize int  // what the answer may take beyond maxReply
	held      bool // the node may keep it waiting, so it takes no turn, and waits for none
}

// Calls that anyone may make. Those that change something carry a signature.
var (
	Status  = Call[None, NodeStatus]{kind: 1}
	List    = Call[ListRequest, []AuctionStatus]{kind: 2, extraSize: PageAuctions * 8 << 10} // see FitsList
	Lookup  = Call[LookupRequest, LookupAnswer]{kind: 3}
	Fetch   = Call[FetchRequest, Chunk]{kind: 4, extraSize: ChunkBytes}
	Submit  = Call[Submission, protocol.Hex]{kind: 5, extraSize: maxPricesBytes} // answered by the receipt's signature
	Order   = Call[protocol.Order, protocol.State]{kind: 6}
	Command = Call[protocol.Command, AuctionStatus]{kind: 7}
)

// The steps that open an auction, in order. They are the organiser's alone.
var (
	Propose = Call[protocol.Proposal, protocol.State]{kind: 8} // the state is empty if the listing is needed
	Upload  = Call[protocol.Proposal, None]{kind: 9}           // followed by a frame with the listing
	Prepare = Call[protocol.Proposal, Prepared]{kind: 10}
	Endorse = Call[protocol.Announcement, protocol.Hex]{kind: 11}
	Publish = Call[protocol.Announcement, None]{kind: 12}
)

// Calls between nodes.
var (
	Contribute = Call[protocol.Proposal, seal.Contribution]{kind: 13}
	Follow     = Call[FollowRequest, News]{kind: 14, extraSize: ddsm.MaxEntries * maxRankBytes}
	Envelopes  = Call[EnvelopesRequest, []protocol.Envelope]{kind: 15, extraSize: maxPageBytes}
	Invite     = Call[Invitation, None]{kind: 16} // from the leader; the stream then serves the attempt
	Join       = Call[Invitation, None]{kind: 17} // the same between two followers
)

// None is an empty request or answer.
type None struct{}

// NodeStatus is a node's word on itself.
type NodeStatus struct {
	Key     *protocol.KeyStatement // nil until the node holds a share of a key that all have signed for
	Waiting string                 // what keeps the key from being made or, with a key, what its operator must mend
	Clock   int64                  // Unix milliseconds
}

// AuctionStatus is a node's word on an auction.
type AuctionStatus struct {
	// Announcement has only its Proposal if the auction never got to be open.
	Announcement protocol.Announcement
	State        protocol.State
	Bids         int    // entries with a standing price at the node or, once cleared, that counted
	Halted       bool   // until the operator's retry
	Without      string // the node without which the operator has asked to recover
	Waiting      string // what holds the auction up, or how far the attempt is, in words

	// FailedTrios are those among four nodes that failed a check, each named by the member that it lacks.
	FailedTrios []int `cbor:",omitempty"`

	Extensions protocol.Extensions `cbor:",omitempty"` // that the node has obeyed
	MoreBuyers int                 `cbor:",omitempty"` // what admissions add to the proposal's
}

// ListRequest asks for the auctions whose ids come after After, in id order.
type ListRequest struct{ After string }

// LookupRequest asks about one auction.
type LookupRequest struct {
	Auction string
	Bidder  market.Key // zero, or whose entry in the list is wanted; for several, see [Entries]
	Wait    bool       // hold the answer for [LookupHold], unless the state is final
}

// LookupAnswer answers a [LookupRequest].
type LookupAnswer struct {
	Status      AuctionStatus
	Participant *market.Participant // nil if the key is not listed or the state is final
}

// A Document is something that is too large for one message.
type Document string

// The documents.
const (
	Listing Document = "listing"
	Outcome Document = "outcome"
)

// FetchRequest asks for up to [ChunkBytes] of an encoded document.
type FetchRequest struct {
	Auction  string
	Document Document
	Offset   int
}

// A Chunk is a part of a document of Size bytes.
type Chunk struct {
	Size int
	Data []byte
}

// A Submission asks for a receipt.
type Submission struct {
	Auction  string
	Envelope protocol.Envelope
}

// Prepared is a node's part of an announcement.
type Prepared struct {
	Key      protocol.Digest
	ShareKey seal.PublicKey // the one at the node's own position
}

// A Cursor marks how much of a node's envelopes a peer has seen. Epoch changes
// when the node restarts, and the zero Cursor has seen nothing.
type Cursor struct {
	Epoch   protocol.Digest
	Changes uint64
}

// FollowRequest asks a peer what is new in an auction.
type FollowRequest struct {
	Auction      string
	Since        Cursor
	Announcement bool // whether to send it
}

// News answers a [FollowRequest].
type News struct {
	State        protocol.State
	Halted       bool
	Without      string
	Announcement *protocol.Announcement
	Order        *protocol.Order // the last that the node obeyed
	Cursor       Cursor
	Entries      []Entry // that changed after the request's cursor

	FailedCheck   bool                   `cbor:",omitempty"` // one of the node's own, halted or not
	Unable        bool                   `cbor:",omitempty"` // it lacks the auction's share keys
	Cancellations protocol.Cancellations `cbor:",omitempty"` // its own, and those that it followed
	Extensions    protocol.Extensions    `cbor:",omitempty"` // that it has obeyed
	Admissions    int                    `cbor:",omitempty"` // how many it holds
}

// An Entry says which envelope a node holds for a key, which it names by its
// slot: see [protocol.Slots].
type Entry struct {
	_           struct{} `cbor:",toarray"`
	Participant uint32
	Rank        protocol.Rank
}

// EnvelopesRequest asks for the envelopes of up to [PageEnvelopes] keys, named as in an [Entry].
type EnvelopesRequest struct {
	Auction      string
	Participants []uint32
	Set          *protocol.Digest `cbor:",omitempty"` // of four nodes' agreement, in place of the node's own envelopes
}

// An Invitation starts an attempt among Parties, which are positions in the
// cluster. The first party leads.
type Invitation struct {
	Auction string // empty for the making of the cluster's key
	Parties []int
	Nonce   protocol.Digest
	Order   *protocol.Order // the close, in case the follower has not heard of it

	Revision uint16 `cbor:",omitempty"` // of the attempt's messages; left out by revision 1
}
