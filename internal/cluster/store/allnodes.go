package store

import (
	"slices"
	"strings"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/mpc"
)

// AllNodes is what a node stores of an auction that takes every node.
type AllNodes struct {
	Halt    string // the integrity failure that waits for the operator
	Without string // the node without which the operator has asked to recover

	// TrustPartner lets that request stand, whatever speaks against it.
	TrustPartner bool `cbor:",omitempty"`
	// Broken counts the attempts of all nodes that reached the circuit, since the operator
	// last allowed more. Recoveries counts those of two.
	Broken     int `cbor:",omitempty"`
	Recoveries int `cbor:",omitempty"`
	// FailedCheck is for one of this node's own, which either peer may have spoilt. Nothing clears it.
	FailedCheck bool `cbor:",omitempty"`
	// Suspicions has at most one of each kind for each peer.
	Suspicions []Suspicion `cbor:",omitempty"`
	// VoteSigned is set once a peer may hold the node's vote to cancel, so that it never draws.
	VoteSigned bool `cbor:",omitempty"`
	// Covered is kept until the outcome is certified.
	Covered *protocol.CoveredOutcome `cbor:",omitempty"`
}

// A Suspicion is a failed check that points at one peer, or is only a peer's word.
type Suspicion struct {
	Suspect  string // with whom a recovery takes trust; empty if the word counts against nobody
	Reporter string // empty if this node holds the evidence itself
}

// CheckFailed reports whether a check has failed that either peer may have spoilt. A
// record from before there were fields for that shows it in its halt.
func (a AllNodes) CheckFailed() bool {
	return a.FailedCheck || len(a.Suspicions) == 0 && strings.Contains(a.Halt, mpc.ErrIntegrity.Error())
}

// HasFinding reports whether any check of this node's own has failed.
func (a AllNodes) HasFinding() bool {
	return a.CheckFailed() || slices.ContainsFunc(a.Suspicions, func(s Suspicion) bool { return s.Reporter == "" })
}

// Clear drops what an outcome makes needless, and notes the node without which that was made.
func (a *AllNodes) Clear(recoveredWithout string) {
	*a = AllNodes{
		Without:     recoveredWithout,
		FailedCheck: a.FailedCheck,
		Suspicions:  a.Suspicions,
		VoteSigned:  a.VoteSigned,
	}
}
