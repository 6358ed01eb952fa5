package anythree

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/clearing"
	"auctioneer/internal/cluster/node/ledger"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/store"
	"auctioneer/internal/cluster/wire"
	"auctioneer/internal/market"
	"auctioneer/mpc"
)

// Among four nodes the roster is decided before any attempt, and any three compute on it.
// This is player elimination on replicated shares, as in Fantastic Four (Dalskov, Escudero
// and Keller, 2021). A price, the coins and the pads are XORs over four keys. In a trio, the
// key that each member lacks is held by the other two, which is the engine's own sharing.
// The absent node's key is known to all three, and enters as a constant. So every trio
// gets the same outcome, and a cheater lacks the same key in each. One trio is all honest,
// and nothing that happens in another stops it. That is why no cover is needed.

const (
	// A trio starts beside the one before it after staggerRelays times [core.Timing.Relay],
	// and a little more for each listed entry and pool. That is more than a run takes on one
	// network. A slower run holds the others back while it keeps its [pace].
	staggerRelays   = 8
	staggerPerEntry = 400 * time.Microsecond
	staggerPerPool  = 5 * time.Millisecond
	// slowBackoffs times [core.Timing.MaxBackoff] lie between two computations of a trio
	// that has used up [clearing.MaxComputations]. It cannot halt, since a cheater may be cutting its links.
	slowBackoffs = 20
)

// A trio is the [attempt.Task] of this node and two others, without the fourth.
type trio struct {
	*Auction
	absent int
	runner *attempt.Runner

	met      atomic.Bool               // the three have begun an attempt, in this process
	onPace   atomic.Bool               // that attempt is under way, and has kept its pace
	failed   atomic.Bool               // an attempt has, in this process
	computed atomic.Pointer[time.Time] // when the last attempt reached the circuit, or the process started
}

func (a *Auction) newTrios() (trios []*trio) {
	for _, absent := range a.Me.Others() {
		t := &trio{Auction: a, absent: absent, runner: attempt.NewRunner(a.Me)}
		t.computed.Store(new(time.Now()))
		t.runner.Task = t
		trios = append(trios, t)
	}
	return trios
}

func (a *Auction) stagger() time.Duration {
	p := a.Proposal
	forEntries := time.Duration(p.Buyers+p.Sellers) * staggerPerEntry
	forPools := time.Duration(p.Pools) * staggerPerPool
	return staggerRelays*a.Me.Timing.Relay + forEntries + forPools
}

// staggerTrios wakes this node's trios whenever another's time is up.
func (a *Auction) staggerTrios() {
	if a.ledger.Await(a.Ctx, protocol.Drawing) != nil {
		return
	}
	for range a.Me.Self + 1 {
		a.turns.Add(1)
		a.wake()
		if !wire.Pause(a.Ctx, a.stagger()) {
			return
		}
	}
}

// Invitation implements [attempt.Task]. Member i leads the i-th trio, and first gives each
// earlier one its time, unless it sees that that one cannot finish.
func (t *trio) Invitation() (wire.Invitation, bool) {
	inv := wire.Invitation{Auction: t.ID, Parties: protocol.Trio(t.absent)}
	leads := inv.Parties[0] == t.Me.Self
	return inv, leads && int(t.turns.Load()) > t.ahead() && t.ready() == nil
}

// ahead counts the trios that come before the one that this node leads, and may yet finish.
func (t *trio) ahead() (trios int) {
	c := t.ledger.Read()
	heard := t.peers.Heard()
	for leader := range t.Me.Self {
		absent := (leader + protocol.NodesWithSpare - 1) % protocol.NodesWithSpare
		gone := slices.ContainsFunc(protocol.Trio(absent), func(member int) bool { return heard[member].Gone })
		failed := slices.ContainsFunc(t.trios, func(own *trio) bool {
			return own.absent == absent && own.failed.Load()
		})
		if !gone && !failed && !c.Trio(absent).Retired {
			trios++
		}
	}
	return trios
}

// Admit implements [attempt.Task]. A member's pause starts again only once all three have
// admitted an attempt, so the three pauses do come to an end together.
func (t *trio) Admit(wire.Invitation) error {
	usedUp := t.ledger.Read().Trio(t.absent).Broken >= clearing.MaxComputations
	rested := time.Since(*t.computed.Load()) >= slowBackoffs*t.Me.Timing.MaxBackoff
	if usedUp && !rested {
		return fmt.Errorf("%w, so these three try only now and then", clearing.ErrTooManyAttempts)
	}
	return t.ready()
}

