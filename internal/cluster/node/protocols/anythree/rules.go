package anythree

import (
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/node/protocols/anythree/agreement"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// cancelDecided is the nodes' decision to cancel. The other event that only this protocol
// has is [agreement.RosterDecided].
const cancelDecided ledger.Event = "cancel decided"

// machine is an auction's whole life. A closed node takes no envelope, even from a peer, since
// what it holds is its inventory. The decision may reach a node that has not closed.
var machine = ledger.Machine{
	protocol.Opening: {
		ledger.Announced: protocol.Open,
		cancelDecided:    protocol.Cancelled,
		ledger.Certified: protocol.Cleared,
	},
	protocol.Open: {
		ledger.Announced:        protocol.Open,
		ledger.BidArrived:       protocol.Open,
		ledger.BidRelayed:       protocol.Open,
		ledger.CloseDue:         protocol.Closed,
		agreement.RosterDecided: protocol.Drawing,
		cancelDecided:           protocol.Cancelled,
		ledger.Certified:        protocol.Cleared,
	},
	protocol.Closed: {
		ledger.CloseDue:         protocol.Closed,
		agreement.RosterDecided: protocol.Drawing,
		cancelDecided:           protocol.Cancelled,
		ledger.Certified:        protocol.Cleared,
	},
	protocol.Drawing: {
		ledger.CloseDue:  protocol.Drawing,
		ledger.Certified: protocol.Cleared,
	},
	protocol.Cleared: {
		ledger.CloseDue:  protocol.Cleared,
		ledger.Certified: protocol.Cleared,
	},
	protocol.Cancelled: {
		cancelDecided:    protocol.Cancelled,
		ledger.Certified: protocol.Cleared,
	},
}

// Rules are this protocol's [opening.Rules].
type Rules struct{}

// Machine implements [ledger.Rules].
func (Rules) Machine() ledger.Machine { return machine }

// FetchesKeys implements [ledger.Rules]. Each share key has three holders.
func (Rules) FetchesKeys() bool { return true }

// Open implements [ledger.Rules]. Only one announcement can have three signatures, so it
// counts whatever this node has signed.
func (Rules) Open(record *store.Auction, a protocol.Announcement) error {
	record.Announcement = a
	record.Draft = nil
	return nil
}

// ObeyCancel implements [ledger.Rules]. An order or the operators' votes bind nobody. They are
// kept as a motion, for the agreement to decide on.
func (r Rules) ObeyCancel(record *store.Auction, order protocol.Order) error {
	if r.Conclusive(order) {
		return machine.Obey(record, cancelDecided, order)
	}
	_, err := machine.Next(record.State, cancelDecided)
	if err == nil && record.Motion == nil && !record.State.Final() {
		record.Motion = &order
	}
	return err
}

// MayFollowCancel implements [ledger.Rules]. A decision to cancel shows that no roster was
// decided, so it holds even for a node that has lost its record and may have been drawing.
func (r Rules) MayFollowCancel(
	_ *core.Member, record store.Auction, order protocol.Order, _ protocol.Cancellations,
) error {
	switch {
	case !r.Conclusive(order):
		return protocol.ErrUndecided
	case record.State == protocol.Cleared:
		return protocol.ErrCleared
	}
	return nil
}

// Conclusive implements [ledger.Rules].
func (Rules) Conclusive(order protocol.Order) bool { return len(order.Decision) > 0 }
