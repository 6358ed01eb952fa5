package protocol

import (
	"errors"
	"fmt"
)

// MaxLiveAuctions is how many unfinished auctions a node holds before it refuses to open another.
const MaxLiveAuctions = 1000

// ErrTooManyAuctions refuses an opening past [MaxLiveAuctions].
var ErrTooManyAuctions = fmt.Errorf("%d auctions are unfinished, which is the limit: "+
	"close or cancel one, and then repeat this command unchanged", MaxLiveAuctions)

// The reasons for which a node refuses a request. They keep their identity
// across the network, so test for them with [errors.Is].
var (
	ErrUnknownAuction = errors.New("there is no auction with this id")
	ErrIDUsed         = errors.New("the id is taken, and ids are never reused: choose another")
	ErrNoKey          = errors.New("the cluster has not made its key yet: " +
		"start every node, then check with ddsm-node status")
	ErrEngine       = errors.New("the cluster does not allow this engine")
	ErrPastDeadline = errors.New("closes_at has already passed: choose a later time")
	ErrHasDeadline  = errors.New("the auction has a deadline, and closes then and no sooner: wait for it, or cancel")

	ErrNotOpen   = errors.New("the auction is not open yet: the organiser must repeat the open command")
	ErrStillOpen = errors.New("the auction is still open")
	ErrClosed    = errors.New("the auction is closed")
	ErrBound     = errors.New("the auction is closed and its roster is fixed")
	ErrCleared   = errors.New("the auction is over")
	ErrCancelled = errors.New("the auction was cancelled")
	ErrUndecided = errors.New("the cancel is passed on, and counts only once three nodes have decided on it: " +
		"repeat the command when they are up")
	ErrComputing = errors.New("this node is computing the outcome with two others, and they make good progress")
	ErrHalted    = errors.New("the auction is halted after a failed integrity check, " +
		"until the node's operator runs ddsm-node retry")

	ErrUnlisted = errors.New("this key is not on the auction's list of participants: " +
		"use the key that you gave the organiser")
	ErrSuperseded = errors.New("a later envelope from this key is already in")
	ErrTooFast    = errors.New("too many revisions: wait a few seconds")
	ErrStorage    = errors.New("the node cannot use its disk")

	// ErrSeveralEntries is worded for programs that know of one entry a key, and can only quote it.
	ErrSeveralEntries = errors.New("this key has several entries in the auction, " +
		"and this program can bid for only one: install a newer ddsm-bidder, and use submit --prices")

	ErrNotOrganiser = errors.New("only the organiser's key may do this: use the key that the cluster file names")
	ErrNotOperator  = errors.New("only the node's own operator may do this")
	ErrNotMember    = errors.New("only the cluster's nodes may do this")
)

// IDUsed is [ErrIDUsed] for another proposal under the id of an auction in that state. While
// that auction lives, another id is no way to change it: bidders would be bound in both.
func IDUsed(id string, state State) error {
	if state.Final() {
		return fmt.Errorf("auction %s is %s: %w", id, state, ErrIDUsed)
	}
	advice := "To replace it, first run ddsm-node auction cancel. " +
		fmt.Sprintf("Once that has succeeded, open under a new id with replaces = %q", id)
	if state.Fixed() {
		advice = "Its roster is fixed, so wait for its outcome"
	}
	return liveIDError(fmt.Sprintf("auction %s is %s, its terms and list cannot change, and ids are never reused. "+
		"%s. A new id alone leaves both live, so use one only for a separate sale", id, state, advice))
}

// A liveIDError is [ErrIDUsed] without its advice.
type liveIDError string

func (e liveIDError) Error() string { return string(e) }

func (liveIDError) Unwrap() error { return ErrIDUsed }
