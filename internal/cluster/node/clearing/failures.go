package clearing

import (
	"errors"
	"fmt"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
	"auctioneer/mpc/lattice"
)

// MaxComputations bounds the attempts that reach the circuit. Each gives a cheater
// who hangs up in time one more tiny chance to pass a check, and these add up.
const MaxComputations = 1000

var errTooManyAttempts = fmt.Errorf("%d attempts broke off during the computation: find out which node ends them", MaxComputations)

// CountComputation counts an attempt that reaches the circuit, or refuses it.
func (cl *Clearer) CountComputation() error {
	cl.mu.Lock()
	defer cl.mu.Unlock()
	if cl.computed++; cl.computed > MaxComputations {
		cl.computed = 0 // for after the operator's retry
		return errTooManyAttempts
	}
	return nil
}

// Failed hears why an attempt did not finish, and halts the auction if another
// would do harm or no good.
func (cl *Clearer) Failed(inv wire.Invitation, err error) {
	integrity := errors.Is(err, mpc.ErrIntegrity)
	if !integrity && (cl.Ctx.Err() != nil || errors.Is(err, attempt.ErrReplaced)) {
		return
	}
	cl.Me.Counts.FailedAttempts.Add(1)
	cl.mu.Lock()
	cl.failure, cl.progress = err.Error(), Progress{}
	cl.mu.Unlock()
	switch {
	case integrity:
		cl.Me.Counts.IntegrityFailures.Add(1)
		cl.Log.Error("a peer broke the protocol, so the auction is halted: find out why, then run ddsm-node retry or recover", "error", err)
		cl.halt(err, inv)
	case errors.Is(err, lattice.ErrTooLarge), errors.Is(err, errTooManyAttempts):
		cl.Log.Error("the auction is halted, since trying again would not help", "error", err)
		cl.halt(err, inv)
	case errors.Is(err, protocol.ErrStillOpen):
		cl.Log.Debug("a peer has not closed yet", "error", err)
	default:
		cl.Log.Warn("an attempt failed, and will be tried again", "error", err)
	}
}

// halt stops further attempts until the operator has had a look. A recovery
// that fails in this way must be asked for again.
func (cl *Clearer) halt(cause error, inv wire.Invitation) {
	cl.ledger.Insist(func(record *store.Auction) {
		if record.State.Final() {
			return
		}
		record.Halt = wire.Plain(cause.Error())
		if len(inv.Parties) < len(cl.Me.Cluster.Members) {
			record.Without = ""
		}
	})
}
