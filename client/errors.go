package client

import (
	"context"
	"errors"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/remote"
	"auctioneer/internal/files/config"
	"auctioneer/internal/files/receipts"
	"auctioneer/internal/market"
)

// The errors to test for with [errors.Is]. Their words may change. A call that
// fails after its context has ended also matches the context's error.
var (
	// ErrLocked means that a key needs its passphrase, and none was offered.
	ErrLocked = config.ErrLocked
	// ErrWrongPassphrase means that the passphrase does not open the key file.
	ErrWrongPassphrase = config.ErrWrongPassphrase

	// ErrTooFewNodes means that too few nodes answered. Try again.
	ErrTooFewNodes = remote.ErrTooFewNodes
	// ErrOtherCluster means that the nodes, or an outcome, belong to another cluster file.
	ErrOtherCluster = protocol.ErrOtherCluster
	// ErrLaterRelease means that it takes a later release of this package to read something.
	ErrLaterRelease = protocol.ErrLaterRelease
	// ErrUnknownAuction means that there is no auction with the id.
	ErrUnknownAuction = protocol.ErrUnknownAuction
	// ErrNotOpen means that the organiser has not finished opening the auction.
	ErrNotOpen = protocol.ErrNotOpen
	// ErrCancelled means that the auction was called off. The words name any that replaces it.
	ErrCancelled = protocol.ErrCancelled
	// ErrLate means that it is too late to submit, withdraw, admit, extend or cancel.
	ErrLate = remote.ErrLate

	// ErrUnlisted means that the key owns no entry in the auction.
	ErrUnlisted = protocol.ErrUnlisted
	// ErrPrice means that the prices do not fit the form. Nothing was sent.
	ErrPrice = errors.New("the price cannot be used")
	// ErrRowsChanged means that the key's rows are no longer those that were shown. Nothing was sent.
	ErrRowsChanged = errors.New("your rows have changed since they were shown: look at them again")
	// ErrReceipts means that the receipts cannot be kept. Nothing was sent.
	ErrReceipts = receipts.ErrNotKept

	// ErrNotOrganiser means that the key is not the organiser's.
	ErrNotOrganiser = protocol.ErrNotOrganiser
	// ErrIDUsed means that another auction has had the id.
	ErrIDUsed = protocol.ErrIDUsed
	// ErrHasDeadline means that the auction closes at its deadline, and no sooner.
	ErrHasDeadline = protocol.ErrHasDeadline
	// ErrNotAmendable means that the terms allow no admissions: see [Terms.Amendable].
	ErrNotAmendable = market.ErrNotAmendable
	// ErrNoExtensions means that the terms allow no later deadline: see [Terms.LatestClose].
	ErrNoExtensions = protocol.ErrNoExtensions

	// ErrPending means that the auction has no outcome yet.
	ErrPending = remote.ErrPending
	// ErrPrivate means that the trades are private, and the key is not that of the
	// organiser who opened the auction.
	ErrPrivate = protocol.ErrNotReader
	// ErrInvalidOutcome means that the cluster did not certify this outcome.
	ErrInvalidOutcome = errors.New("the outcome does not verify")
)

// A markedError keeps its own words, and also matches its mark.
type markedError struct{ err, mark error }

func (e markedError) Error() string   { return e.err.Error() }
func (e markedError) Unwrap() []error { return []error{e.err, e.mark} }

func withContext(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil {
		return markedError{err, ctx.Err()}
	}
	return err
}
