package node

import (
	"errors"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/mpc"
	"auctioneer/mpc/lattice"
)

// survivors are the parties of the recovery that this node's operator has asked
// for, or nil.
func (a *auction) survivors(s snapshot) []int {
	lost := a.n.cluster.Named(s.Without)
	if lost < 0 || s.State.Final() {
		return nil
	}
	return slices.Delete(a.n.everyone(), lost, lost+1)
}

// partner is the other one of two survivors.
func (a *auction) partner(survivors []int) int { return survivors[0] + survivors[1] - a.n.self }

// parties is who should take part in the next attempt: the two survivors while
// both their operators ask for that, and otherwise everyone.
func (a *auction) parties() (parties []int, recovery bool) {
	a.mu.RLock()
	defer a.mu.RUnlock()
	if pair := a.survivors(a.snapshot); pair != nil && a.peers[a.partner(pair)].without == a.Without {
		return pair, true
	}
	return a.n.everyone(), false
}

// reconsider looks again at whether to make an attempt. An agreed recovery does
// not wait for one that involves the lost node.
func (a *auction) reconsider() {
	if parties, recovery := a.parties(); recovery {
		a.venue.abortUnless(parties, errReplaced)
	}
	a.venue.wake()
}

func (a *auction) invitation() (wire.Invitation, bool) {
	parties, recovery := a.parties()
	a.mu.RLock()
	inv := wire.Invitation{Auction: a.id, Parties: parties, Order: a.Order}
	futile := !recovery && slices.ContainsFunc(a.peers, func(p peerView) bool { return p.halted })
	a.mu.RUnlock()
	return inv, parties[0] == a.n.self && !futile && a.admit(inv) == nil
}

func (a *auction) admit(inv wire.Invitation) error {
	s := a.now()
	if _, err := next(s.State, rosterAgreed); err != nil {
		return err
	}
	if _, err := a.n.keyring.get(); err != nil {
		return err
	}
	_, recovering := a.parties()
	switch pair := a.survivors(s); {
	case s.keysErr != nil:
		return s.keysErr
	case pair != nil && slices.Equal(inv.Parties, pair):
		return nil // a halt is about the three, and the operator has chosen the two
	case !slices.Equal(inv.Parties, a.n.everyone()):
		return errors.New("this node's operator has not asked for that recovery")
	case recovering:
		return fmt.Errorf("the auction is being finished without %s", s.Without)
	case s.Halt != "":
		return protocol.ErrHalted
	}
	return nil
}

// maxComputations bounds the attempts that reach the circuit. Each gives a cheater
// who hangs up in time one more tiny chance to pass a check, and these add up.
const maxComputations = 1000

var errTooManyAttempts = fmt.Errorf("%d attempts broke off during the computation: find out which node ends them", maxComputations)

func (a *auction) spendAttempt() error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.computed++; a.computed > maxComputations {
		a.computed = 0 // for after the operator's retry
		return errTooManyAttempts
	}
	return nil
}

func (a *auction) failed(inv wire.Invitation, err error) {
	integrity := errors.Is(err, mpc.ErrIntegrity)
	if !integrity && (a.ctx.Err() != nil || errors.Is(err, errReplaced)) {
		return
	}
	a.n.counts.failedAttempts.Add(1)
	a.mu.Lock()
	a.failure, a.progress = err.Error(), Progress{}
	a.mu.Unlock()
	switch {
	case integrity:
		a.n.counts.integrityFailures.Add(1)
		a.log.Error("a peer broke the protocol, so the auction is halted: find out why, then run ddsm-node retry or recover", "error", err)
		a.halt(err, inv)
	case errors.Is(err, lattice.ErrTooLarge), errors.Is(err, errTooManyAttempts):
		a.log.Error("the auction is halted, since trying again would not help", "error", err)
		a.halt(err, inv)
	case errors.Is(err, protocol.ErrStillOpen):
		a.log.Debug("a peer has not closed yet", "error", err)
	default:
		a.log.Warn("an attempt failed, and will be tried again", "error", err)
	}
}

// halt stops further attempts until the operator has had a look. A recovery
// that fails in this way must be asked for again.
func (a *auction) halt(cause error, inv wire.Invitation) {
	mark := func(record *store.Auction, _ *write) error {
		if record.State.Final() {
			return nil
		}
		record.Halt = wire.Plain(cause.Error())
		if len(inv.Parties) < len(a.n.cluster.Members) {
			record.Without = ""
		}
		return nil
	}
	if a.update(mark) != nil { // the halt holds for this run even if the disk is full
		a.writing.Lock()
		defer a.writing.Unlock()
		a.mu.Lock()
		defer a.mu.Unlock()
		_ = mark(&a.Auction, nil)
	}
}
