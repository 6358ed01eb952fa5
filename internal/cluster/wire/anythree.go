package wire

import (
	"auctioneer/ddsm"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/tendermint"
	"auctioneer/internal/market/private"
	"auctioneer/mpc/seal"
)

// The organiser's calls that take the place of [Prepare] in a cluster with a spare.
var (
	Offer = Call[protocol.Proposal, Offered]{kind: 51}
	Hold  = Call[SeededDraft, None]{kind: 52}
)

// Calls between the nodes of a cluster with a spare.
var (
	ShareKeys = Call[protocol.Announcement, HeldKeys]{kind: 53}
	Index     = Call[IndexRequest, []Entry]{kind: 54, extraSize: ddsm.MaxEntries * maxRankBytes}
	Agree     = Call[AgreeRequest, Gossip]{kind: 56}
)

// Offered is what a node has towards an announcement.
type Offered struct {
	Key       protocol.Digest
	ShareKeys [protocol.NodesWithSpare]seal.PublicKey // that it has made, by place; zero at its own
	Draft     *protocol.Draft                         // the last whose keys it has held
	Complete  *protocol.Announcement                  // once the auction is open
}

// A SeededDraft asks a node to get its keys of a draft. Under private terms it brings the
// organiser's seeds for them, in the order of [protocol.Cluster.HeldBy].
type SeededDraft struct {
	Draft protocol.Draft
	Seeds []private.Seed
}

// HeldKeys answers a peer that asks for the share keys of an announcement.
type HeldKeys struct {
	Keys     [protocol.NodesWithSpare]*HeldKey // by place; never the one that the caller must lack
	Complete bool                              // the node holds all three of its own, with their seeds
}

// A HeldKey is a private share key, with the organiser's seed for it under private terms.
type HeldKey struct {
	Key  []byte
	Seed private.Seed
}

// An IndexRequest asks which envelopes are in a set that the node holds.
type IndexRequest struct {
	Auction string
	Set     protocol.Digest
}

// An AgreeRequest asks for a node's part in the agreement on one auction.
type AgreeRequest struct {
	Auction string
	Since   Cursor // unused, and part of the format
}

// Gossip is all that a node can show of the agreement. Every part is signed.
type Gossip struct {
	Cursor    Cursor // unused, and part of the format
	Messages  []tendermint.Message
	Motion    *protocol.Order      // an order or a majority's votes to cancel
	Inventory *protocol.Inventory  // its own, once it has closed
	Basis     []protocol.Inventory // the three behind the roster that is proposed, if it holds them
}
