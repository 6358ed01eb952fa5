package wire

import (
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/market/private"
)

// EndorsePrivate takes the place of [Endorse] under private terms.
var EndorsePrivate = Call[SeededAnnouncement, protocol.Hex]{kind: 40}

// A SeededAnnouncement brings a node the organiser's secret seeds for the share keys
// that it holds, in the order of [protocol.Cluster.HeldBy].
type SeededAnnouncement struct {
	Announcement protocol.Announcement
	Seeds        []private.Seed
}
