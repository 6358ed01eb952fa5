package ledger

import (
	"fmt"

	"auctioneer/internal/cluster/protocol"
)

// An event is something that may move an auction to another state.
type event string

const (
	announced     event = "announced"      // every node has signed the announcement
	bidArrived    event = "bid"            // a bidder wants a receipt
	bidRelayed    event = "relay"          // a peer has an envelope that this node lacks
	closeDue      event = "close"          // the deadline, or the organiser's word
	rosterAgreed  event = "agreed"         // all offers in one attempt were equal
	allBound      event = "all bound"      // every party of the attempt says it is bound
	rosterDecided event = "decided"        // four nodes' agreement has chosen a roster
	certified     event = "certified"      // an outcome with a valid certificate is here
	cancelOrdered event = "cancel"         // the organiser's word; among four nodes, their decision
	peerCancelled event = "peer cancelled" // the organiser's word, and a peer has signed that it obeyed; or a majority's votes
	allCancelled  event = "all cancelled"  // every peer's word, or a majority's votes; and this node has never computed
)

// transitions is an auction's whole life. An event that is not listed for a
// state is refused; one that leads back to its state is allowed and moves nothing.
//
// Bound yields to peerCancelled because no node draws before Drawing, and a
// peer that has cancelled never says that it is bound. Drawing does not, since
// that peer may be a cheater who has seen the outcome. It yields to allCancelled,
// which includes an honest peer's word or vote. A bound node that follows one peer
// passes on that peer's word with its own, so it leaves nobody behind in Drawing.
//
// An outcome ends every state: two nodes may have recovered without this one.
var transitions = map[protocol.State]map[event]protocol.State{
	protocol.Opening: {
		announced:     protocol.Open,
		certified:     protocol.Cleared,
		cancelOrdered: protocol.Cancelled,
		peerCancelled: protocol.Cancelled,
		allCancelled:  protocol.Cancelled,
	},
	protocol.Open: {
		announced:     protocol.Open,
		bidArrived:    protocol.Open,
		bidRelayed:    protocol.Open,
		closeDue:      protocol.Closed,
		rosterDecided: protocol.Drawing,
		certified:     protocol.Cleared,
		cancelOrdered: protocol.Cancelled,
		peerCancelled: protocol.Cancelled,
		allCancelled:  protocol.Cancelled,
	},
	protocol.Closed: {
		bidRelayed:    protocol.Closed,
		closeDue:      protocol.Closed,
		rosterDecided: protocol.Drawing,
		rosterAgreed:  protocol.Bound,
		certified:     protocol.Cleared,
		cancelOrdered: protocol.Cancelled,
		peerCancelled: protocol.Cancelled,
		allCancelled:  protocol.Cancelled,
	},
	protocol.Bound: {
		closeDue:      protocol.Bound,
		rosterAgreed:  protocol.Bound,
		allBound:      protocol.Drawing,
		certified:     protocol.Cleared,
		peerCancelled: protocol.Cancelled,
		allCancelled:  protocol.Cancelled,
	},
	protocol.Drawing: {
		closeDue:     protocol.Drawing,
		rosterAgreed: protocol.Drawing,
		allBound:     protocol.Drawing,
		certified:    protocol.Cleared,
		allCancelled: protocol.Cancelled,
	},
	protocol.Cleared: {
		closeDue:  protocol.Cleared,
		certified: protocol.Cleared,
	},
	protocol.Cancelled: {
		certified:     protocol.Cleared,
		cancelOrdered: protocol.Cancelled,
		peerCancelled: protocol.Cancelled,
		allCancelled:  protocol.Cancelled,
	},
}

// refusals says why a state turns an event down.
var refusals = map[protocol.State]error{
	protocol.Opening:   protocol.ErrNotOpen,
	protocol.Open:      protocol.ErrStillOpen,
	protocol.Closed:    protocol.ErrClosed,
	protocol.Bound:     protocol.ErrBound,
	protocol.Drawing:   protocol.ErrBound,
	protocol.Cleared:   protocol.ErrCleared,
	protocol.Cancelled: protocol.ErrCancelled,
}

// next is the state that follows from e, or the reason why e is refused.
func next(from protocol.State, e event) (protocol.State, error) {
	if to, ok := transitions[from][e]; ok {
		return to, nil
	}
	if refusal, ok := refusals[from]; ok {
		return from, refusal
	}
	return from, fmt.Errorf("unknown state %q", from)
}
