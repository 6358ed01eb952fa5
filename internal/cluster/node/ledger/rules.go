package ledger

import (
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// Rules are what the ledger leaves to the auction's protocol. They keep no state. A method that
// is given a record changes it, and the ledger stores that unless there is an error.
type Rules interface {
	// Machine is the auction's whole life.
	Machine() Machine
	// NewSecrets draws the node's part of a new auction's share keys.
	NewSecrets(me *core.Member, p protocol.Proposal) store.Secrets
	// FetchesKeys reports whether a node that lacks share keys gets them from its peers.
	// If not, it can take no part.
	FetchesKeys() bool
	// Open puts in the announcement that the nodes have signed, unless the node cannot run on it.
	Open(record *store.Auction, a protocol.Announcement) error
	// ObeyCancel acts on a verified cancel, whoever brings it.
	ObeyCancel(record *store.Auction, order protocol.Order) error
	// MayFollowCancel reports why the node may not follow peers that have cancelled. The order
	// and their words are verified.
	MayFollowCancel(me *core.Member, record store.Auction, order protocol.Order, words protocol.Cancellations) error
	// Conclusive reports whether a verified cancel shows by itself that there will be no draw.
	Conclusive(order protocol.Order) bool
}