func (t *trio) ready() error {
	c := t.ledger.Read()
	if err := ledger.Clearable(c.State); err != nil {
		return err
	}
	if _, err := t.key.Get(); err != nil {
		return err
	}
	switch {
	case c.State != protocol.Drawing:
		return errors.New("this node has yet to learn which roster is decided")
	case c.Trio(t.absent).Retired:
		return errors.New("a check has failed among these three nodes, so this one computes with other peers")
	case slices.ContainsFunc(t.trios, func(other *trio) bool { return other != t && other.onPace.Load() }):
		return protocol.ErrComputing
	}
	return c.KeysErr
}

// Attempt implements [attempt.Task].
func (t *trio) Attempt(ctx context.Context, s *attempt.Session) error {
	c := t.ledger.Read()
	defer clearing.PostponeCollection()()
	if !t.met.Swap(true) {
		defer t.holdOthersBack(ctx, s)()
	}
	watch := t.Begin(s)

	if err := clearing.Confirm(s, "start the draw", c.Roster); err != nil {
		return err
	}
	d, err := t.Group(ctx, s, watch)
	if err != nil {
		return err
	}
	if err := t.countComputation(); err != nil {
		return err
	}
	opened, err := clearing.Compute(s, market.Replicated, d.Shares(t.sharing(s.Self())), watch)
	if err == nil {
		err = t.Certify(s, d, opened, "", watch)
	}
	for _, other := range t.trios {
		if err == nil && other != t {
			other.runner.Abort(attempt.ErrReplaced)
		}
	}
	return err
}

// holdOthersBack keeps this node out of other trios, until the attempt loses its [pace] or
// release is called.
func (t *trio) holdOthersBack(ctx context.Context, s *attempt.Session) (release func()) {
	p := newPace(s.Link, t.stagger())
	s.Link = p
	t.onPace.Store(true)
	ctx, release = context.WithCancel(ctx)
	go func() {
		p.awaitLoss(ctx)
		t.onPace.Store(false)
		for _, other := range t.trios {
			if other != t {
				other.runner.Wake()
			}
		}
	}()
	return release
}

// sharing gives party p the engine's components p and p+1. Component p+2 is the key that
// party p lacks, and the constant goes into component 0.
func (t *trio) sharing(party int) (s clearing.Sharing) {
	parties := protocol.Trio(t.absent)
	held := t.Me.Cluster.HeldBy(t.Me.Self, t.Proposal)
	for i := range s {
		component := (party + i) % len(parties)
		lackedBy := parties[(component+1)%len(parties)]
		s[i] = []int{slices.Index(held, lackedBy)}
		if component == 0 {
			s[i] = append(s[i], slices.Index(held, t.absent))
		}
	}
	return s
}

// countComputation counts an attempt that reaches the circuit.
func (t *trio) countComputation() error {
	t.computed.Store(new(time.Now()))
	return t.ledger.Amend(func(record *store.Auction) error {
		if record.State != protocol.Drawing {
			return attempt.ErrReplaced
		}
		record.AmendTrio(t.absent, func(stored *store.Trio) { stored.Broken++ })
		record.Computed = true
		return nil
	})
}

// Failed implements [attempt.Task]. A failed check retires this trio, and no other.
func (t *trio) Failed(_ wire.Invitation, err error) {
	integrity := errors.Is(err, mpc.ErrIntegrity)
	overtaken := errors.Is(err, protocol.ErrComputing) || errors.Is(err, protocol.ErrCleared)
	if overtaken && !integrity {
		t.Log.Debug("another trio is ahead", "error", err)
		return
	}
	t.EndProgress()
	if !integrity && (t.Ctx.Err() != nil || errors.Is(err, attempt.ErrReplaced)) {
		return
	}
	names := t.Me.Cluster.TrioNames(t.absent)
	t.Me.Counts.FailedAttempts.Add(1)
	t.NoteFailure(fmt.Errorf("among %s: %w", names, err))
	if integrity {
		t.retire(err)
	} else {
		t.Log.Warn("an attempt failed, and will be tried again", "nodes", names, "error", err)
	}
	if !t.failed.Swap(true) {
		t.wake()
	}
}

func (t *trio) retire(failedCheck error) {
	t.Me.Counts.IntegrityFailures.Add(1)
	t.ledger.Insist(func(record *store.Auction) {
		record.AmendTrio(t.absent, func(stored *store.Trio) {
			stored.FailedCheck = wire.Plain(failedCheck.Error())
			stored.Retired = true
		})
	})
	t.Log.Error("a peer broke the protocol, so these three nodes compute together no more; "+
		"other three finish the auction. Compare logs with the other operators",
		"nodes", t.Me.Cluster.TrioNames(t.absent), "error", failedCheck)
}
