package clearing

import (
	"errors"
	"fmt"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
	"auctioneer/mpc/lattice"
)

// The bounds on attempts that reach the circuit.
const (
	// MaxComputations is for attempts of all the nodes. Each gives a cheater who
	// hangs up in time one more tiny chance to pass a check, and these add up.
	MaxComputations = 1000
	// MaxRecoveries is for attempts of two. In each, a partner that alters its
	// shares could learn something of the bids from what is opened.
	MaxRecoveries = 3
)

var (
	errTooManyAttempts   = fmt.Errorf("%d attempts broke off during the computation, which any node can cause", MaxComputations)
	errTooManyRecoveries = fmt.Errorf("%d attempts at a recovery broke off during the computation, and the partner may have used them to learn about bids", MaxRecoveries)
)

func (cl *Clearer) isRecovery(inv wire.Invitation) bool {
	return len(inv.Parties) < len(cl.Me.Cluster.Members)
}

// countComputation counts an attempt that reaches the circuit, or refuses it. The
// count is on disk first, so a crash during the computation does not lose it.
func (cl *Clearer) countComputation(inv wire.Invitation) error {
	return cl.ledger.Amend(func(record *store.Auction) error {
		switch recovery := cl.isRecovery(inv); {
		case record.State != protocol.Drawing || recovery && record.Covered != nil:
			return attempt.ErrReplaced
		case recovery && record.Recoveries >= MaxRecoveries:
			return errTooManyRecoveries
		case recovery:
			record.Recoveries++
		case record.Broken >= MaxComputations:
			return errTooManyAttempts
		default:
			record.Broken++
		}
		record.Computed = true
		return nil
	})
}

// Failed hears why an attempt did not finish, and halts the auction if another
// would do harm or no good.
func (cl *Clearer) Failed(inv wire.Invitation, err error) {
	integrity := errors.Is(err, mpc.ErrIntegrity)
	cl.endProgress()
	if !integrity && (cl.Ctx.Err() != nil || errors.Is(err, attempt.ErrReplaced)) {
		return
	}
	if cl.isRecovery(inv) && !integrity && cl.ledger.Read().Recoveries >= MaxRecoveries {
		err = errTooManyRecoveries
	}
	cl.Me.Counts.FailedAttempts.Add(1)
	cl.noteFailure(err)
	switch {
	case integrity:
		cl.Me.Counts.IntegrityFailures.Add(1)
		cl.halt(err, inv)
		cl.Log.Error("a peer broke the protocol, so the auction is halted: keep this node running, compare logs with the other operators, then run ddsm-node retry; "+
			"do not recover, since the partner may be the cheater", "error", err)
	case errors.Is(err, lattice.ErrTooLarge), errors.Is(err, errTooManyAttempts), errors.Is(err, errTooManyRecoveries):
		cl.halt(err, inv)
		cl.Log.Error("the auction is halted, since trying again would not help", "error", err)
	case errors.Is(err, protocol.ErrStillOpen):
		cl.Log.Debug("a peer has not closed yet", "error", err)
	default:
		cl.Log.Warn("an attempt failed, and will be tried again", "error", err)
	}
}

// TurnedAway implements [attempt.Task].
func (cl *Clearer) TurnedAway(err error) { cl.noteFailure(err) }

func (cl *Clearer) noteFailure(err error) {
	cl.mu.Lock()
	defer cl.mu.Unlock()
	cl.failure = err.Error()
}

// halt stops further attempts until the operator has had a look. A recovery
// that fails in this way must be asked for again.
func (cl *Clearer) halt(cause error, inv wire.Invitation) {
	cl.ledger.Insist(func(record *store.Auction) {
		if record.State.Final() {
			return
		}
		if record.FailedCheck = ledger.CheckFailed(*record); errors.Is(cause, mpc.ErrIntegrity) {
			cl.noteFailedCheck(record, cause)
		}
		record.Halt = wire.Plain(cause.Error())
		if cl.isRecovery(inv) || cl.barred(*record) {
			dropRequest(record)
		}
	})
}
