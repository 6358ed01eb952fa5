package ledger

import (
	"fmt"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
)

// An Event is something that may move an auction to another state.
type Event string

// The events of every protocol. Each has more of its own.
const (
	Announced  Event = "announced" // the nodes have signed the announcement
	BidArrived Event = "bid"       // a bidder wants a receipt
	BidRelayed Event = "relay"     // a peer has an envelope that this node lacks
	CloseDue   Event = "close"     // the deadline, or the organiser's word
	Certified  Event = "certified" // an outcome with a valid certificate is here
)

// A Machine says where each event leads in each state. One that is not listed for a state is
// refused. One that leads back to its state is allowed, and moves nothing.
type Machine map[protocol.State]map[Event]protocol.State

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

// Refusal is why a state turns down what it does not allow.
func Refusal(state protocol.State) error {
	if refusal, known := refusals[state]; known {
		return refusal
	}
	return fmt.Errorf("unknown state %q", state)
}

// Clearable reports why the state allows no attempt.
func Clearable(state protocol.State) error {
	if state == protocol.Closed || state.Fixed() {
		return nil
	}
	return Refusal(state)
}

// Next is the state that follows from e, or the reason why e is refused.
func (m Machine) Next(from protocol.State, e Event) (protocol.State, error) {
	if to, allowed := m[from][e]; allowed {
		return to, nil
	}
	return from, Refusal(from)
}

// Obey moves a record by the event that an order stands for. It keeps the order that moved it.
func (m Machine) Obey(record *store.Auction, e Event, order protocol.Order) error {
	to, err := m.Next(record.State, e)
	if to != record.State {
		record.State = to
		record.Order = &order
	}
	return err
}
