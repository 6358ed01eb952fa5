package clearing

import (
	"context"
	"fmt"
	"slices"

	"auctioneer/internal/cluster/node/attempt"
	"auctioneer/internal/cluster/node/core"
	"auctioneer/internal/cluster/protocol"
	"auctioneer/internal/cluster/secure"
	"auctioneer/internal/market"
	"auctioneer/mpc"
	"auctioneer/mpc/quorum"
)

// Attempt takes a closed auction as far as it can towards a certified outcome.
// Everything after the binding is a function of the roster and the share keys,
// so every attempt that gets that far gives the same outcome.
func (cl *Clearer) Attempt(ctx context.Context, s *attempt.Session) error {
	c := cl.ledger.Read()
	if c.Table == nil {
		return c.Refusal()
	}
	cl.Me.Counts.Attempts.Add(1)
	if cl.Proposal.Terms.Engine == market.Replicated { // lattice would only reach untouched pages
		defer postponeCollection()()
	}
	watch := cl.newStopwatch(s, c.ClosedAt)

	watch.enter(Binding)
	if err := cl.bind(ctx, s, c); err != nil {
		return err
	}
	d, err := cl.group(ctx, s, watch)
	if err != nil {
		return err
	}
	if cl.covers() && !cl.isRecovery(s.Invitation) {
		return cl.drawCovered(s, d, watch)
	}

	own, without := sharing{{0}}, ""
	if lost := slices.IndexFunc(cl.Me.Everyone(), func(i int) bool { return !slices.Contains(s.Invitation.Parties, i) }); lost >= 0 {
		// Member i holds keys i and i+1. So the survivor before the lost node is alone in
		// holding that node's key, and adds it to its own.
		if without = cl.Me.Name(lost); lost == (cl.Me.Self+1)%protocol.ReplicatedNodes {
			own = sharing{{0, 1}}
		}
	}
	if err := cl.countComputation(s.Invitation); err != nil {
		return err
	}
	opened, err := compute(s, market.Lattice, d.shares(own), watch)
	if err != nil {
		return err
	}
	return cl.certify(s, d, opened, without, watch)
}

// group makes the beacon, plans the auction, and checks that every party has the same plan.
func (cl *Clearer) group(ctx context.Context, s *attempt.Session, watch *stopwatch) (*draw, error) {
	watch.enter(Grouping)
	key, err := cl.key.Get()
	if err != nil {
		return nil, err
	}
	c := cl.ledger.Read()
	beacon, err := cl.signTogether(s, "sign the beacon", cl.beacon(key.Share, c.Digest))
	if err != nil {
		return nil, err
	}
	d, err := cl.newDraw(c, beacon)
	if err != nil {
		return nil, err
	}
	dissenter, err := s.Compare("compare the groups", protocol.PlanDigest(d.rosters.Plans()...))
	switch {
	case err != nil:
		return nil, err
	case dissenter != "":
		return nil, fmt.Errorf("%w: %s groups the same buyers differently", mpc.ErrIntegrity, dissenter)
	case c.Table.All().WorkOutPads(ctx, c.Keys) != nil:
		return nil, context.Cause(ctx)
	}
	return d, nil
}

// compute runs the circuit, and returns what it opens.
func compute(s *attempt.Session, engine market.Engine, in secure.Shares, watch *stopwatch) ([]byte, error) {
	opened, cost, err := secure.Open(engine, s, in, watch.circuit)
	if err != nil {
		return nil, fmt.Errorf("computing on shares (%s): %w", s.Numbers(), s.Named(err))
	}
	watch.ands = cost.Ands
	watch.enter(Certifying)
	return opened, nil
}

// certify has the parties of an attempt sign an outcome that they have opened with no cover.
func (cl *Clearer) certify(s *attempt.Session, d *draw, opened []byte, recoveredWithout string, watch *stopwatch) error {
	key, err := cl.key.Get()
	if err != nil {
		return err
	}
	outcome := d.outcome(opened, key.Statement, recoveredWithout)
	core.Reach(cl.Log, core.StepCertificate)
	signed := outcome.Digest()
	if outcome.Proof.Certificate, err = cl.signTogether(s, "sign the outcome", key.Share.Begin(quorum.Certificate, signed[:])); err != nil {
		return err
	}
	watch.stop()
	return cl.ledger.Finish(outcome)
}
