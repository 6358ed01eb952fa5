package allnodes

import (
	"errors"
	"fmt"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
	"auctioneer/mpc/lattice"
)

// MaxRecoveries bounds the attempts of two nodes that reach the circuit. In each, a partner
// that alters its shares could learn something of the bids from what is opened.
const MaxRecoveries = 3

var errTooManyRecoveries = fmt.Errorf("%d attempts at a recovery broke off during the computation, "+
	"and the partner may have used them to learn about bids", MaxRecoveries)

func (a *Auction) isRecovery(inv wire.Invitation) bool {
	return len(inv.Parties) < len(a.Me.Cluster.Members)
}

// countComputation counts an attempt that reaches the circuit, or refuses it. The
// count is on disk first, so a crash during the computation does not lose it.
func (a *Auction) countComputation(inv wire.Invitation) error {
	return a.ledger.Amend(func(record *store.Auction) error {
		recovery := a.isRecovery(inv)
		switch {
		case record.State != protocol.Drawing || recovery && record.Covered != nil:
			return attempt.ErrReplaced
		case recovery && record.Recoveries >= MaxRecoveries:
			return errTooManyRecoveries
		case recovery:
			record.Recoveries++
		case record.Broken >= clearing.MaxComputations:
			return clearing.ErrTooManyAttempts
		default:
			record.Broken++
		}
		record.Computed = true
		return nil
	})
}

// Failed hears why an attempt did not finish, and halts the auction if another
// would do harm or no good.
func (a *Auction) Failed(inv wire.Invitation, err error) {
	integrity := errors.Is(err, mpc.ErrIntegrity)
	a.EndProgress()
	if !integrity && (a.Ctx.Err() != nil || errors.Is(err, attempt.ErrReplaced)) {
		return
	}
	if a.isRecovery(inv) && !integrity && a.ledger.Read().Recoveries >= MaxRecoveries {
		err = errTooManyRecoveries
	}
	a.Me.Counts.FailedAttempts.Add(1)
	a.NoteFailure(err)
	switch {
	case integrity:
		a.Me.Counts.IntegrityFailures.Add(1)
		a.halt(err, inv)
		a.Log.Error("a peer broke the protocol, so the auction is halted: keep this node running, "+
			"compare logs with the other operators, then run ddsm-node retry; "+
			"do not recover, since the partner may be the cheater", "error", err)
	case errors.Is(err, lattice.ErrTooLarge), errors.Is(err, clearing.ErrTooManyAttempts),
		errors.Is(err, errTooManyRecoveries):
		a.halt(err, inv)
		a.Log.Error("the auction is halted, since trying again would not help", "error", err)
	case errors.Is(err, protocol.ErrStillOpen):
		a.Log.Debug("a peer has not closed yet", "error", err)
	default:
		a.Log.Warn("an attempt failed, and will be tried again", "error", err)
	}
}

// halt stops further attempts until the operator has had a look. A recovery
// that fails in this way must be asked for again.
func (a *Auction) halt(cause error, inv wire.Invitation) {
	a.ledger.Insist(func(record *store.Auction) {
		if record.State.Final() {
			return
		}
		record.FailedCheck = record.CheckFailed()
		if errors.Is(cause, mpc.ErrIntegrity) {
			a.noteFailedCheck(record, cause)
		}
		record.Halt = wire.Plain(cause.Error())
		if a.isRecovery(inv) || a.barred(*record) {
			dropRequest(record)
		}
	})
}
