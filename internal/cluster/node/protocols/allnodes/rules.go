package allnodes

import (
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// The events that only this protocol has.
const (
	rosterAgreed  ledger.Event = "agreed"         // all offers in one attempt were equal
	allBound      ledger.Event = "all bound"      // every party of the attempt says it is bound
	cancelOrdered ledger.Event = "cancel"         // the organiser's word
	peerCancelled ledger.Event = "peer cancelled" // that, and a peer's word that it obeyed; or a majority's votes
	allCancelled  ledger.Event = "all cancelled"  // every peer's word or those votes, at a node that never computed
)

// machine is an auction's whole life.
//
// Bound yields to peerCancelled because no node draws before Drawing, and a
// peer that has cancelled never says that it is bound. Drawing does not, since
// that peer may be a cheater who has seen the outcome. It yields to allCancelled,
// which includes an honest peer's word or vote. A bound node that follows one peer
// passes on that peer's word with its own, so it leaves nobody behind in Drawing.
//
// An outcome ends every state: two nodes may have recovered without this one.
var machine = ledger.Machine{
	protocol.Opening: {
		ledger.Announced: protocol.Open,
		ledger.Certified: protocol.Cleared,
		cancelOrdered:    protocol.Cancelled,
		peerCancelled:    protocol.Cancelled,
		allCancelled:     protocol.Cancelled,
	},
	protocol.Open: {
		ledger.Announced:  protocol.Open,
		ledger.BidArrived: protocol.Open,
		ledger.BidRelayed: protocol.Open,
		ledger.CloseDue:   protocol.Closed,
		ledger.Certified:  protocol.Cleared,
		cancelOrdered:     protocol.Cancelled,
		peerCancelled:     protocol.Cancelled,
		allCancelled:      protocol.Cancelled,
	},
	protocol.Closed: {
		ledger.BidRelayed: protocol.Closed,
		ledger.CloseDue:   protocol.Closed,
		rosterAgreed:      protocol.Bound,
		ledger.Certified:  protocol.Cleared,
		cancelOrdered:     protocol.Cancelled,
		peerCancelled:     protocol.Cancelled,
		allCancelled:      protocol.Cancelled,
	},
	protocol.Bound: {
		ledger.CloseDue:  protocol.Bound,
		rosterAgreed:     protocol.Bound,
		allBound:         protocol.Drawing,
		ledger.Certified: protocol.Cleared,
		peerCancelled:    protocol.Cancelled,
		allCancelled:     protocol.Cancelled,
	},
	protocol.Drawing: {
		ledger.CloseDue:  protocol.Drawing,
		rosterAgreed:     protocol.Drawing,
		allBound:         protocol.Drawing,
		ledger.Certified: protocol.Cleared,
		allCancelled:     protocol.Cancelled,
	},
	protocol.Cleared: {
		ledger.CloseDue:  protocol.Cleared,
		ledger.Certified: protocol.Cleared,
	},
	protocol.Cancelled: {
		ledger.Certified: protocol.Cleared,
		cancelOrdered:    protocol.Cancelled,
		peerCancelled:    protocol.Cancelled,
		allCancelled:     protocol.Cancelled,
	},
}

// Rules are this protocol's [opening.Rules].
type Rules struct{}

// Machine implements [ledger.Rules].
func (Rules) Machine() ledger.Machine { return machine }

// FetchesKeys implements [ledger.Rules]. No share key ever leaves a node.
func (Rules) FetchesKeys() bool { return false }

// Open implements [ledger.Rules]. A node runs only on the announcement that it has signed.
func (Rules) Open(record *store.Auction, a protocol.Announcement) error {
	if a.Digest() != record.Announcement.Digest() {
		return ledger.ErrOtherAnnouncement
	}
	record.Announcement = a
	return nil
}

// ObeyCancel implements [ledger.Rules].
func (r Rules) ObeyCancel(record *store.Auction, order protocol.Order) error {
	if r.Conclusive(order) {
		return machine.Obey(record, peerCancelled, order)
	}
	return machine.Obey(record, cancelOrdered, order)
}

// MayFollowCancel implements [ledger.Rules]. How late a cancel may come depends on how many
// of the other nodes have signed that they obeyed it.
func (r Rules) MayFollowCancel(
	me *core.Member, record store.Auction, order protocol.Order, words protocol.Cancellations,
) error {
	peers := 0
	for member, word := range words {
		if len(word) > 0 && member != me.Self { // a restored node may have forgotten giving its own
			peers++
		}
	}
	voted := r.Conclusive(order)
	e := cancelOrdered
	switch {
	case !record.Computed && (voted || peers == len(me.Others())):
		e = allCancelled
	case voted || peers > 0:
		e = peerCancelled
	}
	_, err := machine.Next(record.State, e)
	return err
}

// Conclusive implements [ledger.Rules]. A node that has signed a vote never draws.
func (Rules) Conclusive(order protocol.Order) bool { return len(order.Votes) > 0 }
