package protocol

import "errors"

// The reasons for which a node refuses a request. They keep their identity
// across the network, so test for them with [errors.Is].
var (
	ErrUnknownAuction = errors.New("there is no auction with this id")
	ErrIDUsed         = errors.New("the id is taken, and ids are never reused: choose another")
	ErrNoKey          = errors.New("the cluster has not made its key yet: start every node, then check with ddsm-node status")
	ErrEngine         = errors.New("the cluster does not allow this engine")
	ErrPastDeadline   = errors.New("closes_at has already passed: choose a later time")
	ErrHasDeadline    = errors.New("the auction has a deadline, and closes then and no sooner: wait for it, or cancel")

	ErrNotOpen   = errors.New("the auction is not open yet: the organiser must repeat the open command")
	ErrStillOpen = errors.New("the auction is still open")
	ErrClosed    = errors.New("the auction is closed")
	ErrBound     = errors.New("the auction is closed and its roster is fixed")
	ErrCleared   = errors.New("the auction is over")
	ErrCancelled = errors.New("the auction was cancelled")
	ErrUndecided = errors.New("the cancel is passed on, and counts only once three nodes have decided on it: repeat the command when they are up")
	ErrHalted    = errors.New("the auction is halted after a failed integrity check, until the node's operator runs ddsm-node retry")

	ErrUnlisted   = errors.New("this key is not on the auction's list of participants: use the key that you gave the organiser")
	ErrSuperseded = errors.New("a later envelope from this key is already in")
	ErrTooFast    = errors.New("too many revisions: wait a few seconds")
	ErrStorage    = errors.New("the node cannot use its disk")

	// ErrSeveralEntries is worded for programs that know of one entry a key, and can only quote it.
	ErrSeveralEntries = errors.New("this key has several entries in the auction, and this program can bid for only one: install a newer ddsm-bidder, and use submit --prices")

	ErrNotOrganiser = errors.New("only the organiser's key may do this: use the key that the cluster file names")
	ErrNotOperator  = errors.New("only the node's own operator may do this")
	ErrNotMember    = errors.New("only the cluster's nodes may do this")
)
