package protocol

import "slices"

// A State is a stage in an auction's life, as one node sees it.
type State string

// The states, in order.
const (
	Opening   State = "opening"   // the organiser has not finished opening it
	Open      State = "open"      // bids are taken
	Closed    State = "closed"    // no more receipts; the roster is not fixed yet
	Bound     State = "bound"     // this node will draw on one roster alone
	Drawing   State = "drawing"   // every node is bound, so the draw may have happened
	Cleared   State = "cleared"   // the outcome is certified
	Cancelled State = "cancelled" // there was no draw and there will be none
)

// States lists every state, in order.
func States() []State { return []State{Opening, Open, Closed, Bound, Drawing, Cleared, Cancelled} }

// Compare orders states. One that is not in [States] comes first.
func (s State) Compare(other State) int {
	return slices.Index(States(), s) - slices.Index(States(), other)
}

// Final reports whether a node in state s has done with the auction. It leaves
// Cancelled only for an outcome that the others certified without it.
func (s State) Final() bool { return s == Cleared || s == Cancelled }

// Fixed reports whether a node in state s has fixed the roster but holds no
// outcome yet.
func (s State) Fixed() bool { return s == Bound || s == Drawing }
