package wire

import "auctioneer/internal/cluster/protocol"

// Extend brings a node an extension. Anyone may call it. It succeeds once the node has stored
// that deadline, or a later one.
var Extend = Call[ExtendRequest, None]{kind: 58}

// An ExtendRequest names the auction.
type ExtendRequest struct {
	Auction   string
	Extension protocol.Extension
}
