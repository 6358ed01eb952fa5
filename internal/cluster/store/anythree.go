package store

import (
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/tendermint"
)

// AnyThree is what a node stores of an auction that any three of four nodes finish.
type AnyThree struct {
	Draft     *protocol.Draft `cbor:",omitempty"` // the last whose keys the node has held, while it is opening
	Motion    *protocol.Order `cbor:",omitempty"` // to cancel; it binds nobody
	Agreement *Agreement      `cbor:",omitempty"`
	Trios     []Trio          `cbor:",omitempty"` // by the member that each lacks
}

// An Agreement is a node's votes and locks, and in the end the proof of the decision.
type Agreement struct {
	State tendermint.State
	Valid *Candidate // if the state's valid value is one
}

// A Candidate is a set of envelopes that may become the roster. It is kept beside the node's
// own envelopes, and leaves them as they are.
type Candidate struct {
	Inventoried []uint32 // the participants for which it has the node's own
	Others      []protocol.Envelope
}

// A Trio is how the attempts of three nodes among four have gone.
type Trio struct {
	Broken      int    // attempts that reached the circuit, since the operator's last retry
	FailedCheck string // the last one; nothing clears it
	Retired     bool   // by that, until the operator's retry
}

// Trio is the one without a member.
func (a AnyThree) Trio(absent int) (t Trio) {
	if absent < len(a.Trios) {
		t = a.Trios[absent]
	}
	return t
}

// AmendTrio changes one. It leaves the old slice as it is, since readers share it.
func (a *AnyThree) AmendTrio(absent int, amend func(*Trio)) {
	trios := make([]Trio, protocol.NodesWithSpare)
	copy(trios, a.Trios)
	amend(&trios[absent])
	a.Trios = trios
}

// FailedTrios are those that have failed a check, each named by the member that it lacks.
func (a AnyThree) FailedTrios() (absent []int) {
	for member, t := range a.Trios {
		if t.FailedCheck != "" {
			absent = append(absent, member)
		}
	}
	return absent
}

// End drops what a final state makes needless.
func (a *AnyThree) End() { *a = AnyThree{Trios: a.Trios} }
